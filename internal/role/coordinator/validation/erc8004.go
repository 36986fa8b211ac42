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

// requestHash returns the Keccak-256 of a request's input, candidate and policy, in the canonical form of RFC 8785.
// The policy's finalize block is left out.
func requestHash(w Work, policy ValidationPolicy) (string, error) {
	policy.Finalize = Finalize{}
	data, err := json.Marshal(ValidationRequest{Work: w, Policy: policy})
	if err != nil {
		return "", err
	}
	canonical, err := jcs.Transform(data)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("0x%x", eip712.Keccak(canonical)), nil
}

// chooseRegistryRequest decides which ERC-8004 request a job answers, and checks that the request is open.
func (s *Service) chooseRegistryRequest(ctx context.Context, p *plan, asked ValidationPolicy, key store.Key) error {
	f := &p.Policy.Finalize
	if !f.Anchor {
		return nil
	}
	if s.Registry == nil {
		return invalid("policy.finalize.anchor_8004: this coordinator writes to no ERC-8004 registry; leave it false")
	}

	// A stranger who could name any request could score an agent with work of the stranger's own choosing. So a key
	// that a payment opened may answer only the request that commits to this very job. An operator's key may name any.
	own, err := requestHash(p.Work, asked)
	if err != nil {
		return invalid("%v", err)
	}
	f.Request = cmp.Or(strings.ToLower(f.Request), own)
	if f.Request != own && key.Payer != "" {
		return invalid("policy.finalize.request_hash: without a key from the operator, "+
			"it must be this request's own hash, %s", own)
	}

	if err := s.Registry.CheckRequest(ctx, f.Request, *f.Agent); err != nil {
		return fmt.Errorf("policy.finalize.anchor_8004: %w", err)
	}
	holder, err := s.Store.ValidatedBy(ctx, f.Request)
	if err != nil {
		return err
	}
	if holder != "" {
		return errTaken
	}
	return nil
}

var errTaken = invalid("policy.finalize.request_hash: another job is answering that request")

// reserve ties an ERC-8004 request to the job that answers it. It is called before the job is stored.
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
