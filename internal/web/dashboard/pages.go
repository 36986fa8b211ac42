package dashboard

import (
	"fmt"
	"math"
	"net/url"
	"strconv"
	"time"

	"github.com/minerd/minerd/internal/core/stats"
	"github.com/minerd/minerd/internal/web/monitor"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// pageRows is the length of a list.
const pageRows = 15

// Pages makes the data of each page. web/types.d.ts describes the same shapes to the scripts.
type Pages struct {
	*monitor.Monitor
	Store Store
}

// Query selects a role's charts and a page of its list.
type Query struct {
	stats.Window
	// Before is where the list goes on, and Miner narrows a coordinator's.
	Before int64
	Miner  string
}

// ParseQuery reads the parameters span, before and miner, which are all optional.
func ParseQuery(values url.Values, now time.Time) (q Query, err error) {
	q = Query{Window: stats.Window{Now: now}, Before: math.MaxInt64, Miner: values.Get("miner")}
	if values.Has("span") {
		if q.Span, err = stats.ParseSpan(values.Get("span")); err != nil {
			return q, err
		}
	}
	if values.Has("before") {
		if q.Before, err = strconv.ParseInt(values.Get("before"), 10, 64); err != nil || q.Before < 1 {
			return q, fmt.Errorf("before is %.30q, but must be a whole number from 1", values.Get("before"))
		}
	}
	if _, err := task.PublicKey(q.Miner); q.Miner != "" && err != nil {
		return q, fmt.Errorf("miner: %w", err)
	}
	return q, nil
}

// Frame places a page's series in time, and its list among the others. Times are Unix milliseconds.
type Frame struct {
	Start int64 `json:"start"`
	Step  int64 `json:"step"`
	// Older is the next value of before, or 0 at the end of the list.
	Older int64 `json:"older"`
}

func (q Query) frame() Frame {
	return Frame{Start: q.Span.Start(q.Now).UnixMilli(), Step: q.Span.Step().Milliseconds()}
}

// Row is one task in a list.
type Row struct {
	task.Ref
	At      int64  `json:"at"`
	Model   string `json:"model"`
	Verdict string `json:"verdict"`
	// Why explains a miner's verdict, or an auditor's finding.
	Why      string   `json:"why,omitempty"`
	Distance *float64 `json:"distance,omitempty"`
	// Miners has each assignee's verdict, Millis the time since the last header, and Finding an audit's status.
	Miners  []task.Verdict `json:"miners,omitempty"`
	Millis  int64          `json:"millis,omitempty"`
	Finding string         `json:"finding,omitempty"`
}

func (p Pages) rowOf(coordinator string, r task.Record) Row {
	row := Row{
		Ref: task.Ref{Coordinator: coordinator, Task: r.Header.Task}, At: r.ClosedAt, Model: p.modelName(coordinator, r.Header.Model),
		Verdict: string(r.Outcome.Verdict), Millis: r.ClosedAt - r.Header.IssuedAt,
	}
	for _, m := range r.Outcome.Miners {
		row.Miners = append(row.Miners, m.Verdict)
	}
	return row
}

// modelName returns a model's name in the network, or else its digest.
func (p Pages) modelName(coordinator, digest string) string {
	var policy task.Policy
	if p.Coordinator != nil && coordinator == p.Self.ID() {
		policy = p.Coordinator.Policy()
	} else if p.Miner != nil {
		policy, _ = p.Miner.Policy(coordinator)
	}
	if model, ok := policy.Model(digest); ok {
		return model.Name
	}
	return digest
}

// counts returns the series of one kind of tally, by value.
func (p Pages) counts(q Query, kind string, values []string) map[string][]float64 {
	counts := map[string][]float64{}
	for _, value := range values {
		counts[value] = p.History.Sums(q.Window, stats.Key{Name: kind, Label: value})
	}
	return counts
}

func explain(reasons []string) []string {
	words := make([]string, len(reasons))
	for i, reason := range reasons {
		words[i] = verify.Explain(reason)
	}
	return words
}
