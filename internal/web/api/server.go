// Package api is a coordinator's HTTP interface: tasks, validation jobs, OpenAI's routes, the receipt feed and MCP.
package api

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

// Config is what the interface serves.
type Config struct {
	Self        protocol.Self
	Coordinator *coordinator.Coordinator
	Prover      *validation.Service
	Store       Store
	Ledger      *ledgerdb.DB
	Evidence    *evidence.Store
	// Settlement is nil without a chain.
	Settlement *settlement.Service
	// Hosts are the names, besides loopback's, under which clients reach /mcp.
	Hosts   []string
	Version string
	Log     *slog.Logger
}

type server struct {
	Config
	mux    *http.ServeMux
	api    huma.API
	limits *limiter
}

func newServer(c Config) *server {
	s := &server{Config: c, mux: http.NewServeMux(), limits: newLimiter()}
	s.api = humago.New(s.mux, newSpec(c.Version))
	return s
}

// New returns the handler for every route.
func New(c Config) http.Handler {
	s := newServer(c)
	s.taskRoutes()
	s.proverRoutes()
	s.openAIRoutes()
	s.feedRoutes()
	s.evidenceRoutes()
	s.ledgerRoutes()
	s.settlementRoutes()
	s.mcpRoutes()
	openResponses(s.api.OpenAPI())
	return s
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	if r.ContentLength != 0 { // also a body that nothing reads, since net/http drains it
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(bodyTime))
	}
	if handler, pattern := s.mux.Handler(r); pattern == "" {
		refuseRoute(w, r, handler)
		return
	}
	s.mux.ServeHTTP(w, r)
}

// refuseRoute puts the mux's 404 or 405 in words that both minerd's clients and OpenAI's will show.
func refuseRoute(w http.ResponseWriter, r *http.Request, refusal http.Handler) {
	answer := record(refusal, r)
	p := newProblem(answer.status, fmt.Sprintf("there is no route %.16s %.200q; /openapi.json lists them", r.Method, r.URL.Path))
	if allow := answer.Header().Get("Allow"); allow != "" {
		w.Header().Set("Allow", allow)
	}
	writeJSON(w, p.Status, problemType, struct {
		*problem
		Error openAIError `json:"error"`
	}{p, p.forOpenAI().Failure})
}

// route registers an operation for keys with a scope, or with the scope "" for everyone.
func route[In, Out any](s *server, scope string, op huma.Operation, handler func(context.Context, *In) (*Out, error)) {
	op.MaxBodyBytes = limits.RequestBytes + 1
	op.BodyReadTimeout = -1 // admit has read the body already
	secure(&op, scope)
	op.Middlewares = append(op.Middlewares, func(ctx huma.Context, next func(huma.Context)) {
		r, w := humago.Unwrap(ctx)
		if admitted, p := s.admit(w, r, scope, r.Method == http.MethodPost); p != nil {
			writeProblem(w, p)
		} else {
			next(humago.NewContext(ctx.Operation(), admitted, w))
		}
	})
	huma.Register(s.api, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handler(ctx, in)
		if err != nil {
			return nil, s.problemOf(ctx, err)
		}
		return out, nil
	})
}

// rawRoute registers a handler that admits and answers requests by itself. failure describes its errors' body.
func (s *server) rawRoute(scope string, op huma.Operation, failure map[string]*huma.MediaType, handler http.HandlerFunc) {
	secure(&op, scope)
	for _, status := range op.Errors {
		op.Responses[strconv.Itoa(status)] = &huma.Response{Description: http.StatusText(status), Content: failure}
	}
	s.api.OpenAPI().AddOperation(&op)
	s.mux.Handle(op.Method+" "+op.Path, handler)
}

func secure(op *huma.Operation, scope string) {
	if scope == "" {
		return
	}
	op.Security = []map[string][]string{{"key": {}}}
	op.Errors = append(op.Errors, http.StatusUnauthorized)
	if scope != anyScope {
		op.Security[0]["key"] = []string{scope}
		op.Errors = append(op.Errors, http.StatusForbidden)
	}
	if op.Method == http.MethodPost {
		op.Errors = append(op.Errors, http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusTooManyRequests)
	}
}

// body is a response that is only a JSON body.
type body[T any] struct{ Body T }

const jsonType = "application/json"

func writeJSON(w http.ResponseWriter, status int, contentType string, v any) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // the client may have gone
}

// recording is a response that stays in the process.
type recording struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *recording) Header() http.Header    { return r.header }
func (r *recording) WriteHeader(status int) { r.status = status }

func record(handler http.Handler, r *http.Request) *recording {
	answer := &recording{header: http.Header{}, status: http.StatusOK}
	handler.ServeHTTP(answer, r)
	return answer
}
