package monitor

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/minerd/minerd/internal/storage/store"
)

// scrape is one reading of the metrics.
type scrape struct {
	metrics chan<- prometheus.Metric
	// tallies is nil if they could not be read. Zeros would look like a reset.
	tallies map[store.Tally]int64
}

// put gives a gauge or, by its name, a counter. labels are names and values in turn.
func (s scrape) put(name, help string, value float64, labels ...string) {
	kind := prometheus.GaugeValue
	pairs := prometheus.Labels{}
	if strings.HasSuffix(name, "_total") {
		kind = prometheus.CounterValue
	}
	for i := 0; i < len(labels); i += 2 {
		pairs[labels[i]] = strings.ToValidUTF8(labels[i+1], "?")
	}
	s.metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("minerd_"+name, help, nil, pairs), kind, value)
}

func (s scrape) tally(name, help, kind, label string, values []string) {
	if s.tallies == nil {
		return
	}
	for _, value := range values {
		s.put(name, help, float64(s.tallies[store.Tally{Kind: kind, Value: value}]), label, value)
	}
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
