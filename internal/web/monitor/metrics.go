package monitor

import (
	"context"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

var refusals = []string{
	coordinator.RefusalNoMiners, coordinator.RefusalCancelled, coordinator.RefusalNoModel,
	coordinator.RefusalUnfunded, coordinator.RefusalTerms, coordinator.RefusalLost,
}

var minerStatuses = []string{ledger.StatusActive, ledger.StatusWarned, ledger.StatusSuspended, ledger.StatusMaintenance}

// gpuMetrics has the metric for each name of a Reading.
var gpuMetrics = map[string]struct{ name, help string }{
	Utilization: {"gpu_utilization_ratio", "The share of time in which the card was busy."},
	Memory:      {"gpu_memory_used_bytes", "Memory in use on the card, by any program."},
	Power:       {"gpu_power_watts", "The card's power draw."},
	Temperature: {"gpu_temperature_celsius", "The card's temperature."},
}

// Registry returns a new registry with the node's metrics. No label's value comes from a client or a peer.
func (m *Monitor) Registry() *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collector{m},
	)
	if m.Coordinator != nil {
		registry.MustRegister(m.Coordinator.Stats().Collectors()...)
	}
	return registry
}

// collector reads the node's state at each scrape, so that nothing has to keep gauges up to date.
type collector struct{ *Monitor }

// Describe implements prometheus.Collector. The set of metrics depends on the roles and the GPUs, so Describe
// announces none.
func (collector) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector. A value that cannot be read is left out, and a failed check says why.
func (c collector) Collect(metrics chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(c.group.Context(), databaseTime)
	defer cancel()

	s := scrape{metrics: metrics}
	if tallies, err := c.Store.Tallies(ctx); err == nil {
		s.tallies = tallies
	}

	c.collectNode(ctx, s)
	if c.Coordinator != nil {
		c.collectCoordinator(s)
	}
	if c.Miner != nil {
		c.collectMiner(s)
	}
	if c.GPU != nil {
		c.collectGPUs(s)
	}
	if c.Auditor != nil {
		c.collectAuditor(s)
	}
}

func (c collector) collectNode(ctx context.Context, s scrape) {
	roles := slices.Sorted(slices.Values(c.Roles))
	roles = slices.Compact(roles)
	s.put("info", "The node's version, identity and roles.", 1,
		"version", c.Version, "id", c.Self.ID(), "roles", strings.Join(roles, ","))

	ready := true
	for _, check := range c.Checks(ctx) {
		fails := check.Problem != ""
		if fails {
			ready = false
		}
		s.put("problem", "1 while this keeps the node from being ready.", oneIf(fails), "code", check.Code)
	}
	s.put("ready", "1 while /readyz answers 200.", oneIf(ready))

	s.put("peers", "Members of the network that are connected.", float64(len(c.Net.Peers())))
	s.put("gossip_dropped_total", "Gossip messages that were dropped.", float64(c.Net.Dropped()))
	for _, id := range c.Coordinators {
		connected := oneIf(c.Net.Connected(id))
		s.put("connected", "1 while a coordinator that the node trusts is connected.", connected, "coordinator", id)
	}

	if used, err := c.Evidence.Used(ctx); err == nil {
		s.put("evidence_used_bytes", "Disk that evidence takes.", float64(used))
	}
	s.put("evidence_quota_bytes", "The setting evidence.quota.", float64(c.EvidenceQuota))
}

func (c collector) collectCoordinator(s scrape) {
	s.put("coordinator_miners", "Miners that are online.", float64(len(c.Coordinator.Miners())))
	for _, model := range c.Coordinator.Policy().Models {
		s.put("coordinator_model_miners", "Miners that can be given a task for an admitted model.",
			float64(c.minersServing(model)), "model", model.Name)
	}

	s.put("coordinator_open_tasks", "Tasks that are waiting or running.", float64(c.Coordinator.Unfinished()))
	s.put("coordinator_waiting_tasks", "Tasks that have no miners yet.", float64(c.Coordinator.Waiting()))

	troubled := c.Settlement != nil && c.Settlement.Troubled()
	s.put("coordinator_settlement_troubled", "1 while something holds up anchors, deposits, payments or payouts.",
		oneIf(troubled))

	unbacked := ledgerdb.Read(c.Ledger, func(state *ledger.State) ledger.Amount { return state.Unbacked })
	s.put("coordinator_unbacked_coins",
		"Coins without tokens behind them in the vault. While there are any, nobody can cash out.", inCoins(unbacked))

	s.putTally("coordinator_refusals_total", "Tasks that were accepted and never ran.",
		store.Refusals, "reason", refusals)
}

func (c collector) collectMiner(s scrape) {
	s.put("miner_slots", "The setting miner.slots.", float64(c.Miner.Slots))
	s.put("miner_open_tasks", "Tasks and replays under way.", float64(c.Miner.Unfinished()))
	s.putTally("miner_answers_total", "The miner's finished answers.", store.Answers, "verdict", AnswerVerdicts)

	for _, account := range c.Accounts() {
		if account.View != nil {
			collectAccount(s, account.Coordinator, account.View)
		}
	}
}

func collectAccount(s scrape, coordinatorID string, view *ledger.View) {
	amounts := map[string]ledger.Amount{"balance": view.Balance, "held": view.Held, "bond": view.Bond}
	for kind, amount := range amounts {
		s.put("miner_coins", "The miner's coins in a coordinator's ledger.",
			inCoins(amount), "coordinator", coordinatorID, "kind", kind)
	}

	for _, status := range minerStatuses {
		s.put("miner_standing", "1 for the miner's status in a coordinator's ledger.",
			oneIf(status == view.Status), "coordinator", coordinatorID, "status", status)
	}
	s.put("miner_score", "The miner's reputation in a coordinator's ledger.", view.Score, "coordinator", coordinatorID)
}

func (c collector) collectGPUs(s scrape) {
	for _, device := range c.GPU.Status().Devices {
		if device.UUID == "" {
			continue
		}
		s.put("gpu_up", "1 if the card's last poll had no problem.",
			oneIf(device.Problem == ""), "uuid", device.UUID, "name", device.Name)
		if device.MemoryMB != nil {
			installed := *device.MemoryMB << 20
			s.put("gpu_memory_installed_bytes", "The card's memory.", float64(installed), "uuid", device.UUID)
		}
	}

	for _, reading := range c.Readings() {
		metric := gpuMetrics[reading.Name]
		s.put(metric.name, metric.help, reading.Value, "uuid", reading.UUID)
	}
}

func (c collector) collectAuditor(s scrape) {
	s.putTally("auditor_findings_total", "Looks at records. One that was unchecked is looked at again.",
		store.Findings, "status", AuditStatuses)
	if s.tallies != nil {
		faults := s.tallies[store.Tally{Kind: store.Faults}]
		s.put("auditor_faults_total", "Faults found in coordinators.", float64(faults))
	}

	for _, id := range c.Coordinators {
		s.put("auditor_backlog_records", "Records that were waiting when a feed was last read.",
			float64(c.Auditor.Behind(id)), "coordinator", id)
	}
}
