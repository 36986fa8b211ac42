// Package monitor watches a running node from the side: its health, its metrics, and its recent past.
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

// sampleInterval puts a sample in every step of the shortest span.
const sampleInterval = 2500 * time.Millisecond

// The values of the store's tallies.
var (
	AnswerVerdicts = append([]string{store.Unjudged}, stats.Verdicts...)
	AuditStatuses  = []string{store.AuditVerified, store.AuditSealed, store.AuditUnchecked, store.AuditExpired, store.AuditFault}
)

// The series in a Monitor's History, besides those of the tallies. A GPU's are labelled with its UUID, and
// Coins with a coordinator.
const (
	Utilization = "utilization"
	Memory      = "memory"
	Power       = "power"
	Temperature = "temperature"
	Coins       = "coins"
)

// Config is the node to watch.
type Config struct {
	Self          protocol.Self
	Name, Version string
	Roles         []string
	Started       time.Time
	// Coordinators are those that the node trusts.
	Coordinators []string
	// The parts that the node lacks are nil.
	Coordinator *coordinator.Coordinator
	Ledger      *ledgerdb.DB
	Miner       *miner.Miner
	Auditor     *auditor.Auditor
	GPU         *gpu.Monitor
	Settlement  *settlement.Service
	// EngineProblem says why the engine offers nothing, or returns "".
	EngineProblem func() string

	Net           *gossip.Node
	Store         Store
	Evidence      *evidence.Store
	EvidenceQuota int64
}

// Monitor is safe for concurrent use.
type Monitor struct {
	Config
	History  stats.History
	group    *routine.Group
	accounts []*account
	tallies  map[store.Tally]int64 // belongs to sample

	mu     sync.Mutex
	miners map[string]Miner
}

// Start begins to sample.
func Start(ctx context.Context, c Config) (_ *Monitor, err error) {
	m := &Monitor{Config: c, miners: map[string]Miner{}}
	if m.tallies, err = c.Store.Tallies(ctx); err != nil {
		return nil, err
	}
	m.group = routine.NewGroup()
	if c.Miner != nil {
		m.followAccounts()
	}
	m.group.Every(sampleInterval, nil, m.sample)
	return m, nil
}

// Close stops sampling.
func (m *Monitor) Close() { m.group.Stop() }

func (m *Monitor) sample(ctx context.Context) {
	now := time.Now()
	if tallies, err := m.Store.Tallies(ctx); err == nil { // a failure shows in Ailments
		for t, n := range tallies {
			m.History.Add(now, stats.Key{Name: t.Kind, Label: t.Value}, float64(n-m.tallies[t]))
		}
		m.tallies = tallies
	}
	for _, r := range m.Readings() {
		m.History.Add(now, stats.Key{Name: r.Name, Label: r.UUID}, r.Value)
	}
	for _, a := range m.Accounts() {
		if a.View != nil {
			m.History.Add(now, stats.Key{Name: Coins, Label: a.Coordinator}, coins(a.View.Balance+a.View.Held+a.View.Bond))
		}
	}
	if m.Coordinator != nil {
		m.noteMiners(m.Coordinator.Miners(), now)
	}
}

// Reading is one of a GPU's figures, in Prometheus's base units: a ratio, bytes, watts or degrees Celsius.
type Reading struct {
	UUID, Name string
	Value      float64
}

// Readings returns what the GPUs could measure at the last poll.
func (m *Monitor) Readings() (readings []Reading) {
	if m.GPU == nil {
		return nil
	}
	for _, s := range m.GPU.Latest() {
		add := func(name string, value *int64, times, over float64) {
			if value != nil {
				readings = append(readings, Reading{s.UUID, name, float64(*value) * times / over})
			}
		}
		add(Utilization, s.UtilizationPercent, 1, 100)
		add(Memory, s.MemoryMB, 1<<20, 1)
		add(Power, s.PowerMilliwatts, 1, 1000)
		add(Temperature, s.TemperatureC, 1, 1)
	}
	return readings
}
