package validation

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gowebpki/jcs"

	"github.com/minerd/minerd/internal/base/eip712"
	"github.com/minerd/minerd/internal/storage/store"
)

// Registry is an ERC-8004 validation registry.
type Registry interface {
	// CheckRequest returns an error unless an agent has asked this coordinator for a validation, and has no answer yet.
	CheckRequest(ctx context.Context, request string, agent int64) error
}

// requestHash is the Keccak-256 of a request's input, candidate and policy, without finalize, by RFC 8785.
func requestHash(w Work, policy ValidationPolicy) (string, error) {
	policy.Finalize = Finalize{}
	data, err := json.Marshal(ValidationRequest{Work: w, Policy: policy})
	if err == nil {
		data, err = jcs.Transform(data)
	}
	return fmt.Sprintf("0x%x", eip712.Keccak(data)), err
}

// checkAnchor settles which request a job answers. A key that the operator has made may name any. Others
// may answer only one that commits to this very job, or a stranger could score an agent with work of its own choosing.
func (s *Service) checkAnchor(ctx context.Context, p *plan, asked ValidationPolicy, key store.Key) error {
	f := &p.Policy.Finalize
	switch {
	case !f.Anchor:
		return nil
	case s.Registry == nil:
		return invalid("policy.finalize.anchor_8004: this coordinator writes to no ERC-8004 registry; leave it false")
	}
	own, err := requestHash(p.Work, asked)
	if err != nil {
		return invalid("%v", err)
	}
	f.Request = cmp.Or(strings.ToLower(f.Request), own)
	if f.Request != own && key.Payer != "" {
		return invalid("policy.finalize.request_hash: without a key from the operator, it must be this request's own hash, %s", own)
	}
	if err := s.Registry.CheckRequest(ctx, f.Request, *f.Agent); err != nil {
		return fmt.Errorf("policy.finalize.anchor_8004: %w", err)
	}
	if holder, err := s.Store.ValidatedBy(ctx, f.Request); err != nil || holder == "" {
		return err
	}
	return errTaken
}

var errTaken = invalid("policy.finalize.request_hash: another job is answering that request")

// reserve ties a job's request to it, before the job is stored.
func (s *Service) reserve(ctx context.Context, p *plan, job string) error {
	if !p.Policy.Finalize.Anchor {
		return nil
	}
	holder, err := s.Store.AddValidation(ctx, p.Policy.Finalize.Request, job)
	if err == nil && holder != job {
		return errTaken
	}
	return err
}
