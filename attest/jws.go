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
	issuer, address string
	keys            map[string]ed25519.PublicKey
}

// ParseKeySet reads a coordinator's /.well-known/jwks.json. Keys other than Ed25519 are skipped.
func ParseKeySet(data []byte) (*KeySet, error) {
	var file struct {
		Keys    []object `json:"keys"`
		Issuer  string   `json:"issuer,omitempty"`
		Address string   `json:"eip712_signer,omitempty"`
	}
	root, err := strict.ParseObject(data)
	if err == nil {
		err = strict.Bind("", root, &file)
	}
	set := &KeySet{issuer: file.Issuer, address: file.Address, keys: map[string]ed25519.PublicKey{}}
	for i := 0; i < len(file.Keys) && err == nil; i++ {
		if file.Keys[i]["crv"] == "Ed25519" {
			err = set.add(file.Keys[i])
		}
	}
	if err == nil && len(set.keys) == 0 {
		err = errors.New("it has no Ed25519 key")
	}
	if err != nil {
		return nil, fmt.Errorf("not a key set such as a coordinator serves at /.well-known/jwks.json: %w", err)
	}
	return set, nil
}

func (s *KeySet) add(entry object) error {
	var jwk jose.JSONWebKey
	if err := decodeTree(entry, &jwk); err != nil {
		return err
	}
	key, _ := jwk.Public().Key.(ed25519.PublicKey)
	if other, taken := s.keys[jwk.KeyID]; key == nil || taken && !other.Equal(key) {
		return fmt.Errorf("the kid %.60q does not name exactly one Ed25519 key", jwk.KeyID)
	}
	s.keys[jwk.KeyID] = key
	return nil
}

// AttestationReport is the outcome of [KeySet.Verify]. Its slices are never nil.
type AttestationReport struct {
	// Valid means that there are no Problems: the attestation is genuine. Its decision may still be against the candidate.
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

// Verify checks an attestation, given as a compact JWS or as the JSON in which a coordinator returns one. It does no I/O.
func (s *KeySet) Verify(document []byte, now time.Time) AttestationReport {
	const skew = 300 // seconds
	r := AttestationReport{Problems: []Problem{}, Checked: []string{}, Unchecked: []string{}}
	e, err := parseEnvelope(document)
	r.Note("format", err)
	if err != nil {
		return r
	}
	a, payload, err := s.open(e.Signature)
	r.Note("signature", err)
	if err != nil {
		return r
	}
	r.Attestation = a
	r.Fresh = now.Unix() >= a.IssuedAt-skew && now.Unix() < a.ExpiresAt
	root, err := SessionRoot(a.PreviousSessionRoot, a.TaskRoot)
	if err == nil && root != a.SessionRoot {
		err = errors.New("session_root does not follow from previous_session_root and task_root")
	}
	r.Note("session_root", err)
	if e.Payload != nil {
		r.Note("payload_copy", sameValue(e.Payload, payload))
	}
	if e.Typed != nil {
		r.Note("eip712", a.verifyTyped(e.Typed, s.address))
	}
	return r
}

func parseEnvelope(document []byte) (e envelope, err error) {
	document = bytes.TrimSpace(document)
	if !bytes.HasPrefix(document, []byte("{")) {
		// A token that went through a mail or a terminal may be quoted or wrapped.
		e.Signature = strings.Trim(strings.Join(strings.Fields(string(document)), ""), `"`)
		if strings.Count(e.Signature, ".") != 2 {
			err = errors.New("this is neither a compact JWS nor the JSON that a job's attestation route returns")
		}
		return e, err
	}
	root, err := strict.ParseObject(document)
	if err != nil {
		return e, err
	}
	if inner, ok := root["attestation"].(object); ok {
		root = inner
	}
	return e, strict.Bind("attestation", root, &e)
}

func (s *KeySet) open(token string) (*Attestation, object, error) {
	if err := limits.Check("JWS bytes", len(token), limits.RequestBytes); err != nil {
		return nil, nil, err
	}
	jws, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.EdDSA})
	if err != nil {
		return nil, nil, fmt.Errorf("not a compact JWS under EdDSA: %.200s", err.Error())
	}
	header := jws.Signatures[0].Protected
	key, known := s.keys[header.KeyID]
	if !known {
		return nil, nil, fmt.Errorf("the key %.60q is not in the key set; if the coordinator has rotated its key, fetch the set again", header.KeyID)
	}
	data, err := jws.Verify(key)
	if err != nil {
		return nil, nil, errors.New("the signature does not match: the JWS was altered")
	}
	a := new(Attestation)
	payload, err := strict.ParseObject(data)
	switch {
	case header.ExtraHeaders[jose.HeaderType] != AttestationType:
		err = fmt.Errorf("the JWS is genuine, but its typ is not %s", AttestationType)
	case err != nil:
	case payload["version"] != json.Number(fmt.Sprint(AttestationVersion)):
		err = fmt.Errorf("its version is %s, and this minerd reads %d; upgrade minerd", strict.Describe(payload["version"]), AttestationVersion)
	case s.issuer != "" && payload["iss"] != s.issuer:
		err = errors.New("its iss is not the key set's issuer")
	default:
		err = json.Unmarshal(data, a)
	}
	return a, payload, err
}

func sameValue(copied, signed object) error {
	a, errA := strict.JCS(copied)
	b, errB := strict.JCS(signed)
	if errA != nil || errB != nil || !bytes.Equal(a, b) {
		return errors.New("the readable payload differs from the signed one; believe only the JWS")
	}
	return nil
}
