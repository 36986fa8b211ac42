package api

import (
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/storage/store"
)

type jobQuery struct {
	ID string `path:"id"`
	Wait
}

type jobResponse struct {
	Location string `header:"Location"`
	Body     *validation.JobStatus
}

type attestationBody struct {
	Attestation *validation.SignedAttestation `json:"attestation"`
	Anchors     struct {
		ERC8004 *settlement.RegistryAnswer `json:"erc8004,omitempty"`
	} `json:"anchors,omitzero"`
}

func (s *server) proverRoutes() {
	route(s, ScopeValidate, huma.Operation{
		OperationID: "validate", Method: http.MethodPost, Path: "/v1/prover/validate", DefaultStatus: http.StatusAccepted,
		Summary: "Start a job that validates a candidate answer", Description: "The job is on disk when the answer comes.",
		Errors: []int{http.StatusPaymentRequired, http.StatusServiceUnavailable},
	}, func(ctx context.Context, in *struct {
		Idempotent
		Body validation.ValidationRequest
	}) (*jobResponse, error) {
		var status *validation.JobStatus
		err := s.charge(ctx, in.Key, func(key store.Key, idempotencyKey string, paid *attest.Settlement) (err error) {
			status, err = s.Prover.Submit(ctx, key, in.Body, idempotencyKey, paid)
			return err
		})
		if err != nil {
			return nil, err
		}
		return &jobResponse{Location: "/v1/prover/jobs/" + status.ID, Body: status}, nil
	})
	route(s, ScopeValidate, huma.Operation{
		OperationID: "get-job", Method: http.MethodGet, Path: "/v1/prover/jobs/{id}", Summary: "Read the progress of one of this key's jobs",
		Errors: []int{http.StatusNotFound},
	}, func(ctx context.Context, in *jobQuery) (*body[*validation.JobStatus], error) {
		outcome, err := s.Prover.Outcome(ctx, keyOf(ctx).ID, in.ID, in.patience())
		return &body[*validation.JobStatus]{outcome.Status}, err
	})
	route(s, ScopeValidate, huma.Operation{
		OperationID: "get-attestation", Method: http.MethodGet, Path: "/v1/prover/jobs/{id}/attestation", Summary: "Read a job's signed result",
		Description: "409 means that the job is not done, 504 that it expired, and 502 that it failed.",
		Errors:      []int{http.StatusNotFound, http.StatusConflict, http.StatusBadGateway, http.StatusGatewayTimeout},
	}, s.attestation)
	route(s, "", huma.Operation{
		OperationID: "get-jwks", Method: http.MethodGet, Path: "/.well-known/jwks.json", Summary: "Read every key that has signed attestations",
	}, func(ctx context.Context, _ *struct{}) (*body[*validation.KeySet], error) {
		keys, err := s.Prover.Keys.Public(ctx)
		return &body[*validation.KeySet]{keys}, err
	})
}

func (s *server) attestation(ctx context.Context, in *jobQuery) (*body[attestationBody], error) {
	outcome, err := s.Prover.Outcome(ctx, keyOf(ctx).ID, in.ID, in.patience())
	if err != nil {
		return nil, err
	}
	var p *problem
	switch job := outcome.Status; job.Status {
	case validation.StatusCompleted:
		out := attestationBody{Attestation: outcome.Attestation}
		if s.Settlement != nil {
			out.Anchors.ERC8004, err = s.Settlement.Response(ctx, outcome.Attestation.Payload)
		}
		return &body[attestationBody]{out}, err
	case validation.StatusExpired:
		p = newProblem(http.StatusGatewayTimeout, job.Problem)
	case validation.StatusFailed:
		p = newProblem(http.StatusBadGateway, job.Problem)
	default:
		p = newProblem(http.StatusConflict, "the job is still "+job.Status+"; ask again, and give wait the seconds that you can spare").retryAfter(time.Second)
	}
	p.RefundToken = outcome.RefundToken
	return nil, p
}
