package claims

import (
	"crypto/ed25519"
	"crypto/sha256"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/text"
)

// Collectors lists the collectors that a validator believes, each by its [Fingerprint].
type Collectors struct {
	Fingerprints []string `json:"fingerprints"`
}

// Providers holds the keys whose evidence a validator believes, by provider and then by key id.
type Providers map[string]map[string]ed25519.PublicKey

var fingerprintPattern = regexp.MustCompile(`^sha256:[0-9a-f]{64}$`)

// Fingerprint returns "sha256:" and the hex hash of a key in SPKI DER.
func Fingerprint(key ed25519.PublicKey) string {
	return fmt.Sprintf("sha256:%x", sha256.Sum256(spki(key)))
}

// ParseCollectors reads {"fingerprints":["sha256:…"]}, in any Unicode encoding.
func ParseCollectors(data []byte) (Collectors, error) {
	const form = `a collectors file is {"fingerprints":["sha256:…"]}`
	root, err := parseFile(data)
	if err != nil {
		return Collectors{}, fmt.Errorf("%w; %s", err, form)
	}
	var c Collectors
	if err := strict.Bind("", root, &c); err != nil {
		return Collectors{}, fmt.Errorf("%w; %s", err, form)
	}

	for i, written := range c.Fingerprints {
		c.Fingerprints[i] = strings.ToLower(strings.TrimSpace(written))
		if !fingerprintPattern.MatchString(c.Fingerprints[i]) {
			return Collectors{}, fmt.Errorf("fingerprints[%d] is %.80q; write sha256: and 64 hex digits", i, written)
		}
	}
	return c, nil
}

// ParseProviders reads {"PROVIDER":{"KEY ID":"PEM"}}, in any Unicode encoding.
func ParseProviders(data []byte) (Providers, error) {
	const form = `a providers file is {"PROVIDER":{"KEY ID":"-----BEGIN PUBLIC KEY-----…"}}, or {} for none`
	root, err := parseFile(data)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, form)
	}

	providers := Providers{}
	for _, name := range slices.Sorted(maps.Keys(root)) {
		keys, ok := root[name].(strict.Object)
		if !ok {
			return nil, fmt.Errorf("provider %.64q has %s for its keys; %s", name, strict.Describe(root[name]), form)
		}

		providers[name] = map[string]ed25519.PublicKey{}
		for _, id := range slices.Sorted(maps.Keys(keys)) {
			written, _ := keys[id].(string)
			if providers[name][id], err = parsePEM(written); err != nil {
				return nil, fmt.Errorf("provider %.64q, key %.64q: %w", name, id, err)
			}
		}
	}
	return providers, nil
}

// MarshalJSON writes the form that [ParseProviders] reads.
func (p Providers) MarshalJSON() ([]byte, error) {
	file := map[string]map[string]string{}
	for name, keys := range p {
		file[name] = map[string]string{}
		for id, key := range keys {
			file[name][id] = formatPEM(key)
		}
	}
	return json.Marshal(file)
}

// UnmarshalJSON replaces p with the result of [ParseProviders].
func (p *Providers) UnmarshalJSON(data []byte) (err error) {
	*p, err = ParseProviders(data)
	return err
}

func parseFile(data []byte) (strict.Object, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	return strict.ParseObject(data)
}

func spki(key ed25519.PublicKey) []byte {
	der, _ := x509.MarshalPKIXPublicKey(key) // fails only for other types of key
	return der
}

func formatPEM(key ed25519.PublicKey) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: spki(key)}))
}

func parsePEM(written string) (ed25519.PublicKey, error) {
	block, rest := pem.Decode([]byte(strings.TrimSpace(written)))
	if block == nil || block.Type != "PUBLIC KEY" || len(rest) > 0 {
		return nil, errors.New(`want one PEM block, -----BEGIN PUBLIC KEY-----, with \n between its lines`)
	}

	parsed, _ := x509.ParsePKIXPublicKey(block.Bytes)
	key, ok := parsed.(ed25519.PublicKey)
	if !ok {
		return nil, errors.New("the PEM block holds no Ed25519 key, which is the only kind that claims use")
	}
	return key, nil
}
