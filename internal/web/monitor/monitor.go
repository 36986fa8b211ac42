// Package monitor observes a running node. It gives the node's health, its metrics, and the recent history that the
// dashboard draws.
package monitor

import (
	"context"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/stats"
	"github.com/minerd/minerd/internal/role/auditor"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

// sampleInterval is short enough to put a sample in every step of the dashboard's shortest span.
const sampleInterval = 2500 * time.Millisecond

// The values that the store's tallies can have.
var (
	// AnswerVerdicts are the values of the tally of a miner's answers.
	AnswerVerdicts = append([]string{store.Unjudged}, stats.Verdicts...)
	// AuditStatuses are the values of the tally of an auditor's findings.
	AuditStatuses = []string{
		store.AuditVerified, store.AuditSealed, store.AuditUnchecked, store.AuditExpired, store.AuditFault,
	}
)

// The names of the series in a Monitor's History, besides those of the tallies. The label of Coins is a coordinator's
// ID, and the label of each other series is a GPU's UUID.
const (
	Utilization = "utilization"
	Memory      = "memory"
	Power       = "power"
	Temperature = "temperature"
	Coins       = "coins"
)

// Config is the node to observe.
type Config struct {
	Self          protocol.Self
	Name, Version string
	Roles         []string
	Started       time.Time
	// Coordinators are the IDs of the coordinators that the node trusts.
	Coordinators []string

	// Each of these parts is nil if the node lacks it.
	Coordinator *coordinator.Coordinator
	Ledger      *ledgerdb.DB
	Miner       *miner.Miner
	Auditor     *auditor.Auditor
	GPU         *gpu.Monitor
	Settlement  *settlement.Service

	// EngineProblem says why the engine offers no models, or returns "".
	EngineProblem func() string

	Net           *gossip.Node
	Store         Store
	Evidence      *evidence.Store
	EvidenceQuota int64
}

// Monitor samples a node in the background. It is safe for concurrent use.
type Monitor struct {
	Config
	History  stats.History
	group    *routine.Group
	accounts []*accountCopy
	// lastTallies are the counts at the last sample. After Start, only sample uses them.
	lastTallies map[store.Tally]int64

	mu     sync.Mutex
	miners map[string]Miner
}

// Start returns a monitor that has begun to sample.
func Start(ctx context.Context, c Config) (*Monitor, error) {
	tallies, err := c.Store.Tallies(ctx)
	if err != nil {
		return nil, err
	}
	m := &Monitor{Config: c, group: routine.NewGroup(), lastTallies: tallies, miners: map[string]Miner{}}

	if c.Miner != nil {
		for _, id := range c.Coordinators {
			m.followAccount(id)
		}
	}
	m.group.Every(sampleInterval, nil, m.sample)
	return m, nil
}

// Close stops sampling.
func (m *Monitor) Close() { m.group.Stop() }

// sample adds the node's present state to its history.
func (m *Monitor) sample(ctx context.Context) {
	now := time.Now()
	m.sampleTallies(ctx, now)

	for _, r := range m.Readings() {
		m.History.Add(now, stats.Key{Name: r.Name, Label: r.UUID}, r.Value)
	}
	for _, a := range m.Accounts() {
		if a.View != nil {
			total := a.View.Balance + a.View.Held + a.View.Bond
			m.History.Add(now, stats.Key{Name: Coins, Label: a.Coordinator}, inCoins(total))
		}
	}
	if m.Coordinator != nil {
		m.noteMiners(m.Coordinator.Miners(), now)
	}
}

// sampleTallies adds to the history how much each tally has grown since the last sample.
func (m *Monitor) sampleTallies(ctx context.Context, now time.Time) {
	tallies, err := m.Store.Tallies(ctx)
	if err != nil {
		return // HealthProblems reports a database that cannot be read
	}

	for tally, count := range tallies {
		growth := count - m.lastTallies[tally]
		m.History.Add(now, stats.Key{Name: tally.Kind, Label: tally.Value}, float64(growth))
	}
	m.lastTallies = tallies
}
