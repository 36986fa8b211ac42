package attest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/minerd/minerd/attest/internal/strict"
)

type object = strict.Object

// Fields are the members that the receipt format defines. Times are Unix seconds.
// A member tagged omitempty is optional, and absent when zero.
type Fields struct {
	Version   string `json:"version"` // "1.0" or "1.1"
	ReceiptID string `json:"receipt_id"`
	JobID     string `json:"job_id"`
	Provider  string `json:"provider"` // the miner's signer id
	Client    string `json:"client"`

	Units    float64  `json:"units"`
	UnitType string   `json:"unit_type"`
	Price    *float64 `json:"price,omitempty"`

	Model      string `json:"model,omitempty"`
	PromptHash string `json:"prompt_hash,omitempty"`

	StartedAt   int64  `json:"started_at"`
	CompletedAt int64  `json:"completed_at"`
	DurationMS  *int64 `json:"duration_ms,omitempty"`

	ArtifactHash  string `json:"artifact_hash,omitempty"`
	CoordinatorID string `json:"coordinator_id,omitempty"`
	Nonce         string `json:"nonce,omitempty"`
	ChainID       *int64 `json:"chain_id,omitempty"`

	Threshold    int    `json:"threshold,omitempty"`     // how many signers the receipt needs
	QuorumPolicy string `json:"quorum_policy,omitempty"` // "all", "majority" or "threshold"
}

// Receipt is a well-formed receipt, signed or not. It keeps unknown members and the spelling of numbers,
// which signatures may depend on. It is immutable, and so safe for concurrent use.
type Receipt struct {
	root   object
	fields Fields
	parts  parts
	// content is shared with the copies that differ only in their signatures.
	content *content
}

// content caches what follows from the signed part of a receipt. Each result is computed when it is first needed.
type content struct {
	digest func() ([32]byte, error) // under ProfileSpec
	rules  func() error
}

// parts are the members of a receipt that are not in Fields.
type parts struct {
	Signature    *signature `json:"signature,omitempty"`
	Signatures   []any      `json:"signatures,omitempty"`
	Attestations any        `json:"attestations,omitempty"`
	Metadata     extensions `json:"metadata,omitempty"`
}

// extensions are the reserved members of metadata. Whether they mean anything depends on the profile.
type extensions struct {
	Signatures any `json:"signatures,omitempty"`
	Anchor     any `json:"merkle_anchor,omitempty"`
	Proof      any `json:"zk_proof,omitempty"`
}

var errZeroReceipt = errors.New("the receipt is empty; make one with NewReceipt or ParseReceipt")

// NewReceipt returns an unsigned receipt, or an error if f or exec breaks a rule.
// An empty version means 1.1. If exec is not nil, it becomes the receipt's metadata.
func NewReceipt(f Fields, exec *Execution) (*Receipt, error) {
	f.Version = cmp.Or(f.Version, "1.1")
	if f.QuorumPolicy != "" && f.Threshold == 0 {
		return nil, errors.New("receipt: set a threshold with quorum_policy, or removing signatures lowers the quorum")
	}

	doc := struct {
		Fields
		Metadata *Execution `json:"metadata,omitempty"`
	}{Fields: f}
	if exec != nil {
		stamped := *exec
		stamped.Schema = executionSchema
		doc.Metadata = &stamped
	}

	root, err := strict.ToObject(doc)
	if err != nil {
		return nil, fmt.Errorf("receipt: %w", err)
	}
	r, err := fromTree(root)
	if err != nil {
		return nil, err
	}
	if err := r.checkRules(); err != nil {
		return nil, err
	}
	return r, nil
}

// ParseReceipt reads one receipt. It checks the JSON, the required members and their types;
// [Receipt.Verify] checks values and signatures.
func ParseReceipt(data []byte) (*Receipt, error) {
	root, err := strict.ParseObject(data)
	if err != nil {
		return nil, fmt.Errorf("receipt: %w", err)
	}
	return fromTree(root)
}

// fromTree reads a receipt's members from its parsed JSON.
func fromTree(root object) (*Receipt, error) {
	r := &Receipt{root: root}
	if err := strict.Bind("", root, &r.fields); err != nil {
		return nil, fmt.Errorf("receipt: %w", err)
	}
	if err := strict.Bind("", root, &r.parts); err != nil {
		return nil, fmt.Errorf("receipt: %w", err)
	}
	if _, err := labelledSignatures(r.parts.Signatures); err != nil {
		return nil, fmt.Errorf("receipt: %w", err)
	}

	// UnmarshalJSON may later overwrite *r, so the cached functions read a copy.
	snapshot := *r
	snapshot.content = &content{
		digest: sync.OnceValues(func() ([32]byte, error) { return snapshot.hash(ProfileSpec) }),
		rules:  sync.OnceValue(snapshot.applyRules),
	}
	r.content = snapshot.content
	return r, nil
}

// with returns a copy that has one member replaced.
func (r *Receipt) with(name string, v any) (*Receipt, error) {
	root := maps.Clone(r.root)
	root[name] = v
	list, isList := v.([]any)
	if !isList || name != "signatures" {
		return fromTree(root)
	}

	// Signatures are not signed content, so the copy can keep the other members and the cached digest.
	if _, err := labelledSignatures(list); err != nil {
		return nil, fmt.Errorf("receipt: %w", err)
	}
	changed := *r
	changed.root = root
	changed.parts.Signatures = list
	return &changed, nil
}

// withMetadata returns a copy that has one member of its metadata replaced by the JSON form of v.
func (r *Receipt) withMetadata(name string, v any) (_ *Receipt, err error) {
	old, _ := r.root["metadata"].(object)
	metadata := make(object, len(old)+1)
	maps.Copy(metadata, old)

	if metadata[name], err = strict.ToObject(v); err != nil {
		return nil, fmt.Errorf("metadata.%s: %w", name, err)
	}
	return r.with("metadata", metadata)
}

// Fields returns a copy of the receipt's standard members.
func (r *Receipt) Fields() Fields {
	f := r.fields
	f.Price = clone(f.Price)
	f.DurationMS = clone(f.DurationMS)
	f.ChainID = clone(f.ChainID)
	return f
}

func clone[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

// MarshalJSON writes the whole receipt compactly, with sorted keys.
func (r Receipt) MarshalJSON() ([]byte, error) {
	if r.root == nil {
		return nil, errZeroReceipt
	}
	return strict.Verbatim(r.root)
}

// UnmarshalJSON replaces r with the result of [ParseReceipt].
func (r *Receipt) UnmarshalJSON(data []byte) error {
	parsed, err := ParseReceipt(data)
	if err != nil {
		return err
	}
	*r = *parsed
	return nil
}
