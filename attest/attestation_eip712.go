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
	policyHash, err := HashJSON(a.Policy)
	if err != nil {
		return nil, fmt.Errorf("policy: %w", err)
	}

	const primary = "Validation"
	d := eip712.TypedData{
		Domain:      map[string]any{"name": "minerd", "version": strconv.Itoa(a.Version)},
		Types:       map[string][]eip712.Field{},
		PrimaryType: primary,
		Message:     map[string]any{},
	}
	if a.ChainID != 0 {
		d.Domain["chainId"] = a.ChainID
	}

	// The order of the members is part of what is signed.
	add := func(kind, name string, value any) {
		d.Types[primary] = append(d.Types[primary], eip712.Field{Name: name, Type: kind})
		d.Message[name] = value
	}
	add("string", "networkId", a.Network)
	add("string", "jobId", a.JobID)
	add("string", "sessionId", a.SessionID)
	add("bytes32", "inputHash", a.InputHash)
	add("bytes32", "candidateHash", a.CandidateHash)
	add("bytes32", "policyHash", policyHash)
	add("bool", "valid", a.Decision.Valid)
	add("string", "verdict", a.Decision.Verdict)
	add("string[]", "reasons", a.Decision.Reasons)
	add("bytes32", "taskRoot", a.TaskRoot)
	add("bytes32", "sessionRoot", a.SessionRoot)
	add("string", "evidence", a.Evidence.IPFS)
	add("uint64", "issuedAt", a.IssuedAt)
	add("uint64", "expiresAt", a.ExpiresAt)
	return json.Marshal(d)
}

// verifyTyped checks that typed data says what the attestation says, and that address signed it.
func (a *Attestation) verifyTyped(block object, address string) error {
	own, err := a.TypedData()
	if err != nil {
		return err
	}

	var signed struct {
		eip712.TypedData
		Signer    string `json:"signer"`
		Signature string `json:"signature"`
	}
	var expected eip712.TypedData
	signedErr := decodeTree(block, &signed)
	expectedErr := json.Unmarshal(own, &expected)
	if err := errors.Join(signedErr, expectedErr); err != nil {
		return err
	}

	got, err := signed.Digest()
	want, _ := expected.Digest() // nil after an error, which no digest equals
	if err != nil || !bytes.Equal(got, want) {
		return errors.New("the typed data does not say what the JWS says")
	}

	signer, err := expected.Signer(signed.Signature)
	if err != nil {
		return err
	}
	if !strings.EqualFold(signer, address) || !strings.EqualFold(signer, signed.Signer) {
		return fmt.Errorf("it was signed by %s, which is not both the stated signer and the key set's eip712_signer",
			signer)
	}
	return nil
}

// decodeTree fills *dst from a parsed value by the rules of encoding/json.
func decodeTree(v, dst any) error {
	data, err := strict.Verbatim(v)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, dst)
}
