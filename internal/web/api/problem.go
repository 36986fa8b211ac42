package api

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/role/ledgerclient"
	"github.com/minerd/minerd/internal/storage/store"
)

const problemType = "application/problem+json"

// problem is an error as RFC 9457 has it. Detail is complete by itself.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Offer lists the network's models when one that was asked for is not among them.
	validation.Offer
	RefundToken string `json:"refund_token,omitempty" doc:"The coordinator's signed admission that a job ended without an attestation."`
	// These are for clients of x402's version 1.
	Reason string `json:"error,omitempty"`
	challengeV1

	headers http.Header
	// These are for OpenAI's shape.
	code, param string
	proof       *verification
}

func (p *problem) Error() string           { return p.Detail }
func (p *problem) GetStatus() int          { return p.Status }
func (p *problem) GetHeaders() http.Header { return p.headers }
func (*problem) ContentType(string) string { return problemType }

func newProblem(status int, detail string) *problem {
	return &problem{Status: status, Title: http.StatusText(status), Detail: detail, headers: http.Header{}}
}

func (p *problem) retryAfter(d time.Duration) *problem {
	p.headers.Set("Retry-After", seconds(d))
	return p
}

func seconds(d time.Duration) string { return strconv.Itoa(int(math.Ceil(d.Seconds()))) }

func (p *problem) write(w http.ResponseWriter, contentType string, shape any) {
	for name, values := range p.headers {
		w.Header()[name] = values
	}
	writeJSON(w, p.Status, contentType, shape)
}

func writeProblem(w http.ResponseWriter, p *problem) { p.write(w, problemType, p) }

// problemOf gives each kind of error its status. What a client cannot act on is logged and not shown.
func (s *server) problemOf(ctx context.Context, err error) *problem {
	var p *problem
	var unknown *coordinator.UnknownModel
	var unserved *validation.UnservedError
	switch {
	case errors.As(err, &p):
	case errors.As(err, &unknown):
		p = newProblem(http.StatusUnprocessableEntity, err.Error())
		p.Models = append([]string{}, unknown.Served...)
		p.code = "model_not_found"
		p.param = "model"
	case errors.As(err, &unserved):
		p = newProblem(http.StatusUnprocessableEntity, err.Error())
		p.Offer = unserved.Offer
	case errors.Is(err, coordinator.ErrInvalid), errors.Is(err, store.ErrPayee):
		p = newProblem(http.StatusUnprocessableEntity, err.Error())
	case errors.Is(err, ledger.ErrFunds):
		p = newProblem(http.StatusPaymentRequired, err.Error())
		p.code = "insufficient_quota"
	case errors.Is(err, ledger.ErrRefused):
		p = newProblem(http.StatusConflict, err.Error())
	case errors.Is(err, coordinator.ErrUnavailable), errors.Is(err, ledgerclient.ErrUnreachable):
		p = newProblem(http.StatusServiceUnavailable, err.Error()).retryAfter(2 * time.Second)
	case errors.Is(err, store.ErrNotFound), errors.Is(err, evidence.ErrNotFound):
		p = newProblem(http.StatusNotFound, "there is no such thing for this key; it may have passed its retention")
	case ctx.Err() != nil: // only a client whose coordinator is stopping is still there to read this
		p = newProblem(http.StatusServiceUnavailable, "the coordinator is stopping").retryAfter(2 * time.Second)
	default:
		s.Log.Error("a request failed", "error", err)
		p = newProblem(http.StatusInternalServerError, "the coordinator failed; its log says why")
	}
	return p
}

// condense turns huma's own errors into problems. They would quote the whole body once for each of its faults.
func condense(_ huma.Context, _ string, v any) (any, error) {
	model, ok := v.(*huma.ErrorModel)
	if !ok {
		return v, nil
	}
	p := newProblem(model.Status, model.Detail)
	for _, e := range model.Errors[:min(len(model.Errors), limits.Violations)] {
		if e != nil {
			p.Detail += fmt.Sprintf("; %.200s: %.200s", e.Location, e.Message)
		}
	}
	return p, nil
}
