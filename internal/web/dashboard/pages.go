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
)

// pageRows is how many rows of a list one page shows. One row more is read, to learn whether the list goes on.
const pageRows = 15

// Pages makes the data of each page. The file web/types.d.ts describes the same shapes to the scripts.
type Pages struct {
	*monitor.Monitor
	Store Store
}

// Query selects the span of a role's charts, and a page of the role's list of tasks.
type Query struct {
	stats.Window
	// Before selects the rows that are older than this place in the list.
	Before int64
	// Miner, if set, narrows a coordinator's list to the tasks of one miner.
	Miner string
}

// ParseQuery reads the parameters span, before and miner, which are all optional.
func ParseQuery(values url.Values, now time.Time) (Query, error) {
	q := Query{Window: stats.Window{Now: now}, Before: math.MaxInt64, Miner: values.Get("miner")}
	var err error

	if values.Has("span") {
		q.Span, err = stats.ParseSpan(values.Get("span"))
		if err != nil {
			return q, err
		}
	}

	if values.Has("before") {
		q.Before, err = strconv.ParseInt(values.Get("before"), 10, 64)
		if err != nil || q.Before < 1 {
			return q, fmt.Errorf("before is %.30q, but must be a whole number from 1", values.Get("before"))
		}
	}

	if q.Miner != "" {
		if _, err := task.PublicKey(q.Miner); err != nil {
			return q, fmt.Errorf("miner: %w", err)
		}
	}
	return q, nil
}

// Frame says which times a page's series cover, and where the page's list goes on.
type Frame struct {
	// Start is the time of each series' first value, in Unix milliseconds.
	Start int64 `json:"start"`
	// Step is the time between two values, in milliseconds.
	Step int64 `json:"step"`
	// Older is the value of the parameter before for the next page, or 0 at the end of the list.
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
	// Miners has each assignee's verdict.
	Miners []task.Verdict `json:"miners,omitempty"`
	// Millis is the time from the task's last header to its verdict.
	Millis int64 `json:"millis,omitempty"`
	// Finding is the status of an audit.
	Finding string `json:"finding,omitempty"`
}

func (p Pages) recordRow(coordinatorID string, r task.Record) Row {
	row := Row{
		Ref:     task.Ref{Coordinator: coordinatorID, Task: r.Header.Task},
		At:      r.ClosedAt,
		Model:   p.modelName(coordinatorID, r.Header.Model),
		Verdict: string(r.Outcome.Verdict),
		Millis:  r.ClosedAt - r.Header.IssuedAt,
	}
	for _, m := range r.Outcome.Miners {
		row.Miners = append(row.Miners, m.Verdict)
	}
	return row
}

// modelName returns a model's name in a coordinator's policy, or the digest if the node does not know that name.
func (p Pages) modelName(coordinatorID, digest string) string {
	var policy task.Policy
	if p.Coordinator != nil && coordinatorID == p.Self.ID() {
		policy = p.Coordinator.Policy()
	} else if p.Miner != nil {
		policy, _ = p.Miner.Policy(coordinatorID)
	}

	if model, ok := policy.Model(digest); ok {
		return model.Name
	}
	return digest
}

// tallySeries returns a series of counts for each value of one kind of tally.
func (p Pages) tallySeries(q Query, kind string, values []string) map[string][]float64 {
	series := map[string][]float64{}
	for _, value := range values {
		series[value] = p.History.Sums(q.Window, stats.Key{Name: kind, Label: value})
	}
	return series
}
