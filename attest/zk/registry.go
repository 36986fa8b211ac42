package zk

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	groth16 "github.com/consensys/gnark/backend/groth16/bn254"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/text"
)

const registryVersion = 1

// Circuit is one version of a circuit, with the key of one set-up.
type Circuit struct {
	ID      string
	Version int64
	Key     json.RawMessage // a verification_key.json of snarkjs
	// Unbound says that the public signals cannot be recomputed from a receipt, so a proof may have been made for
	// another receipt. If Unbound is false, the one signal must be the receipt hash that docs/zk.md defines.
	Unbound bool
}

// The values of entry.Binding.
const (
	bindingReceipt = "receipt"
	bindingNone    = "none"
)

// entry is a circuit in a file.
type entry struct {
	ID      string        `json:"circuit_id"`
	Version int64         `json:"circuit_version"`
	Binding string        `json:"binding"`
	KeyHash string        `json:"verification_key_hash"`
	Key     strict.Object `json:"verification_key"`
}

// registered is an entry that has been checked.
type registered struct {
	entry
	key *groth16.VerifyingKey
}

func (c Circuit) register() (_ registered, err error) {
	e := entry{ID: c.ID, Version: c.Version, Binding: bindingReceipt}
	if c.Unbound {
		e.Binding = bindingNone
	}

	if e.Key, err = strict.ParseObject(c.Key); err != nil {
		return registered{}, named("verification key", err)
	}
	if e.KeyHash, err = hashKey(e.Key); err != nil {
		return registered{}, named("verification key", err)
	}
	return e.register()
}

// register checks an entry, and parses its key.
func (e entry) register() (registered, error) {
	key, err := parseKey(e.Key)
	if err != nil {
		return registered{}, named("verification key", err)
	}
	hash, err := hashKey(e.Key)
	if err != nil {
		return registered{}, named("verification key", err)
	}

	goodID := e.ID != "" && len(e.ID) <= limits.NameBytes
	goodVersion := e.Version >= 0 && e.Version < 1<<53
	publicInputs := len(key.G1.K) - 1
	switch {
	case !strings.EqualFold(hash, e.KeyHash):
		return registered{}, fmt.Errorf("the key's hash is %s, not its verification_key_hash; "+
			"restore the file, or add the key as a new version", hash)
	case !goodID || !goodVersion:
		return registered{}, fmt.Errorf("a circuit needs an id of 1 to %d bytes, and a version from 0 to 2^53-1",
			limits.NameBytes)
	case e.Binding != bindingReceipt && e.Binding != bindingNone:
		return registered{}, fmt.Errorf("binding is %.32q; write %s or %s", e.Binding, bindingReceipt, bindingNone)
	case e.Binding == bindingReceipt && publicInputs != 1:
		return registered{}, fmt.Errorf("the key has %d public inputs, and a receipt gives one; register it as unbound",
			publicInputs)
	}
	return registered{entry: e, key: key}, nil
}

func hashKey(key strict.Object) (string, error) {
	canonical, err := strict.JCS(key)
	return fmt.Sprintf("sha256:%x", sha256.Sum256(canonical)), err
}

// Registry is the list of circuits that a verifier accepts. The zero value is empty.
// It is safe for concurrent use once nothing more is added.
type Registry struct{ circuits []registered }

type registryFile struct {
	Version  int     `json:"version"`
	Circuits []entry `json:"circuits"`
}

// ParseRegistry reads what MarshalJSON writes, in any Unicode encoding.
func ParseRegistry(data []byte) (*Registry, error) {
	var f registryFile
	if err := parseFile(data, registryVersion, &f); err != nil {
		return nil, fmt.Errorf("not a registry of circuits, as minerd zk setup and zk add write: %w", err)
	}

	r := new(Registry)
	for i, e := range f.Circuits {
		c, err := e.register()
		if err != nil {
			return nil, fmt.Errorf("circuits[%d]: %w", i, err)
		}
		if err := r.add(c); err != nil {
			return nil, fmt.Errorf("circuits[%d]: %w", i, err)
		}
	}
	return r, nil
}

// parseFile fills *dst from a file of that version.
func parseFile(data []byte, version int, dst any) error {
	data, err := text.Decode(data)
	if err != nil {
		return err
	}
	root, err := strict.ParseObject(data)
	if err != nil {
		return err
	}

	// Another version may have other members, so the version is read first.
	var head struct {
		Version int `json:"version"`
	}
	if err := strict.Bind("", root, &head); err != nil {
		return err
	}
	if head.Version != version {
		return fmt.Errorf("its version is %d, and this program reads %d; upgrade it", head.Version, version)
	}
	return strict.Bind("", root, dst)
}

// Add registers a circuit, and returns its verification_key_hash. An id and version keep their first key for good.
func (r *Registry) Add(c Circuit) (keyHash string, err error) {
	checked, err := c.register()
	if err != nil {
		return "", err
	}
	return checked.KeyHash, r.add(checked)
}

func (r *Registry) add(c registered) error {
	old := r.find(c.ID, c.Version)
	if old == nil {
		r.circuits = append(r.circuits, c)
		return nil
	}

	if !strings.EqualFold(old.KeyHash, c.KeyHash) || old.Binding != c.Binding {
		return fmt.Errorf("version %d of %q is registered with another key or binding; give this one a new version",
			c.Version, c.ID)
	}
	return nil
}

func (r *Registry) find(id string, version int64) *registered {
	i := slices.IndexFunc(r.circuits, func(c registered) bool { return c.ID == id && c.Version == version })
	if i < 0 {
		return nil
	}
	return &r.circuits[i]
}

// MarshalJSON writes the registry's file.
func (r Registry) MarshalJSON() ([]byte, error) {
	f := registryFile{Version: registryVersion, Circuits: []entry{}}
	for _, c := range r.circuits {
		f.Circuits = append(f.Circuits, c.entry)
	}
	return json.Marshal(f)
}
