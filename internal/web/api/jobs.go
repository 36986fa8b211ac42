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

type submitJobInput struct {
	Idempotent
	Body validation.ValidationRequest
}

type submitJobOutput struct {
	Location string `header:"Location"`
	Body     *validation.JobStatus
}

type jobInput struct {
	ID string `path:"id"`
	Wait
}

type attestationBody struct {
	Attestation *validation.SignedAttestation `json:"attestation"`
	Anchors     struct {
		ERC8004 *settlement.RegistryAnswer `json:"erc8004,omitempty"`
	} `json:"anchors,omitzero"`
}

// jobRoutes registers the routes of validation jobs.
func (s *server) jobRoutes() {
	route(s, ScopeValidate, huma.Operation{
		OperationID:   "validate",
		Method:        http.MethodPost,
		Path:          "/v1/prover/validate",
		Summary:       "Start a job that validates a candidate answer",
		Description:   "The job is on disk when the answer comes.",
		DefaultStatus: http.StatusAccepted,
		Errors:        []int{http.StatusPaymentRequired, http.StatusServiceUnavailable},
	}, s.submitJob)

	route(s, ScopeValidate, huma.Operation{
		OperationID: "get-job",
		Method:      http.MethodGet,
		Path:        "/v1/prover/jobs/{id}",
		Summary:     "Read the progress of one of this key's jobs",
		Errors:      []int{http.StatusNotFound},
	}, s.getJob)

	route(s, ScopeValidate, huma.Operation{
		OperationID: "get-attestation",
		Method:      http.MethodGet,
		Path:        "/v1/prover/jobs/{id}/attestation",
		Summary:     "Read a job's signed result",
		Description: "409 means that the job is not done, 504 that it expired, and 502 that it failed.",
		Errors:      []int{http.StatusNotFound, http.StatusConflict, http.StatusBadGateway, http.StatusGatewayTimeout},
	}, s.getAttestation)

	route(s, noKey, huma.Operation{
		OperationID: "get-jwks",
		Method:      http.MethodGet,
		Path:        "/.well-known/jwks.json",
		Summary:     "Read every key that has signed attestations",
	}, s.getKeySet)
}

func (s *server) submitJob(ctx context.Context, in *submitJobInput) (*submitJobOutput, error) {
	var status *validation.JobStatus
	err := s.charge(ctx, in.Key, func(key store.Key, idempotencyKey string, paid *attest.Settlement) (err error) {
		status, err = s.Validation.Submit(ctx, key, in.Body, idempotencyKey, paid)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &submitJobOutput{Location: "/v1/prover/jobs/" + status.ID, Body: status}, nil
}

func (s *server) getJob(ctx context.Context, in *jobInput) (*body[*validation.JobStatus], error) {
	outcome, err := s.Validation.Outcome(ctx, keyOf(ctx).ID, in.ID, in.duration())
	return &body[*validation.JobStatus]{outcome.Status}, err
}

func (s *server) getAttestation(ctx context.Context, in *jobInput) (*body[attestationBody], error) {
	outcome, err := s.Validation.Outcome(ctx, keyOf(ctx).ID, in.ID, in.duration())
	if err != nil {
		return nil, err
	}
	if outcome.Status.Status != validation.StatusCompleted {
		p := whyNoAttestation(outcome.Status)
		p.RefundToken = outcome.RefundToken
		return nil, p
	}

	out := attestationBody{Attestation: outcome.Attestation}
	if s.Settlement != nil {
		out.Anchors.ERC8004, err = s.Settlement.Response(ctx, outcome.Attestation.Payload)
	}
	return &body[attestationBody]{out}, err
}

// whyNoAttestation explains a job that has not completed.
func whyNoAttestation(job *validation.JobStatus) *problem {
	switch job.Status {
	case validation.StatusExpired:
		return newProblem(http.StatusGatewayTimeout, job.Problem)
	case validation.StatusFailed:
		return newProblem(http.StatusBadGateway, job.Problem)
	default:
		detail := "the job is still " + job.Status + "; ask again, and give wait the seconds that you can spare"
		return newProblem(http.StatusConflict, detail).retryAfter(time.Second)
	}
}

func (s *server) getKeySet(ctx context.Context, _ *struct{}) (*body[*validation.KeySet], error) {
	keys, err := s.Validation.Keys.Public(ctx)
	return &body[*validation.KeySet]{keys}, err
}
