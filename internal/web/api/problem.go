package api

import (
	"context"
	"errors"
	"fmt"
	"maps"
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

// unavailablePause is how long a client is told to wait when the coordinator cannot serve it now.
const unavailablePause = 2 * time.Second

// problem is an error response in the format of RFC 9457. Detail can be understood without the other fields.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Offer lists the network's models when the request named another.
	validation.Offer
	RefundToken string `json:"refund_token,omitempty" doc:"The coordinator's signed admission that a job ended without an attestation."`
	// Reason and challengeV1 are for clients of x402's version 1.
	Reason string `json:"error,omitempty"`
	challengeV1

	headers http.Header
	// code, param and proof appear only on OpenAI's routes; see forOpenAI.
	code, param string
	proof       *verification
}

// These methods let huma send a problem with the problem's own status, headers and media type.

func (p *problem) Error() string           { return p.Detail }
func (p *problem) GetStatus() int          { return p.Status }
func (p *problem) GetHeaders() http.Header { return p.headers }
func (*problem) ContentType(string) string { return problemType }

func newProblem(status int, detail string) *problem {
	return &problem{Status: status, Title: http.StatusText(status), Detail: detail, headers: http.Header{}}
}

func problemf(status int, format string, args ...any) *problem {
	return newProblem(status, fmt.Sprintf(format, args...))
}

// unprocessable turns an error, which must not be nil, into a 422.
func unprocessable(err error) *problem {
	return newProblem(http.StatusUnprocessableEntity, err.Error())
}

func (p *problem) retryAfter(d time.Duration) *problem {
	p.headers.Set("Retry-After", seconds(d))
	return p
}

// forbidRetry tells OpenAI's clients not to repeat the request by themselves.
func (p *problem) forbidRetry() { p.headers.Set("X-Should-Retry", "false") }

// seconds writes a duration in whole seconds, rounded up.
func seconds(d time.Duration) string {
	return strconv.Itoa(int(math.Ceil(d.Seconds())))
}

// write sends the problem's status and headers, with shape as the body.
func (p *problem) write(w http.ResponseWriter, contentType string, shape any) {
	maps.Copy(w.Header(), p.headers)
	writeJSON(w, p.Status, contentType, shape)
}

func writeProblem(w http.ResponseWriter, p *problem) { p.write(w, problemType, p) }

// problemOf gives each kind of error its status. An error that a client cannot act on is logged and not shown.
func (s *server) problemOf(ctx context.Context, err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if unknown, ok := errors.AsType[*coordinator.UnknownModel](err); ok {
		p := unprocessable(err)
		p.Models = append([]string{}, unknown.Served...) // never nil, so that an empty list is sent too
		p.code = "model_not_found"
		p.param = "model"
		return p
	}
	if unserved, ok := errors.AsType[*validation.UnservedError](err); ok {
		p := unprocessable(err)
		p.Offer = unserved.Offer
		return p
	}

	switch {
	case errors.Is(err, coordinator.ErrInvalid), errors.Is(err, store.ErrPayee):
		return unprocessable(err)
	case errors.Is(err, ledger.ErrFunds):
		p := newProblem(http.StatusPaymentRequired, err.Error())
		p.code = "insufficient_quota"
		return p
	case errors.Is(err, ledger.ErrRefused):
		return newProblem(http.StatusConflict, err.Error())
	case errors.Is(err, coordinator.ErrUnavailable), errors.Is(err, ledgerclient.ErrUnreachable):
		return newProblem(http.StatusServiceUnavailable, err.Error()).retryAfter(unavailablePause)
	case errors.Is(err, store.ErrNotFound), errors.Is(err, evidence.ErrNotFound):
		return newProblem(http.StatusNotFound, "there is no such thing for this key; it may have passed its retention")
	case ctx.Err() != nil:
		// Either the client has gone or the coordinator is stopping. Only in the second case is the response read.
		return newProblem(http.StatusServiceUnavailable, "the coordinator is stopping").retryAfter(unavailablePause)
	default:
		s.Log.Error("a request failed", "error", err)
		return newProblem(http.StatusInternalServerError, "the coordinator failed; its log says why")
	}
}

// condenseHumaError is a huma.Transformer. huma's own errors would quote the whole body once for each mistake in
// the body, so they are turned into short problems.
func condenseHumaError(_ huma.Context, _ string, v any) (any, error) {
	model, ok := v.(*huma.ErrorModel)
	if !ok {
		return v, nil
	}

	p := newProblem(model.Status, model.Detail)
	shown := min(len(model.Errors), limits.Violations)
	for _, e := range model.Errors[:shown] {
		if e != nil {
			p.Detail += fmt.Sprintf("; %.200s: %.200s", e.Location, e.Message)
		}
	}
	return p, nil
}
