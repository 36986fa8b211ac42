package api

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/internal/web/monitor"
)

// maxScrapes leaves room for a pair of Prometheus servers and an operator.
const maxScrapes = 4

// monitoringServer serves the routes that every node has, whatever its roles.
type monitoringServer struct {
	*server
	pages dashboard.Pages
}

// NewMonitoring returns the handler for a node's dashboard, metrics and health. Every other request goes to
// clientRoutes, which is the handler from [New] on a coordinator and nil on any other node.
func NewMonitoring(c Config, pages dashboard.Pages, clientRoutes http.Handler) http.Handler {
	s := monitoringServer{server: &server{Config: c, mux: http.NewServeMux()}, pages: pages}
	registry := pages.Registry()

	if clientRoutes == nil {
		s.mux.HandleFunc("/", refuseAsNoCoordinator)
	} else {
		s.mux.Handle("/", countResponses(registry, clientRoutes))
	}

	s.metricsRoute(registry)
	s.healthRoutes()
	s.dashboardRoutes()
	return s
}

func refuseAsNoCoordinator(w http.ResponseWriter, _ *http.Request) {
	const detail = "this node is no coordinator, and serves only /dashboard/, /metrics, /healthz and /readyz"
	writeProblem(w, newProblem(http.StatusNotFound, detail))
}

// countResponses wraps a handler in a metric that counts its responses by status.
func countResponses(registry *prometheus.Registry, handler http.Handler) http.Handler {
	responses := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "minerd_coordinator_http_responses_total",
		Help: "Answers of the API, without the dashboard, metrics and health.",
	}, []string{"code"})

	// These series exist from the start, with the value 0.
	for _, code := range []string{"200", "500", "503"} {
		responses.WithLabelValues(code)
	}

	registry.MustRegister(responses)
	return promhttp.InstrumentHandlerCounter(responses, handler)
}

func (s monitoringServer) metricsRoute(registry *prometheus.Registry) {
	metrics := promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		MaxRequestsInFlight: maxScrapes,
		ErrorHandling:       promhttp.ContinueOnError,
		ErrorLog:            slog.NewLogLogger(s.Log.Handler(), slog.LevelDebug),
	})

	s.mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		r, p := s.admit(w, r, anyScope, false)
		if p == nil && !s.mayScrape(r.Context()) {
			p = newProblem(http.StatusForbidden, "this key lacks the scope audit")
		}
		if p == nil {
			metrics.ServeHTTP(w, r)
			return
		}

		if p.Status < http.StatusInternalServerError {
			p.Detail = "send the key that `minerd metrics --key` prints, or one with the scope audit, " +
				"as `Authorization: Bearer KEY`"
		}
		writeProblem(w, p)
	})
}

func (s monitoringServer) mayScrape(ctx context.Context) bool {
	key := keyOf(ctx)
	return hasScope(key, ScopeAudit) || dashboard.ScraperKey.Is(ctx, s.Store.KeyStore, key)
}

// health is the body of /healthz and /readyz. Those routes need no key, so it has codes and no details.
type health struct {
	OK       bool     `json:"ok"`
	Problems []string `json:"problems"`
}

func (s monitoringServer) healthRoutes() {
	s.mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, r *http.Request) {
		writeHealth(w, s.pages.HealthProblems(r.Context()))
	})
	s.mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		writeHealth(w, s.pages.Problems(r.Context()))
	})
}

func writeHealth(w http.ResponseWriter, failed []monitor.Check) {
	h := health{OK: len(failed) == 0, Problems: []string{}}
	for _, check := range failed {
		h.Problems = append(h.Problems, check.Code)
	}

	status := http.StatusOK
	if !h.OK {
		status = http.StatusServiceUnavailable
	}
	writeJSON(w, status, jsonType, h)
}
