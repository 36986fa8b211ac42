package claims

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
)

// The format's bounds on a claim's counts.
const (
	maxTokens  = 10_000_000
	maxSeconds = 86_400
)

// Work is the task that a claim asks a reward for. It holds hashes, never a prompt or an output.
type Work struct {
	Nonce           Hash   `json:"nonce"` // used once, across all wallets
	TaskHash        Hash   `json:"taskHash"`
	OutputHash      Hash   `json:"outputHash"` // with TaskHash, also used once
	Client          string `json:"client"`
	Provider        string `json:"provider"`
	Model           string `json:"model"`
	InputTokens     int64  `json:"inputTokens"`     // at most 10,000,000
	OutputTokens    int64  `json:"outputTokens"`    // the same
	DurationSeconds int64  `json:"durationSeconds"` // at most 86,400
}

// collected is what the collector adds to the work and its authorisation.
type collected struct {
	Tier       Tier              `json:"trustTier"`
	Evidence   *ProviderEvidence `json:"providerEvidence,omitempty"`
	Key        string            `json:"collectorPublicKey"`
	RecordedAt string            `json:"recordedAt"`
	Reward     string            `json:"estimatedReward"`
}

// envelope is what receiptId does not cover.
type envelope struct {
	ID          Hash   `json:"receiptId"`
	Signature   string `json:"collectorSignature"`
	BatchRoot   string `json:"batchRoot,omitempty"`
	Transaction string `json:"claimTransaction,omitempty"`
}

// Claim is a well-formed AIPOU receipt that is not yet believed. It is immutable.
type Claim struct {
	root          strict.Object // signatures cover the members as they are spelled here
	work          Work
	authorization Authorization
	collected     collected
	envelope      envelope
	collector     ed25519.PublicKey
}

// Parse reads one claim. It checks members, types and bounds; [Validator.Check] checks the rest.
func Parse(data []byte) (*Claim, error) {
	root, err := strict.ParseObject(data)
	if err != nil {
		return nil, fmt.Errorf("claim: %w", err)
	}
	return fromTree(root)
}

func fromTree(root strict.Object) (*Claim, error) {
	c := &Claim{root: root}
	if err := c.bind(); err != nil {
		return nil, fmt.Errorf("claim: %w", err)
	}
	return c, nil
}

func (c *Claim) bind() (err error) {
	if c.root["receipt_id"] != nil {
		return errors.New("this is a compute receipt; check it with minerd receipt verify")
	}
	for _, part := range []any{&c.envelope, &c.work, &c.authorization, &c.collected} {
		if err := strict.Bind("", c.root, part); err != nil {
			return err
		}
	}
	name, found := strict.Unknown(c.root, c.envelope, c.work, c.authorization, c.collected)
	if evidence, _ := c.root["providerEvidence"].(strict.Object); !found {
		name, found = strict.Unknown(evidence, ProviderEvidence{})
	}
	if found {
		return fmt.Errorf("%.64q is not a member of the format, which leaves no room for private text; issue the claim without it", name)
	}
	if tier := c.collected.Tier; tier != ClientSigned && tier != ProviderSigned {
		return fmt.Errorf("trustTier is %.64q; it must be %s or %s", tier, ClientSigned, ProviderSigned)
	}
	if _, err := time.Parse(time.RFC3339, c.collected.RecordedAt); err != nil {
		return fmt.Errorf("recordedAt is %.64q; write it like %s", c.collected.RecordedAt, timeLayout)
	}
	if c.collector, err = parsePEM(c.collected.Key); err != nil {
		return fmt.Errorf("collectorPublicKey: %w", err)
	}
	const maxExact = 1<<53 - 1 // in JavaScript, and so in RFC 8785
	return cmp.Or(
		within("inputTokens", c.work.InputTokens, maxTokens),
		within("outputTokens", c.work.OutputTokens, maxTokens),
		within("durationSeconds", c.work.DurationSeconds, maxSeconds),
		within("authorizationIssuedAt", c.authorization.IssuedAt, maxExact),
		within("authorizationChainId", c.authorization.ChainID, maxExact),
	)
}

func within(name string, n, limit int64) error {
	if n < 0 || n > limit {
		return fmt.Errorf("%s is %d; it must be from 0 to %d", name, n, limit)
	}
	return nil
}

// ID returns the receiptId that the claim states.
func (c *Claim) ID() Hash { return c.envelope.ID }

// Work returns what the claim is for.
func (c *Claim) Work() Work { return c.work }

// Authorization returns the wallet's part of the claim.
func (c *Claim) Authorization() Authorization { return c.authorization }

// MarshalJSON writes the whole claim compactly, with sorted keys.
func (c Claim) MarshalJSON() ([]byte, error) {
	if c.root == nil {
		return nil, errZeroClaim
	}
	return strict.Verbatim(c.root)
}

// UnmarshalJSON replaces c with the result of [Parse].
func (c *Claim) UnmarshalJSON(data []byte) error {
	parsed, err := Parse(data)
	if err == nil {
		*c = *parsed
	}
	return err
}

var errZeroClaim = errors.New("the claim is empty; make one with Issue or Parse")

// collectorMessage returns what the collector signs. Without receiptId, it is what that id is the hash of.
func collectorMessage(root strict.Object, without ...string) ([]byte, error) {
	body := maps.Clone(root)
	for _, name := range append(without, "collectorSignature", "batchRoot", "claimTransaction") {
		delete(body, name)
	}
	return strict.JCS(body)
}
