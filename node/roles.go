package node

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/role/auditor"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/miner"
)

func (n *Node) openEngine(ctx context.Context, o Options) (err error) {
	c := n.config
	if c.Has(RoleMiner) && c.GPU.Enabled {
		n.gpu = gpu.Open(gpu.Options{Library: c.GPU.Library, MaxTemperatureC: c.GPU.MaxTemperature, Logger: n.log})
		n.onClose(n.gpu.Close)
	}
	n.catalog = &catalog{
		engine: o.Engine, config: c.Engine, log: n.log, expected: c.Has(RoleMiner),
		hasGPU: func() bool { return n.gpu != nil && len(n.gpu.Status().Devices) > 0 },
	}
	if o.Engine == nil && (c.Has(RoleMiner) || c.Has(RoleCoordinator)) {
		if n.catalog.engine, err = c.Engine.Connect(); err != nil {
			return err
		}
	}
	if n.catalog.embedders, err = c.Engine.embedders(n.catalog.engine); err != nil {
		return err
	}
	n.catalog.refresh(ctx)
	return nil
}

func (n *Node) startCoordinator(ctx context.Context, _ Options) error {
	if !n.config.Has(RoleCoordinator) {
		return nil
	}
	c := n.config.Coordinator
	questions, err := c.Questions()
	if err != nil {
		return keyed("coordinator.canary_file", err)
	}
	if err := n.admitBuiltin(ctx); err != nil {
		return err
	}
	timing := lifecycle.DefaultTiming()
	timing.Accept = time.Duration(c.AcceptTime)
	timing.Load = time.Duration(c.LoadTime)
	timing.PerToken = time.Duration(c.TokenTime)
	timing.Reveal = time.Duration(c.RevealTime)
	n.coordinator, err = coordinator.Start(ctx, coordinator.Config{
		Self: n.folder.Self(), Timing: timing, DefaultK: c.DefaultK, Engine: n.catalog.engine, Held: n.catalog.Held,
		Cosign: c.Cosign, CanaryRate: c.CanaryRate, Questions: questions,
		Net: n.net, Store: coordinator.StoreOf(n.store), Ledger: n.ledgerDB, Evidence: n.evidence, Log: n.log,
	})
	if err != nil {
		return err
	}
	n.onClose(n.coordinator.Close)
	if len(n.coordinator.Policy().Models) == 0 {
		n.log.Warn("the network has no models yet; admit one with `minerd model add NAME`")
	}
	return nil
}

// Questions reads coordinator.canary_file, if it is set.
func (c CoordinatorConfig) Questions() ([]canary.Question, error) {
	path := c.CanaryFile
	if path == "" {
		return nil, nil
	}
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	questions, err := canary.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return questions, nil
}

// admitBuiltin gives a new network on the built-in engine its models, since it can have no others.
func (n *Node) admitBuiltin(ctx context.Context) error {
	engine := n.catalog.engine
	if _, fixed := engine.(inference.Fixed); !fixed || n.config.Engine.Kind != EngineBuiltin {
		return nil
	}
	admitted, err := n.store.Models(ctx)
	if err != nil || len(admitted) > 0 {
		return err
	}
	for name := range n.catalog.Status().Models {
		if _, err := models.AddModel(ctx, n.store.PolicyStore, engine, models.Admission{Name: name}); err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) startMiner(ctx context.Context, o Options) (err error) {
	if !n.config.Has(RoleMiner) {
		return nil
	}
	honest, err := n.honest()
	if err != nil {
		return err
	}

	// The worker is made before the miner, whose policies it needs. A replay may arrive before Start returns.
	var started atomic.Pointer[miner.Miner]
	honest.Weights = func(coordinator, digest string) (string, bool) {
		if m := started.Load(); m != nil {
			return m.Weights(coordinator, digest)
		}
		return digest, true
	}

	var worker miner.Worker = honest
	if o.Conduct != nil {
		worker = o.Conduct(honest)
	}
	n.miner, err = miner.Start(ctx, miner.Config{
		Self: honest.Self, Name: n.config.Name, Coordinators: coordinators(n.config, n.folder), Slots: n.config.Miner.Slots,
		Worker: worker, Held: n.catalog.Held, Embedder: n.catalog.Embedder, GPU: n.gpu,
		Net: n.net, Store: miner.StoreOf(n.store), Evidence: n.evidence, Exchange: n.exchange, Log: n.log,
	})
	if err == nil {
		started.Store(n.miner)
		n.onClose(n.miner.Close)
	}
	return err
}

func (n *Node) startAuditor(context.Context, Options) (err error) {
	if !n.config.Has(RoleAuditor) {
		return nil
	}
	n.auditor, err = auditor.Start(auditor.Config{
		Self: n.folder.Self(), Coordinators: coordinators(n.config, n.folder), Tickets: n.folder.Membership.Tickets,
		Net: n.net, Store: auditor.StoreOf(n.store), Evidence: n.evidence, Exchange: n.exchange, Log: n.log,
	})
	if err == nil {
		n.onClose(n.auditor.Close)
	}
	return err
}
