package stats

import (
	"cmp"
	"sort"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/minerd/minerd/task"
)

// The upper bounds of the histograms' buckets. The default limits on distance are among them.
var (
	latencyBounds  = []float64{0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300}
	distanceBounds = []float64{0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.25, 0.5, 1, 2}
)

// Verdicts lists every verdict.
var Verdicts = []string{string(task.Pass), string(task.Inconclusive), string(task.Fail)}

// Tasks measures a coordinator's finished tasks, for Prometheus and for the dashboard.
type Tasks struct {
	history        History
	tasks, answers *prometheus.CounterVec
	tokens         prometheus.Counter
	latency        prometheus.Histogram
	distance       *prometheus.HistogramVec
}

// NewTasks returns a Tasks with every count at zero.
func NewTasks() *Tasks {
	const prefix = "minerd_coordinator_"
	byVerdict := []string{"verdict"}
	t := &Tasks{
		tasks: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: prefix + "tasks_total",
			Help: "Tasks that were judged, canaries included.",
		}, byVerdict),
		answers: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: prefix + "answers_total",
			Help: "Verdicts on single miners.",
		}, byVerdict),
		tokens: prometheus.NewCounter(prometheus.CounterOpts{
			Name: prefix + "output_tokens_total",
			Help: "Tokens in the lead answers of tasks that passed.",
		}),
		latency: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name:    prefix + "task_duration_seconds",
			Help:    "Time from a task's arrival to its verdict.",
			Buckets: latencyBounds,
		}),
		distance: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name:    prefix + "distance_nats",
			Help:    "Log-probability distance of each answer to its replay, or else to the nearest replica.",
			Buckets: distanceBounds,
		}, byVerdict),
	}

	// Prometheus sees no increase in a series that first appears at 1, so every series starts at 0.
	for _, v := range Verdicts {
		t.tasks.WithLabelValues(v)
		t.answers.WithLabelValues(v)
		t.distance.WithLabelValues(v)
	}
	return t
}

// Collectors returns the metrics, for registering with Prometheus.
func (t *Tasks) Collectors() []prometheus.Collector {
	return []prometheus.Collector{t.tasks, t.answers, t.tokens, t.latency, t.distance}
}

// Observe counts one task. Every task passes through it, so it must be quick.
func (t *Tasks) Observe(now time.Time, outcome task.Outcome, took time.Duration, tokens int) {
	verdict := string(outcome.Verdict)
	seconds := took.Seconds()
	t.tasks.WithLabelValues(verdict).Inc()
	t.tokens.Add(float64(tokens))
	t.latency.Observe(seconds)

	t.history.Add(now, Key{Name: "tasks", Label: verdict}, 1)
	t.history.Add(now, Key{Name: "tokens"}, float64(tokens))
	t.history.Add(now, Key{Name: "seconds"}, seconds)
	t.history.Add(now, Key{Name: "latency", Label: verdict, Bucket: sort.SearchFloat64s(latencyBounds, seconds)}, 1)

	for _, m := range outcome.Miners {
		t.observeAnswer(now, m)
	}
}

func (t *Tasks) observeAnswer(now time.Time, m task.MinerOutcome) {
	verdict := string(m.Verdict)
	t.answers.WithLabelValues(verdict).Inc()
	t.history.Add(now, Key{Name: "answers", Label: verdict}, 1)

	if d := Distance(m.Figures); d != nil {
		t.distance.WithLabelValues(verdict).Observe(*d)
		t.history.Add(now, Key{Name: "distance", Label: verdict, Bucket: sort.SearchFloat64s(distanceBounds, *d)}, 1)
	}
}

// Distance returns an answer's distance to its replay or, without a replay, to the nearest replica. It returns nil
// if neither was measured.
func Distance(f task.Figures) *float64 { return cmp.Or(f.ReplayDistance, f.PeerDistance) }

// Histogram has, for each verdict, a count for each bound and one more for what lies beyond them.
type Histogram struct {
	Bounds []float64            `json:"bounds"`
	Counts map[string][]float64 `json:"counts"`
}

// Report is what a Tasks measured in one window.
type Report struct {
	// Tasks has a count for each verdict and step, and Answers one for each verdict.
	Tasks   map[string][]float64 `json:"tasks"`
	Answers map[string]float64   `json:"answers"`
	// Tokens and Seconds are sums over the tasks.
	Tokens   float64   `json:"tokens"`
	Seconds  float64   `json:"seconds"`
	Latency  Histogram `json:"latency"`
	Distance Histogram `json:"distance"`
}

// Report sums up a window.
func (t *Tasks) Report(w Window) Report {
	r := Report{
		Tasks:    map[string][]float64{},
		Answers:  map[string]float64{},
		Tokens:   t.history.Total(w, Key{Name: "tokens"}),
		Seconds:  t.history.Total(w, Key{Name: "seconds"}),
		Latency:  t.histogram(w, "latency", latencyBounds),
		Distance: t.histogram(w, "distance", distanceBounds),
	}
	for _, v := range Verdicts {
		r.Tasks[v] = t.history.Sums(w, Key{Name: "tasks", Label: v})
		r.Answers[v] = t.history.Total(w, Key{Name: "answers", Label: v})
	}
	return r
}

func (t *Tasks) histogram(w Window, name string, bounds []float64) Histogram {
	h := Histogram{Bounds: bounds, Counts: map[string][]float64{}}
	for _, v := range Verdicts {
		for bucket := range len(bounds) + 1 {
			count := t.history.Total(w, Key{Name: name, Label: v, Bucket: bucket})
			h.Counts[v] = append(h.Counts[v], count)
		}
	}
	return h
}
