package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/minerd/minerd/internal/role/coordinator"
)

// openAIFailure is the body of an error on OpenAI's routes.
type openAIFailure struct {
	Failure openAIError `json:"error"`
	challengeV1
}

type openAIError struct {
	Message string        `json:"message"`
	Type    string        `json:"type"`
	Param   *string       `json:"param"`
	Code    *string       `json:"code"`
	Served  []string      `json:"served_models,omitzero"`
	Proof   *verification `json:"minerd,omitempty"`
	Refund  string        `json:"refund_token,omitempty"`
}

// openAIProblemOf is like problemOf, but gives a bad value the status 400, which OpenAI's clients expect.
// An unknown model keeps its 422.
func (s *server) openAIProblemOf(ctx context.Context, err error) *problem {
	p := s.problemOf(ctx, err)
	if errors.Is(err, coordinator.ErrInvalid) && p.Models == nil {
		p.Status = http.StatusBadRequest
		p.code = "invalid_value"
	}
	return p
}

func writeOpenAIProblem(w http.ResponseWriter, p *problem) { p.write(w, jsonType, p.forOpenAI()) }

// forOpenAI returns a problem in OpenAI's shape.
func (p *problem) forOpenAI() openAIFailure {
	return openAIFailure{
		Failure: openAIError{
			Message: p.Detail,
			Type:    openAIErrorType(p.Status),
			Param:   nullIfEmpty(p.param),
			Code:    nullIfEmpty(p.code),
			Served:  p.Models,
			Proof:   p.proof,
			Refund:  p.RefundToken,
		},
		challengeV1: p.challengeV1,
	}
}

func openAIErrorType(status int) string {
	switch {
	case status == http.StatusUnauthorized:
		return "authentication_error"
	case status == http.StatusForbidden:
		return "permission_error"
	case status == http.StatusTooManyRequests:
		return "rate_limit_error"
	case status >= http.StatusInternalServerError:
		return "server_error"
	default:
		return "invalid_request_error"
	}
}

func nullIfEmpty(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}
