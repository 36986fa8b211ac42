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

// CoordinatorPage is the data of a coordinator's page.
type CoordinatorPage struct {
	Frame
	Report  stats.Report `json:"report"`
	Open    int          `json:"open"`
	Waiting int          `json:"waiting"`
	// Online and Gone count all the miners, even if Miners is cut short at maxMinerRows.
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

// CoordinatorPage returns the coordinator's page. The node must have that role.
func (p Pages) CoordinatorPage(ctx context.Context, q Query) (*CoordinatorPage, error) {
	page := &CoordinatorPage{
		Frame:   q.frame(),
		Report:  p.Coordinator.Stats().Report(q.Window),
		Open:    p.Coordinator.Unfinished(),
		Waiting: p.Coordinator.Waiting(),
		Miners:  []MinerRow{},
		Rows:    []Row{},
	}

	if err := p.addMiners(ctx, page); err != nil {
		return nil, err
	}
	if err := p.addRecords(ctx, page, q); err != nil {
		return nil, err
	}
	return page, nil
}

// addMiners lists the miners that have gone, and then those that are online.
func (p Pages) addMiners(ctx context.Context, page *CoordinatorPage) error {
	var gone, online []monitor.Miner
	for _, m := range p.Miners() {
		if m.Online {
			online = append(online, m)
		} else {
			gone = append(gone, m)
		}
	}
	page.Online = len(online)
	page.Gone = len(gone)

	all := slices.Concat(gone, online)
	for _, m := range all[:min(len(all), maxMinerRows)] {
		standings, err := p.Store.Standings(ctx, store.Own, []string{m.ID})
		if err != nil {
			return err
		}
		view := ledgerdb.Read(p.Ledger, func(s *ledger.State) ledger.View { return s.View(m.ID) })
		row := MinerRow{Miner: m, Status: view.Status, Score: view.Score, Convictions: standings[m.ID].Convictions}
		page.Miners = append(page.Miners, row)
	}
	return nil
}

func (p Pages) addRecords(ctx context.Context, page *CoordinatorPage, q Query) error {
	records, err := p.Store.LatestRecords(ctx, q.Miner, q.Before, pageRows+1)
	if err != nil {
		return err
	}

	for i, signed := range records {
		record, err := task.Open[task.Record](signed, p.Self.Network)
		if err != nil {
			return err
		}
		if i == pageRows { // the extra record is the first of the next page
			page.Older = record.Body.Seq + 1
		} else {
			page.Rows = append(page.Rows, p.recordRow(record.From, record.Body))
		}
	}
	return nil
}
