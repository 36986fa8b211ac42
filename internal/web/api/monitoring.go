package api

import (
	"log/slog"
	"net/http"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/internal/web/monitor"
)

// maxScrapes leaves room for a pair of Prometheus servers and an operator.
const maxScrapes = 4

// watch is the routes that every node has, whatever its roles.
type watch struct {
	*server
	pages dashboard.Pages
}

// NewWatch returns the handler for a node's dashboard, metrics and health. Every other request goes to
// doors, which is nil unless the node is a coordinator.
func NewWatch(c Config, pages dashboard.Pages, doors http.Handler) http.Handler {
	s := watch{&server{Config: c, mux: http.NewServeMux()}, pages}
	registry := pages.Registry()
	if doors == nil {
		s.mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
			writeProblem(w, newProblem(http.StatusNotFound, "this node is no coordinator, and serves only /dashboard/, /metrics, /healthz and /readyz"))
		})
	} else {
		responses := prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "minerd_coordinator_http_responses_total", Help: "Answers of the API, without the dashboard, metrics and health.",
		}, []string{"code"})
		for _, code := range []string{"200", "500", "503"} {
			responses.WithLabelValues(code)
		}
		registry.MustRegister(responses)
		s.mux.Handle("/", promhttp.InstrumentHandlerCounter(responses, doors))
	}
	s.metricsRoute(registry)
	s.healthRoutes()
	s.dashboardRoutes()
	return s
}

func (s watch) metricsRoute(registry *prometheus.Registry) {
	metrics := promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		MaxRequestsInFlight: maxScrapes, ErrorHandling: promhttp.ContinueOnError, ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelDebug),
	})
	s.mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		r, p := s.admit(w, r, anyScope, false)
		if key := keyOf(r.Context()); p == nil && !slices.Contains(key.Scopes, ScopeAudit) && !dashboard.ScraperKey.Is(r.Context(), s.Store.KeyStore, key) {
			p = newProblem(http.StatusForbidden, "this key lacks the scope audit")
		}
		if p == nil {
			metrics.ServeHTTP(w, r)
			return
		}
		if p.Status < http.StatusInternalServerError {
			p.Detail = "send the key that `minerd metrics --key` prints, or one with the scope audit, as `Authorization: Bearer KEY`"
		}
		writeProblem(w, p)
	})
}

// health needs no key, so it has codes and no details.
type health struct {
	OK       bool     `json:"ok"`
	Problems []string `json:"problems"`
}

func (s watch) healthRoutes() {
	answer := func(w http.ResponseWriter, problems []monitor.Check) {
		h := health{OK: len(problems) == 0, Problems: []string{}}
		status := http.StatusOK
		for _, p := range problems {
			h.Problems = append(h.Problems, p.Code)
			status = http.StatusServiceUnavailable
		}
		writeJSON(w, status, jsonType, h)
	}
	s.mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, r *http.Request) { answer(w, s.pages.Ailments(r.Context())) })
	s.mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) { answer(w, s.pages.Problems(r.Context())) })
}
