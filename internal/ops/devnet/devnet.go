// Package devnet runs a whole network in one process, on loopback.
//
// The coordinator's data is in the devnet's folder itself, so that every command can be pointed
// at that folder. The other nodes' data is in auditor/ and miners/N/.
package devnet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// readyTime bounds the wait for the miners to announce themselves.
const readyTime = time.Minute

// Options describe a devnet.
type Options struct {
	Dir string
	// API is where the coordinator listens.
	API string
	// Miners is the number of miners. If it is 0, a devnet that resumes has as many as before, and a new one has 3.
	Miners int
	// Engines are servers' URLs, given to the miners in turn. Without any, all run the built-in engine.
	Engines []string
	Model   string
	// Template, if set, replaces the model's chat template.
	Template *string
	// NoReference leaves the coordinator without an engine.
	NoReference bool
	// Overrides are "key=value" settings for every node.
	Overrides []string
	// Engine, if set, replaces the built-in engine of every node.
	Engine inference.Engine
	// Conduct returns how a miner, counted from 0, behaves.
	Conduct func(miner int) sim.Conduct
	Log     *slog.Logger
}

// Info is what a client needs to use a devnet.
type Info struct {
	API       string  `json:"api"`
	APIKey    string  `json:"api_key"`
	TrustFile string  `json:"trust_file"`
	Model     string  `json:"model"`
	Miners    []Miner `json:"miners"`
}

// Miner is one of a devnet's miners.
type Miner struct {
	ID       string `json:"id"`
	Engine   string `json:"engine"`
	Embedder string `json:"embedder"`
}

// Devnet is a running network.
type Devnet struct {
	Info
	Coordinator, Auditor *node.Node
	// AuditorDir is the auditor's data folder.
	AuditorDir string

	options Options
	nodes   []*node.Node
	// embeddingURL is the engine that embeds for all nodes, so that their cosines compare.
	embeddingURL string
}

// Client returns a client with the devnet's key.
func (d *Devnet) Client() client.Client { return client.Client{URL: d.API, Key: d.APIKey} }

// Start creates or resumes a devnet, and returns once every miner can take tasks.
func Start(ctx context.Context, o Options) (*Devnet, error) {
	d := &Devnet{options: o}
	if err := d.start(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// Close stops every node.
func (d *Devnet) Close() error {
	var errs []error
	for _, n := range slices.Backward(d.nodes) {
		errs = append(errs, n.Close())
	}
	return errors.Join(errs...)
}

func (d *Devnet) start(ctx context.Context) error {
	if err := d.options.fillIn(); err != nil {
		return err
	}
	o := d.options

	coordinator, model, err := d.startCoordinator(ctx)
	if err != nil {
		return err
	}

	d.AuditorDir = filepath.Join(o.Dir, "auditor")
	d.Auditor, err = d.join(ctx, coordinator, d.AuditorDir, "auditor", node.RoleAuditor, 0)
	if err != nil {
		return err
	}

	for i := range o.Miners {
		dir := filepath.Join(o.Dir, "miners", strconv.Itoa(i+1))
		n, err := d.join(ctx, coordinator, dir, fmt.Sprintf("miner-%d", i+1), node.RoleMiner, i)
		if err != nil {
			return err
		}
		engine := n.Status().Engine
		d.Miners = append(d.Miners, Miner{ID: n.ID(), Engine: engine.Name, Embedder: engine.Embedder})
	}

	if err := d.await(ctx, model); err != nil {
		return err
	}
	return d.writeTrust(ctx)
}

// fillIn gives the options their defaults, and makes Dir absolute.
func (o *Options) fillIn() (err error) {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Dir, err = filepath.Abs(o.Dir); err != nil {
		return err
	}
	if o.Miners == 0 {
		earlier, _ := os.ReadDir(filepath.Join(o.Dir, "miners")) // none on a first start
		o.Miners = cmp.Or(len(earlier), 3)
	}
	return nil
}

// config returns a node's config: the node's own file, if it has one by now, with the devnet's settings on top.
// turn picks the node's engine.
func (d *Devnet) config(dir, name, role string, turn int) (node.Config, error) {
	o := d.options
	settings := []string{"engine.kind=builtin", "miner.slots=8"}
	if len(o.Engines) > 0 {
		settings = append(settings, "engine.kind=ollama", "engine.url="+o.Engines[turn%len(o.Engines)])
	}
	if d.embeddingURL != "" {
		settings = append(settings, "engine.embedding_url="+d.embeddingURL)
	}

	api := "127.0.0.1:0"
	if role == node.RoleCoordinator {
		api = o.API
		// This is the only environment variable that a devnet takes. The others would be meant for a single node.
		if library := os.Getenv("MINERD_SCORER_LIBRARY"); library != "" {
			settings = append(settings, "scorer.library="+library)
		}
	}

	fixed := []string{"dir=" + dir, "name=" + name, "roles=" + role, "network.listen=127.0.0.1:0", "api.listen=" + api}
	return node.LoadConfig(node.Sources{Overrides: slices.Concat(settings, o.Overrides, fixed)})
}

// join starts a miner or an auditor, with an invite from the coordinator.
func (d *Devnet) join(
	ctx context.Context, coordinator node.Config, dir, name, role string, turn int,
) (*node.Node, error) {
	invite, err := node.Invite(ctx, coordinator, role == node.RoleAuditor)
	if err != nil {
		return nil, err
	}
	c, err := d.config(dir, name, role, turn)
	if err != nil {
		return nil, err
	}

	var conduct sim.Conduct
	if role == node.RoleMiner && d.options.Conduct != nil {
		conduct = d.options.Conduct(turn)
	}
	return d.run(ctx, c, invite, conduct)
}

// run starts a node that Close will stop. If invite is not empty, the node first joins with it.
func (d *Devnet) run(ctx context.Context, c node.Config, invite string, conduct sim.Conduct) (_ *node.Node, err error) {
	if invite != "" {
		if c, err = node.Join(c, invite); err != nil {
			return nil, err
		}
	}

	options := node.Options{Logger: d.options.Log.With("node", c.Name), Conduct: conduct}
	if c.Engine.Kind == node.EngineBuiltin {
		options.Engine = d.options.Engine
	}
	n, err := node.Start(ctx, c, options)
	if err == nil {
		d.nodes = append(d.nodes, n)
	}
	return n, err
}

// await waits until every miner offers the model, and the auditor has caught up.
func (d *Devnet) await(ctx context.Context, model task.Model) error {
	ctx, cancel := context.WithTimeout(ctx, readyTime)
	defer cancel()
	for _, m := range d.Miners {
		for !d.offers(m.ID, model) {
			if !routine.Sleep(ctx, 10*time.Millisecond) {
				return fmt.Errorf("the miner on %s did not offer %s: %w", m.Engine, d.Model, ctx.Err())
			}
		}
	}
	return d.Auditor.CatchUp(ctx) // catching up also gets the auditor admitted
}

func (d *Devnet) offers(miner string, model task.Model) bool {
	heartbeat := d.Coordinator.Status().Miners[miner]
	_, ok := model.Pick(heartbeat.Models, heartbeat.Family)
	return ok
}

func (d *Devnet) writeTrust(ctx context.Context) error {
	f, err := datadir.Open(d.options.Dir)
	if err != nil {
		return err
	}
	s, err := f.Store(ctx)
	if err != nil {
		return err
	}
	defer s.Close()

	var miners []string
	for _, m := range d.Miners {
		miners = append(miners, m.ID)
	}
	trust, err := s.Trust(ctx, []string{d.Coordinator.ID()}, miners)
	if err != nil {
		return err
	}

	d.TrustFile = f.Path("trust.json")
	return datadir.WriteJSON(d.TrustFile, trust)
}
