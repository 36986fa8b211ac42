package attest

import (
	"bytes"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/limits"
)

// KeySet is the keys with which one coordinator signs attestations.
type KeySet struct {
	issuer  string
	address string // the Ethereum address that signs the EIP-712 form
	keys    map[string]ed25519.PublicKey
}

// ParseKeySet reads a coordinator's /.well-known/jwks.json. Keys other than Ed25519 are skipped.
func ParseKeySet(data []byte) (*KeySet, error) {
	set, err := parseKeySet(data)
	if err != nil {
		return nil, fmt.Errorf("not a key set such as a coordinator serves at /.well-known/jwks.json: %w", err)
	}
	return set, nil
}

func parseKeySet(data []byte) (*KeySet, error) {
	root, err := strict.ParseObject(data)
	if err != nil {
		return nil, err
	}
	var file struct {
		Keys    []object `json:"keys"`
		Issuer  string   `json:"issuer,omitempty"`
		Address string   `json:"eip712_signer,omitempty"`
	}
	if err := strict.Bind("", root, &file); err != nil {
		return nil, err
	}

	set := &KeySet{issuer: file.Issuer, address: file.Address, keys: map[string]ed25519.PublicKey{}}
	for _, entry := range file.Keys {
		if entry["crv"] != "Ed25519" {
			continue
		}
		if err := set.add(entry); err != nil {
			return nil, err
		}
	}

	if len(set.keys) == 0 {
		return nil, errors.New("it has no Ed25519 key")
	}
	return set, nil
}

func (s *KeySet) add(entry object) error {
	var jwk jose.JSONWebKey
	if err := decodeTree(entry, &jwk); err != nil {
		return err
	}

	key, _ := jwk.Public().Key.(ed25519.PublicKey)
	other, taken := s.keys[jwk.KeyID]
	if key == nil || (taken && !other.Equal(key)) {
		return fmt.Errorf("the kid %.60q does not name exactly one Ed25519 key", jwk.KeyID)
	}
	s.keys[jwk.KeyID] = key
	return nil
}

// AttestationReport is the outcome of [KeySet.Verify]. Its slices are never nil.
type AttestationReport struct {
	// Valid means that there are no Problems: the attestation is genuine. Its decision may still be against
	// the candidate.
	Valid bool `json:"valid"`
	// Fresh means that the present lies between iat and exp. An attestation stays valid after that.
	Fresh     bool      `json:"fresh"`
	Problems  []Problem `json:"problems"`
	Checked   []string  `json:"checked"`
	Unchecked []string  `json:"unchecked"`
	// Attestation is the signed payload, or nil if the signature does not hold.
	Attestation *Attestation `json:"attestation,omitempty"`
}

// Note adds the outcome of a check to the report. A failure's Problem.Code is "bad_" and the check's name.
func (r *AttestationReport) Note(check string, err error) {
	if err == nil {
		r.Checked = append(r.Checked, check)
	} else {
		r.Problems = append(r.Problems, *problem("bad_"+check, "%v", err))
	}
	r.Valid = len(r.Problems) == 0
}

// envelope is the attestation route's answer. Only the JWS in Signature counts; the rest must agree with it.
type envelope struct {
	Signature string `json:"signature"`
	Payload   object `json:"payload,omitempty"`
	Typed     object `json:"eip712,omitempty"`
}

// Verify checks an attestation, given as a compact JWS or as the JSON in which a coordinator returns one.
// It does no I/O.
func (s *KeySet) Verify(document []byte, now time.Time) AttestationReport {
	report := AttestationReport{Problems: []Problem{}, Checked: []string{}, Unchecked: []string{}}
	e, err := parseEnvelope(document)
	report.Note("format", err)
	if err != nil {
		return report
	}

	a, payload, err := s.open(e.Signature)
	report.Note("signature", err)
	if err != nil {
		return report
	}
	report.Attestation = a
	earliest := a.IssuedAt - int64(clockSkew/time.Second)
	report.Fresh = now.Unix() >= earliest && now.Unix() < a.ExpiresAt

	report.Note("session_root", a.checkSessionRoot())
	if e.Payload != nil {
		report.Note("payload_copy", sameValue(e.Payload, payload))
	}
	if e.Typed != nil {
		report.Note("eip712", a.verifyTyped(e.Typed, s.address))
	}
	return report
}

func (a *Attestation) checkSessionRoot() error {
	root, err := SessionRoot(a.PreviousSessionRoot, a.TaskRoot)
	if err != nil {
		return err
	}
	if root != a.SessionRoot {
		return errors.New("session_root does not follow from previous_session_root and task_root")
	}
	return nil
}

// parseEnvelope reads a bare JWS, an envelope, or an object that has an envelope under "attestation".
func parseEnvelope(document []byte) (envelope, error) {
	document = bytes.TrimSpace(document)
	if !bytes.HasPrefix(document, []byte("{")) {
		return parseBareToken(string(document))
	}

	root, err := strict.ParseObject(document)
	if err != nil {
		return envelope{}, err
	}
	if inner, ok := root["attestation"].(object); ok {
		root = inner
	}

	var e envelope
	err = strict.Bind("attestation", root, &e)
	return e, err
}

func parseBareToken(text string) (envelope, error) {
	// A token that went through a mail or a terminal may be wrapped or quoted.
	unwrapped := strings.Join(strings.Fields(text), "")
	token := strings.Trim(unwrapped, `"`)
	if strings.Count(token, ".") != 2 {
		return envelope{}, errors.New("this is neither a compact JWS " +
			"nor the JSON that a job's attestation route returns")
	}
	return envelope{Signature: token}, nil
}

// open verifies a JWS, and returns its payload both as an attestation and as parsed JSON.
func (s *KeySet) open(token string) (*Attestation, object, error) {
	data, err := s.verifyJWS(token)
	if err != nil {
		return nil, nil, err
	}
	payload, err := strict.ParseObject(data)
	if err != nil {
		return nil, nil, err
	}

	if version := payload["version"]; version != json.Number(fmt.Sprint(AttestationVersion)) {
		return nil, nil, fmt.Errorf("its version is %s, and this minerd reads %d; upgrade minerd",
			strict.Describe(version), AttestationVersion)
	}
	if s.issuer != "" && payload["iss"] != s.issuer {
		return nil, nil, errors.New("its iss is not the key set's issuer")
	}

	a := new(Attestation)
	if err := json.Unmarshal(data, a); err != nil {
		return nil, nil, err
	}
	return a, payload, nil
}

// verifyJWS checks the signature and the type of a JWS, and returns its payload.
func (s *KeySet) verifyJWS(token string) ([]byte, error) {
	if err := limits.Check("JWS bytes", len(token), limits.RequestBytes); err != nil {
		return nil, err
	}
	jws, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.EdDSA})
	if err != nil {
		return nil, fmt.Errorf("not a compact JWS under EdDSA: %.200s", err.Error())
	}

	header := jws.Signatures[0].Protected
	key, known := s.keys[header.KeyID]
	if !known {
		return nil, fmt.Errorf("the key %.60q is not in the key set; "+
			"if the coordinator has rotated its key, fetch the set again", header.KeyID)
	}
	data, err := jws.Verify(key)
	if err != nil {
		return nil, errors.New("the signature does not match: the JWS was altered")
	}

	if header.ExtraHeaders[jose.HeaderType] != AttestationType {
		return nil, fmt.Errorf("the JWS is genuine, but its typ is not %s", AttestationType)
	}
	return data, nil
}

// sameValue checks that an envelope's readable copy of the payload equals the signed payload.
func sameValue(copied, signed object) error {
	a, errA := strict.JCS(copied)
	b, errB := strict.JCS(signed)
	if errA != nil || errB != nil || !bytes.Equal(a, b) {
		return errors.New("the readable payload differs from the signed one; believe only the JWS")
	}
	return nil
}
