// Package api is a node's HTTP interface.
//
// [New] serves a coordinator's clients: tasks, validation jobs, OpenAI's routes, the feed, the ledger and MCP.
// [NewMonitoring] serves the dashboard, metrics and health that every node has. [NewAccountRoutes] serves a node's own
// account on its control port. Each subject has a file, which registers its routes with the helpers in route.go.
package api

import (
	"bytes"
	"log/slog"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

// Config is what the API serves.
type Config struct {
	Self        protocol.Self
	Coordinator *coordinator.Coordinator
	// Validation runs validation jobs.
	Validation *validation.Service
	Store      Store
	Ledger     *ledgerdb.DB
	Evidence   *evidence.Store
	// Settlement is nil without a chain.
	Settlement *settlement.Service
	// Hosts are the host names, besides those of loopback, under which clients may reach /mcp.
	Hosts   []string
	Version string
	Log     *slog.Logger
}

type server struct {
	Config
	mux     *http.ServeMux
	api     huma.API
	limiter *limiter
}

func newServer(c Config) *server {
	s := &server{Config: c, mux: http.NewServeMux(), limiter: newLimiter()}
	s.api = humago.New(s.mux, newSpec(c.Version))
	return s
}

// New returns the handler for all the routes that a coordinator offers its clients.
func New(c Config) http.Handler {
	s := newServer(c)

	s.taskRoutes()
	s.jobRoutes()
	s.openAIRoutes()
	s.feedRoutes()
	s.evidenceRoutes()
	s.ledgerRoutes()
	s.settlementRoutes()
	s.mcpRoutes()

	allowNewResponseFields(s.api.OpenAPI())
	return s
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")

	// net/http drains a body that no handler reads, so every request with a body needs the deadline.
	if r.ContentLength != 0 {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(bodyTime))
	}

	if handler, pattern := s.mux.Handler(r); pattern == "" {
		refuseRoute(w, r, handler)
		return
	}
	s.mux.ServeHTTP(w, r)
}

// refuseRoute rewrites the mux's 404 or 405 in a shape that both minerd's clients and OpenAI's can show.
func refuseRoute(w http.ResponseWriter, r *http.Request, refusal http.Handler) {
	response := serveInProcess(refusal, r)
	if allow := response.Header().Get("Allow"); allow != "" {
		w.Header().Set("Allow", allow)
	}

	p := problemf(response.status, "there is no route %.16s %.200q; /openapi.json lists them", r.Method, r.URL.Path)
	bothShapes := struct {
		*problem
		Error openAIError `json:"error"`
	}{p, p.forOpenAI().Failure}
	writeJSON(w, p.Status, problemType, bothShapes)
}

// bufferedResponse is a response that stays in the process.
type bufferedResponse struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *bufferedResponse) Header() http.Header    { return r.header }
func (r *bufferedResponse) WriteHeader(status int) { r.status = status }

func serveInProcess(handler http.Handler, r *http.Request) *bufferedResponse {
	response := &bufferedResponse{header: http.Header{}, status: http.StatusOK}
	handler.ServeHTTP(response, r)
	return response
}
