package attest

import (
	"crypto/sha256"
	"fmt"

	"github.com/minerd/minerd/attest/internal/strict"
)

// Profile says which bytes a signature covers. The caller chooses one, and no other is tried.
type Profile string

const (
	// ProfileSpec signs the SHA-256 of the receipt's RFC 8785 form. The empty Profile means the same.
	ProfileSpec Profile = "spec"
	// ProfileAITBC signs the receipt's bytes as AITBC's Python implementation writes them, without hashing first.
	ProfileAITBC Profile = "aitbc-py"
)

// ParseProfile returns the profile of that name. The empty name is [ProfileSpec].
func ParseProfile(name string) (Profile, error) {
	switch p := Profile(name); p {
	case "", ProfileSpec:
		return ProfileSpec, nil
	case ProfileAITBC:
		return p, nil
	}
	return "", fmt.Errorf("unknown receipt profile %q; use %q or %q", name, ProfileSpec, ProfileAITBC)
}

// lateMembers are added by AITBC's coordinator after it has signed.
var lateMembers = []string{"tee_attestation_id", "tee_quote", "tee_status", "zk_proof", "zk_status"}

// Digest returns the SHA-256 of the receipt's canonical bytes, which is also its leaf in a Merkle tree.
// Adding signatures does not change it.
func (r *Receipt) Digest(p Profile) ([32]byte, error) {
	if p == ProfileSpec && r.content != nil {
		return r.content.digest()
	}
	return r.hash(p)
}

func (r *Receipt) hash(p Profile) ([32]byte, error) {
	data, err := r.canonical(p)
	if err != nil {
		return [32]byte{}, err
	}
	return sha256.Sum256(data), nil
}

// message returns what Ed25519 signs.
func (r *Receipt) message(p Profile) ([]byte, error) {
	if p == ProfileAITBC {
		return r.canonical(p)
	}
	digest, err := r.Digest(p)
	return digest[:], err
}

// canonical returns the members that the profile signs, in the profile's canonical form.
func (r *Receipt) canonical(p Profile) ([]byte, error) {
	if _, err := ParseProfile(string(p)); err != nil {
		return nil, err
	}

	body := pruneObject(r.root, p == ProfileAITBC)
	delete(body, "signature")
	if p == ProfileAITBC {
		delete(body, "attestations")
		for _, name := range lateMembers {
			delete(body, name)
		}
		return strict.Python(body)
	}

	delete(body, "signatures")
	if metadata, ok := body["metadata"].(object); ok {
		delete(metadata, "signatures")
		delete(metadata, "merkle_anchor")
		// Anchoring adds metadata to a receipt that had none. Empty metadata is dropped, so that signatures survive.
		if len(metadata) == 0 {
			delete(body, "metadata")
		}
	}
	return strict.JCS(body)
}

// pruneObject returns a deep copy without null members and, if inArrays, without null elements.
func pruneObject(obj object, inArrays bool) object {
	kept := make(object, len(obj))
	for name, v := range obj {
		if v != nil {
			kept[name] = prune(v, inArrays)
		}
	}
	return kept
}

func prune(v any, inArrays bool) any {
	switch v := v.(type) {
	case object:
		return pruneObject(v, inArrays)
	case []any:
		kept := make([]any, 0, len(v))
		for _, element := range v {
			if element != nil || !inArrays {
				kept = append(kept, prune(element, inArrays))
			}
		}
		return kept
	default:
		return v
	}
}
