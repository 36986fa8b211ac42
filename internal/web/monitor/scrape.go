package monitor

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/minerd/minerd/internal/storage/store"
)

// scrape is one reading of the metrics.
type scrape struct {
	metrics chan<- prometheus.Metric
	// tallies is nil if the store could not be read. Zeros would look like a reset, so the counters are then left out.
	tallies map[store.Tally]int64
}

// put adds one sample, with the prefix minerd_. A name that ends in _total is a counter, and any other is a gauge.
// labels holds each label's name followed by its value.
func (s scrape) put(name, help string, value float64, labels ...string) {
	kind := prometheus.GaugeValue
	if strings.HasSuffix(name, "_total") {
		kind = prometheus.CounterValue
	}

	pairs := prometheus.Labels{}
	for i := 0; i < len(labels); i += 2 {
		pairs[labels[i]] = strings.ToValidUTF8(labels[i+1], "?")
	}

	description := prometheus.NewDesc("minerd_"+name, help, nil, pairs)
	s.metrics <- prometheus.MustNewConstMetric(description, kind, value)
}

// putTally adds a counter from one kind of the store's tallies, with a sample for each of the label's values.
func (s scrape) putTally(name, help, kind, label string, values []string) {
	if s.tallies == nil {
		return
	}
	for _, value := range values {
		count := s.tallies[store.Tally{Kind: kind, Value: value}]
		s.put(name, help, float64(count), label, value)
	}
}

// oneIf returns the value of a gauge that says yes or no.
func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
