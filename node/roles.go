package node

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/role/auditor"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/miner"
)

// openEngine opens the GPUs and the engine, as far as the node's roles use them, and takes the first survey.
func (n *Node) openEngine(ctx context.Context, o Options) (err error) {
	c := n.config
	if c.Has(RoleMiner) && c.GPU.Enabled {
		n.gpu = gpu.Open(gpu.Options{Library: c.GPU.Library, MaxTemperatureC: c.GPU.MaxTemperature, Logger: n.log})
		n.onClose(n.gpu.Close)
	}

	n.catalog = &catalog{
		engine:   o.Engine,
		config:   c.Engine,
		log:      n.log,
		expected: c.Has(RoleMiner),
		hasGPU:   func() bool { return n.gpu != nil && len(n.gpu.Status().Devices) > 0 },
	}
	usesEngine := c.Has(RoleMiner) || c.Has(RoleCoordinator)
	if o.Engine == nil && usesEngine {
		n.catalog.engine, err = c.Engine.Connect()
		if err != nil {
			return err
		}
	}
	n.catalog.embedders, err = c.Engine.embedders(n.catalog.engine)
	if err != nil {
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

	n.coordinator, err = coordinator.Start(ctx, coordinator.Config{
		Self:       n.folder.Self(),
		Timing:     c.timing(),
		DefaultK:   c.DefaultK,
		Engine:     n.catalog.engine,
		Held:       n.catalog.Held,
		Cosign:     c.Cosign,
		CanaryRate: c.CanaryRate,
		Questions:  questions,
		Net:        n.net,
		Store:      coordinator.StoreOf(n.store),
		Ledger:     n.ledgerDB,
		Evidence:   n.evidence,
		Log:        n.log,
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

func (c CoordinatorConfig) timing() lifecycle.Timing {
	timing := lifecycle.DefaultTiming()
	timing.Accept = time.Duration(c.AcceptTime)
	timing.Load = time.Duration(c.LoadTime)
	timing.PerToken = time.Duration(c.TokenTime)
	timing.Reveal = time.Duration(c.RevealTime)
	return timing
}

// Questions reads coordinator.canary_file, if it is set.
func (c CoordinatorConfig) Questions() ([]canary.Question, error) {
	if c.CanaryFile == "" {
		return nil, nil
	}
	questions, err := parseFile(c.CanaryFile, canary.Parse)
	if err != nil {
		return nil, err
	}
	return questions, nil
}

// admitBuiltin admits the built-in engine's models to a network that has none yet. That engine cannot get other
// models, so the operator has no choice to make.
func (n *Node) admitBuiltin(ctx context.Context) error {
	engine := n.catalog.engine
	_, fixed := engine.(inference.Fixed)
	if !fixed || n.config.Engine.Kind != EngineBuiltin {
		return nil
	}

	admitted, err := n.store.Models(ctx)
	if err != nil {
		return err
	}
	if len(admitted) > 0 {
		return nil
	}

	for name := range n.catalog.Status().Models {
		if _, err := models.AddModel(ctx, n.store.PolicyStore, engine, models.Admission{Name: name}); err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) startMiner(ctx context.Context, o Options) error {
	if !n.config.Has(RoleMiner) {
		return nil
	}

	honest, err := n.honestWorker()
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
		Self:         honest.Self,
		Name:         n.config.Name,
		Coordinators: coordinators(n.config, n.folder),
		Slots:        n.config.Miner.Slots,
		Worker:       worker,
		Held:         n.catalog.Held,
		Embedder:     n.catalog.Embedder,
		GPU:          n.gpu,
		Net:          n.net,
		Store:        miner.StoreOf(n.store),
		Evidence:     n.evidence,
		Exchange:     n.exchange,
		Log:          n.log,
	})
	if err != nil {
		return err
	}
	started.Store(n.miner)
	n.onClose(n.miner.Close)
	return nil
}

// honestWorker returns what runs the miner's tasks. With settlement.proving_key, it adds a proof to each receipt.
func (n *Node) honestWorker() (miner.Honest, error) {
	worker := miner.Honest{Self: n.folder.Self(), Engine: n.catalog.engine, GPU: n.gpu}
	keyFile := n.config.Settlement.ProvingKey
	if keyFile == "" {
		return worker, nil
	}

	prover, err := parseFile(keyFile, zk.ParseProver)
	if err != nil {
		return worker, keyed("settlement.proving_key", err)
	}
	worker.Prove = prover.Prove
	return worker, nil
}

func (n *Node) startAuditor(context.Context, Options) (err error) {
	if !n.config.Has(RoleAuditor) {
		return nil
	}

	n.auditor, err = auditor.Start(auditor.Config{
		Self:         n.folder.Self(),
		Coordinators: coordinators(n.config, n.folder),
		Tickets:      n.folder.Membership.Tickets,
		Net:          n.net,
		Store:        auditor.StoreOf(n.store),
		Evidence:     n.evidence,
		Exchange:     n.exchange,
		Log:          n.log,
	})
	if err != nil {
		return err
	}
	n.onClose(n.auditor.Close)
	return nil
}
