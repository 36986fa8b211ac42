// Package api is a coordinator's HTTP interface.
package api

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/coordinator"
	"github.com/minerd/minerd/internal/store"
)

// Config is what the interface serves.
type Config struct {
	Coordinator *coordinator.Coordinator
	Store       *store.Store
	Version     string
	Log         *slog.Logger
}

type server struct {
	Config
	mux    *http.ServeMux
	api    huma.API
	limits *limiter
}

// New returns the handler for every route.
func New(c Config) http.Handler {
	s := &server{Config: c, mux: http.NewServeMux(), limits: newLimiter()}
	spec := huma.DefaultConfig("minerd", c.Version)
	// The stock documentation page loads scripts from the internet, and the hook adds a field to every response.
	spec.DocsPath, spec.SchemasPath, spec.CreateHooks = "", "", nil
	spec.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"key": {Type: "http", Scheme: "bearer"}}
	s.api = humago.New(s.mux, spec)
	s.api.UseMiddleware(s.admit)
	s.taskRoutes()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		s.mux.ServeHTTP(w, r)
	})
}

// route registers an operation for keys with a scope.
func route[In, Out any](s *server, scope string, op huma.Operation, handler func(context.Context, *In) (*Out, error)) {
	op.MaxBodyBytes, op.BodyReadTimeout = limits.RequestBytes+1, -1 // admit has read the body already
	if scope != "" {
		op.Security = []map[string][]string{{"key": {scope}}}
		op.Errors = append(op.Errors, http.StatusUnauthorized, http.StatusForbidden, http.StatusTooManyRequests)
	}
	huma.Register(s.api, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handler(ctx, in)
		if err != nil {
			return nil, s.problemOf(ctx, err)
		}
		return out, nil
	})
}

// body is a response that is only a JSON body.
type body[T any] struct{ Body T }

// problem is an error as RFC 9457 has it.
type problem struct {
	huma.ErrorModel
	// Served lists the network's models when the one that was asked for is not among them.
	Served  []string `json:"served_models,omitempty"`
	headers http.Header
}

func (p *problem) GetHeaders() http.Header { return p.headers }

func newProblem(status int, detail string) *problem {
	return &problem{ErrorModel: huma.ErrorModel{Status: status, Title: http.StatusText(status), Detail: detail}, headers: http.Header{}}
}

func (p *problem) retryAfter(d time.Duration) *problem {
	p.headers.Set("Retry-After", seconds(d))
	return p
}

// problemOf gives each kind of error its status. What a client cannot act on is logged and not shown.
func (s *server) problemOf(ctx context.Context, err error) *problem {
	var p *problem
	var unknown *coordinator.UnknownModel
	switch {
	case errors.As(err, &p):
	case errors.As(err, &unknown):
		p = newProblem(http.StatusUnprocessableEntity, err.Error())
		p.Served = unknown.Served
	case errors.Is(err, coordinator.ErrInvalid):
		p = newProblem(http.StatusUnprocessableEntity, err.Error())
	case errors.Is(err, coordinator.ErrUnavailable):
		p = newProblem(http.StatusServiceUnavailable, err.Error()).retryAfter(2 * time.Second)
	case errors.Is(err, store.ErrNotFound):
		p = newProblem(http.StatusNotFound, "there is no such thing for this key; it may have passed its retention")
	default:
		if ctx.Err() == nil {
			s.Log.Error("a request failed", "error", err)
		}
		p = newProblem(http.StatusInternalServerError, "the coordinator failed; its log says why")
	}
	return p
}
