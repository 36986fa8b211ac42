package attest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/eip712"
)

// TypedData returns the attestation's EIP-712 form: JSON with domain, types, primaryType and message.
func (a *Attestation) TypedData() (json.RawMessage, error) {
	policy, err := HashJSON(a.Policy)
	if err != nil {
		return nil, fmt.Errorf("policy: %w", err)
	}
	const primary = "Validation"
	d := eip712.TypedData{
		Domain: map[string]any{"name": "minerd", "version": strconv.Itoa(a.Version)},
		Types:  map[string][]eip712.Field{}, PrimaryType: primary, Message: map[string]any{},
	}
	if a.ChainID != 0 {
		d.Domain["chainId"] = a.ChainID
	}
	for _, f := range []struct {
		kind, name string
		value      any
	}{
		{"string", "networkId", a.Network}, {"string", "jobId", a.JobID}, {"string", "sessionId", a.SessionID},
		{"bytes32", "inputHash", a.InputHash}, {"bytes32", "candidateHash", a.CandidateHash}, {"bytes32", "policyHash", policy},
		{"bool", "valid", a.Decision.Valid}, {"string", "verdict", a.Decision.Verdict}, {"string[]", "reasons", a.Decision.Reasons},
		{"bytes32", "taskRoot", a.TaskRoot}, {"bytes32", "sessionRoot", a.SessionRoot}, {"string", "evidence", a.Evidence.IPFS},
		{"uint64", "issuedAt", a.IssuedAt}, {"uint64", "expiresAt", a.ExpiresAt},
	} {
		d.Types[primary] = append(d.Types[primary], eip712.Field{Name: f.name, Type: f.kind})
		d.Message[f.name] = f.value
	}
	return json.Marshal(d)
}

// verifyTyped checks that typed data says what the attestation says, and that address signed it.
func (a *Attestation) verifyTyped(block object, address string) error {
	var signed struct {
		eip712.TypedData
		Signer    string `json:"signer"`
		Signature string `json:"signature"`
	}
	var expected eip712.TypedData
	own, err := a.TypedData()
	if err != nil {
		return err
	}
	if err := errors.Join(decodeTree(block, &signed), json.Unmarshal(own, &expected)); err != nil {
		return err
	}
	got, err := signed.Digest()
	if want, _ := expected.Digest(); err != nil || !bytes.Equal(got, want) {
		return errors.New("the typed data does not say what the JWS says")
	}
	signer, err := expected.Signer(signed.Signature)
	if err == nil && (!strings.EqualFold(signer, address) || !strings.EqualFold(signer, signed.Signer)) {
		return fmt.Errorf("it was signed by %s, which is not both the stated signer and the key set's eip712_signer", signer)
	}
	return err
}

// decodeTree fills *dst from a parsed value by the rules of encoding/json.
func decodeTree(v, dst any) error {
	data, err := strict.Verbatim(v)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, dst)
}
