package dashboard

import (
	"context"
	"slices"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/stats"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/monitor"
	"github.com/minerd/minerd/task"
)

// maxMinerRows bounds the work of one page on a large network.
const maxMinerRows = 128

// CoordinatorPage is a coordinator's page.
type CoordinatorPage struct {
	Frame
	Report  stats.Report `json:"report"`
	Open    int          `json:"open"`
	Waiting int          `json:"waiting"`
	// Online and Gone count all miners, of which Miners may be the first part.
	Online int        `json:"online"`
	Gone   int        `json:"gone"`
	Miners []MinerRow `json:"miners"`
	Rows   []Row      `json:"rows"`
}

// MinerRow is a miner and its standing.
type MinerRow struct {
	monitor.Miner
	Status      string  `json:"status"`
	Score       float64 `json:"score"`
	Convictions int64   `json:"convictions"`
}

// CoordinatorPage returns the page of a node that is one.
func (p Pages) CoordinatorPage(ctx context.Context, q Query) (*CoordinatorPage, error) {
	c := p.Coordinator
	page := &CoordinatorPage{Frame: q.frame(), Report: c.Stats().Report(q.Window), Open: c.Unfinished(), Waiting: c.Waiting(), Miners: []MinerRow{}, Rows: []Row{}}
	miners := p.Miners()
	var gone, online []monitor.Miner
	for _, m := range miners {
		if m.Online {
			online = append(online, m)
		} else {
			gone = append(gone, m)
		}
	}
	page.Online = len(online)
	page.Gone = len(gone)
	for _, m := range slices.Concat(gone, online)[:min(len(miners), maxMinerRows)] {
		standings, err := p.Store.Standings(ctx, store.Own, []string{m.ID})
		if err != nil {
			return nil, err
		}
		view := ledgerdb.Read(p.Ledger, func(s *ledger.State) ledger.View { return s.View(m.ID) })
		page.Miners = append(page.Miners, MinerRow{m, view.Status, view.Score, standings[m.ID].Convictions})
	}
	records, err := p.Store.LatestRecords(ctx, q.Miner, q.Before, pageRows+1)
	if err != nil {
		return nil, err
	}
	for i, raw := range records {
		record, err := task.Open[task.Record](raw, p.Self.Network)
		if err != nil {
			return nil, err
		}
		if i == pageRows {
			page.Older = record.Body.Seq + 1
		} else {
			page.Rows = append(page.Rows, p.rowOf(record.From, record.Body))
		}
	}
	return page, nil
}
