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

var (
	refusals = []string{
		coordinator.RefusalNoMiners, coordinator.RefusalCancelled, coordinator.RefusalNoModel,
		coordinator.RefusalUnfunded, coordinator.RefusalTerms, coordinator.RefusalLost,
	}
	standings  = []string{ledger.StatusActive, ledger.StatusWarned, ledger.StatusSuspended, ledger.StatusMaintenance}
	gpuMetrics = map[string]struct{ name, help string }{
		Utilization: {"gpu_utilization_ratio", "The share of time in which the card was busy."},
		Memory:      {"gpu_memory_used_bytes", "Memory in use on the card, by any program."},
		Power:       {"gpu_power_watts", "The card's power draw."},
		Temperature: {"gpu_temperature_celsius", "The card's temperature."},
	}
)

// Registry returns a new registry with the node's metrics. No label's value comes from a client or a peer.
func (m *Monitor) Registry() *prometheus.Registry {
	r := prometheus.NewRegistry()
	r.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), collector{m})
	if m.Coordinator != nil {
		r.MustRegister(m.Coordinator.Stats().Collectors()...)
	}
	return r
}

// collector reads the node's state at each scrape, so that nothing has to keep gauges up to date.
type collector struct{ *Monitor }

// Describe implements prometheus.Collector. Which metrics there are depends on the roles and the cards.
func (collector) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector. What cannot be read is left out, and a check says why.
func (c collector) Collect(metrics chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(c.group.Context(), aliveTime)
	defer cancel()
	s := scrape{metrics: metrics}
	if tallies, err := c.Store.Tallies(ctx); err == nil {
		s.tallies = tallies
	}
	c.node(ctx, s)
	if c.Coordinator != nil {
		c.coordinator(s)
	}
	if c.Miner != nil {
		c.miner(s)
	}
	if c.GPU != nil {
		c.gpus(s)
	}
	if c.Auditor != nil {
		c.auditor(s)
	}
}

func (c collector) node(ctx context.Context, s scrape) {
	roles := strings.Join(slices.Compact(slices.Sorted(slices.Values(c.Roles))), ",")
	s.put("info", "The node's version, identity and roles.", 1, "version", c.Version, "id", c.Self.ID(), "roles", roles)
	ready := true
	for _, check := range c.Checks(ctx) {
		ready = ready && check.Problem == ""
		s.put("problem", "1 while this keeps the node from being ready.", truth(check.Problem != ""), "code", check.Code)
	}
	s.put("ready", "1 while /readyz answers 200.", truth(ready))
	s.put("peers", "Members of the network that are connected.", float64(len(c.Net.Peers())))
	s.put("gossip_dropped_total", "Gossip messages that were dropped.", float64(c.Net.Dropped()))
	for _, id := range c.Coordinators {
		s.put("connected", "1 while a coordinator that the node trusts is connected.", truth(c.Net.Connected(id)), "coordinator", id)
	}
	if used, err := c.Evidence.Used(ctx); err == nil {
		s.put("evidence_used_bytes", "Disk that evidence takes.", float64(used))
	}
	s.put("evidence_quota_bytes", "The setting evidence.quota.", float64(c.EvidenceQuota))
}

func (c collector) coordinator(s scrape) {
	s.put("coordinator_miners", "Miners that are online.", float64(len(c.Coordinator.Miners())))
	for _, model := range c.Coordinator.Policy().Models {
		s.put("coordinator_model_miners", "Miners that can be given a task for an admitted model.", float64(c.serving(model)), "model", model.Name)
	}
	s.put("coordinator_open_tasks", "Tasks that are waiting or running.", float64(c.Coordinator.Unfinished()))
	s.put("coordinator_waiting_tasks", "Tasks that have no miners yet.", float64(c.Coordinator.Waiting()))
	s.put("coordinator_settlement_troubled", "1 while something holds up anchors, deposits, payments or payouts.", truth(c.Settlement != nil && c.Settlement.Troubled()))
	s.put("coordinator_unbacked_coins", "Coins without tokens behind them in the vault. While there are any, nobody can cash out.",
		coins(ledgerdb.Read(c.Ledger, func(s *ledger.State) ledger.Amount { return s.Unbacked })))
	s.tally("coordinator_refusals_total", "Tasks that were accepted and never ran.", store.Refusals, "reason", refusals)
}

func (c collector) miner(s scrape) {
	s.put("miner_slots", "The setting miner.slots.", float64(c.Miner.Slots))
	s.put("miner_open_tasks", "Tasks and replays under way.", float64(c.Miner.Unfinished()))
	s.tally("miner_answers_total", "The miner's finished answers.", store.Answers, "verdict", AnswerVerdicts)
	for _, a := range c.Accounts() {
		if a.View == nil {
			continue
		}
		for kind, amount := range map[string]ledger.Amount{"balance": a.View.Balance, "held": a.View.Held, "bond": a.View.Bond} {
			s.put("miner_coins", "The miner's coins in a coordinator's ledger.", coins(amount), "coordinator", a.Coordinator, "kind", kind)
		}
		for _, status := range standings {
			s.put("miner_standing", "1 for the miner's status in a coordinator's ledger.", truth(status == a.View.Status), "coordinator", a.Coordinator, "status", status)
		}
		s.put("miner_score", "The miner's reputation in a coordinator's ledger.", a.View.Score, "coordinator", a.Coordinator)
	}
}

func (c collector) gpus(s scrape) {
	for _, d := range c.GPU.Status().Devices {
		if d.UUID == "" {
			continue
		}
		s.put("gpu_up", "1 if the card's last poll had no problem.", truth(d.Problem == ""), "uuid", d.UUID, "name", d.Name)
		if d.MemoryMB != nil {
			s.put("gpu_memory_installed_bytes", "The card's memory.", float64(*d.MemoryMB<<20), "uuid", d.UUID)
		}
	}
	for _, r := range c.Readings() {
		s.put(gpuMetrics[r.Name].name, gpuMetrics[r.Name].help, r.Value, "uuid", r.UUID)
	}
}

func (c collector) auditor(s scrape) {
	s.tally("auditor_findings_total", "Looks at records. One that was unchecked is looked at again.", store.Findings, "status", AuditStatuses)
	if s.tallies != nil {
		s.put("auditor_faults_total", "Faults found in coordinators.", float64(s.tallies[store.Tally{Kind: store.Faults}]))
	}
	for _, id := range c.Coordinators {
		s.put("auditor_backlog_records", "Records that were waiting when a feed was last read.", float64(c.Auditor.Behind(id)), "coordinator", id)
	}
}
