package dashboard

import (
	"context"
	"errors"

	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/monitor"
	"github.com/minerd/minerd/task"
)

// AuditorPage is an auditor's page.
type AuditorPage struct {
	Frame
	// Findings has a series for each status. Totals and FaultCount go back to the node's first start.
	Findings   map[string][]float64 `json:"findings"`
	Totals     map[string]int64     `json:"totals"`
	FaultCount int64                `json:"fault_count"`
	Faults     []store.Fault        `json:"faults"`
	Feeds      []Feed               `json:"feeds"`
	Rows       []Row                `json:"rows"`
}

// Feed is how far an auditor has followed one coordinator.
type Feed struct {
	Coordinator string `json:"coordinator"`
	Connected   bool   `json:"connected"`
	Barred      bool   `json:"barred"`
	Seq         int64  `json:"seq"`
	Behind      int64  `json:"behind"`
}

// AuditorPage returns the page of a node that is one.
func (p Pages) AuditorPage(ctx context.Context, q Query) (*AuditorPage, error) {
	tallies, err1 := p.Store.Tallies(ctx)
	faults, err2 := p.Store.LatestFaults(ctx, pageRows)
	audits, err3 := p.Store.LatestAudits(ctx, q.Before, pageRows+1)
	if err := errors.Join(err1, err2, err3); err != nil {
		return nil, err
	}
	page := &AuditorPage{
		Frame: q.frame(), Findings: p.counts(q, store.Findings, monitor.AuditStatuses), Totals: map[string]int64{},
		FaultCount: tallies[store.Tally{Kind: store.Faults}], Faults: append([]store.Fault{}, faults...), Feeds: []Feed{}, Rows: []Row{},
	}
	for _, status := range monitor.AuditStatuses {
		page.Totals[status] = tallies[store.Tally{Kind: store.Findings, Value: status}]
	}
	for _, id := range p.Coordinators {
		last, err := p.Store.LastAudit(ctx, id)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
		page.Feeds = append(page.Feeds, Feed{id, p.Net.Connected(id), p.Auditor.Barred(id), last.Seq, p.Auditor.Behind(id)})
	}
	if len(audits) > pageRows {
		page.Older = audits[pageRows-1].ID
		audits = audits[:pageRows]
	}
	for _, a := range audits {
		record, err := task.Open[task.Record](a.Record, p.Self.Network)
		if err != nil {
			return nil, err
		}
		row := p.rowOf(a.Coordinator, record.Body)
		row.Finding = a.Status
		row.Why = a.Detail
		page.Rows = append(page.Rows, row)
	}
	return page, nil
}
