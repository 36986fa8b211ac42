package dashboard

import (
	"context"
	"errors"

	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/monitor"
	"github.com/minerd/minerd/task"
)

// AuditorPage is the data of an auditor's page.
type AuditorPage struct {
	Frame
	// Findings has a series for each status of an audit.
	Findings map[string][]float64 `json:"findings"`
	// Totals and FaultCount count from the node's first start.
	Totals     map[string]int64 `json:"totals"`
	FaultCount int64            `json:"fault_count"`
	Faults     []store.Fault    `json:"faults"`
	Feeds      []Feed           `json:"feeds"`
	Rows       []Row            `json:"rows"`
}

// Feed is how far an auditor has followed one coordinator.
type Feed struct {
	Coordinator string `json:"coordinator"`
	Connected   bool   `json:"connected"`
	Barred      bool   `json:"barred"`
	Seq         int64  `json:"seq"`
	Behind      int64  `json:"behind"`
}

// AuditorPage returns the auditor's page. The node must have that role.
func (p Pages) AuditorPage(ctx context.Context, q Query) (*AuditorPage, error) {
	tallies, err := p.Store.Tallies(ctx)
	if err != nil {
		return nil, err
	}
	faults, err := p.Store.LatestFaults(ctx, pageRows)
	if err != nil {
		return nil, err
	}
	audits, err := p.Store.LatestAudits(ctx, q.Before, pageRows+1)
	if err != nil {
		return nil, err
	}

	page := &AuditorPage{
		Frame:      q.frame(),
		Findings:   p.tallySeries(q, store.Findings, monitor.AuditStatuses),
		Totals:     map[string]int64{},
		FaultCount: tallies[store.Tally{Kind: store.Faults}],
		Faults:     append([]store.Fault{}, faults...), // never nil, so that the scripts get a list
		Rows:       []Row{},
	}
	for _, status := range monitor.AuditStatuses {
		page.Totals[status] = tallies[store.Tally{Kind: store.Findings, Value: status}]
	}
	if page.Feeds, err = p.feeds(ctx); err != nil {
		return nil, err
	}

	if len(audits) > pageRows {
		page.Older = audits[pageRows-1].ID
		audits = audits[:pageRows]
	}
	for _, audit := range audits {
		record, err := task.Open[task.Record](audit.Record, p.Self.Network)
		if err != nil {
			return nil, err
		}
		row := p.recordRow(audit.Coordinator, record.Body)
		row.Finding = audit.Status
		row.Why = audit.Detail
		page.Rows = append(page.Rows, row)
	}
	return page, nil
}

func (p Pages) feeds(ctx context.Context) ([]Feed, error) {
	feeds := []Feed{}
	for _, id := range p.Coordinators {
		last, err := p.Store.LastAudit(ctx, id)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
		feeds = append(feeds, Feed{
			Coordinator: id,
			Connected:   p.Net.Connected(id),
			Barred:      p.Auditor.Barred(id),
			Seq:         last.Seq,
			Behind:      p.Auditor.Behind(id),
		})
	}
	return feeds, nil
}
