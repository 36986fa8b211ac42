package claims

import (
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
	OutputHash      Hash   `json:"outputHash"` // each pair of TaskHash and OutputHash is used once
	Client          string `json:"client"`
	Provider        string `json:"provider"`
	Model           string `json:"model"`
	InputTokens     int64  `json:"inputTokens"`     // at most 10,000,000
	OutputTokens    int64  `json:"outputTokens"`    // at most 10,000,000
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

// envelope holds the members that receiptId does not cover.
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

// bind fills the claim's parts from its parsed JSON, and checks their form.
func (c *Claim) bind() (err error) {
	if c.root["receipt_id"] != nil {
		return errors.New("this is a compute receipt; check it with minerd receipt verify")
	}
	for _, part := range []any{&c.envelope, &c.work, &c.authorization, &c.collected} {
		if err := strict.Bind("", c.root, part); err != nil {
			return err
		}
	}
	if name, found := c.unknownMember(); found {
		return fmt.Errorf("%.64q is not a member of the format, which leaves no room for private text; "+
			"issue the claim without it", name)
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
	return c.checkBounds()
}

// unknownMember finds a member that the format does not define, in the claim or in its provider's evidence.
func (c *Claim) unknownMember() (name string, found bool) {
	if name, found := strict.Unknown(c.root, c.envelope, c.work, c.authorization, c.collected); found {
		return name, true
	}
	evidence, _ := c.root["providerEvidence"].(strict.Object)
	return strict.Unknown(evidence, ProviderEvidence{})
}

// checkBounds returns an error for the first number that is out of range.
func (c *Claim) checkBounds() error {
	const maxExact = 1<<53 - 1 // the largest safe integer in JavaScript, and so in RFC 8785
	bounds := []struct {
		name         string
		value, limit int64
	}{
		{"inputTokens", c.work.InputTokens, maxTokens},
		{"outputTokens", c.work.OutputTokens, maxTokens},
		{"durationSeconds", c.work.DurationSeconds, maxSeconds},
		{"authorizationIssuedAt", c.authorization.IssuedAt, maxExact},
		{"authorizationChainId", c.authorization.ChainID, maxExact},
	}

	for _, b := range bounds {
		if b.value < 0 || b.value > b.limit {
			return fmt.Errorf("%s is %d; it must be from 0 to %d", b.name, b.value, b.limit)
		}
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
	if err != nil {
		return err
	}
	*c = *parsed
	return nil
}

var errZeroClaim = errors.New("the claim is empty; make one with Issue or Parse")

// collectorMessage returns what the collector signs, less any members that are named in without.
func collectorMessage(root strict.Object, without ...string) ([]byte, error) {
	body := maps.Clone(root)
	for _, name := range append(without, "collectorSignature", "batchRoot", "claimTransaction") {
		delete(body, name)
	}
	return strict.JCS(body)
}
