package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/pprof"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// order tells a process which nodes to run: some miners if it has an invite, and otherwise a coordinator.
type order struct {
	Dir, Invite, Profile string
	Miners               int
	Models, Settings     []string
}

// ready is a process's answer to its order. Only a coordinator fills it in.
type ready struct{ API, Key, Invite string }

// startsAtOnce keeps the cores busy while some nodes wait for the disk or a peer.
const startsAtOnce = 8

// Host is the body of a process that the benchmark starts. It reads an order, and runs the nodes until in ends.
func Host(ctx context.Context, in io.Reader, out, log io.Writer) (err error) {
	var o order
	if err := json.NewDecoder(in).Decode(&o); err != nil {
		return fmt.Errorf("this command is for `minerd bench` to run: %w", err)
	}
	if o.Profile != "" {
		stop, err := profile(o.Profile)
		if err != nil {
			return err
		}
		defer stop()
	}

	nodes, answer, err := o.startAll(ctx, log)
	for _, n := range nodes {
		if n != nil {
			defer n.Close()
		}
	}
	if err != nil {
		return err
	}

	if err := json.NewEncoder(out).Encode(answer); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, in)
	return err
}

// startAll starts the order's nodes. After an error it still returns them all, with nil for each that did not start.
func (o order) startAll(ctx context.Context, log io.Writer) ([]*node.Node, ready, error) {
	var answer ready
	var group errgroup.Group
	group.SetLimit(startsAtOnce)

	nodes := make([]*node.Node, max(o.Miners, 1))
	for i := range nodes {
		group.Go(func() error {
			n, c, err := o.start(ctx, i, log)
			nodes[i] = n
			if err == nil && o.Invite == "" {
				answer, err = prepareCoordinator(ctx, n, c)
			}
			return err
		})
	}
	err := group.Wait()
	return nodes, answer, err
}

// settings are all that differ from a node's defaults.
var settings = []string{
	"network.listen=127.0.0.1:0", "network.peers_per_address=1024", "api.listen=127.0.0.1:0",
	"gpu.enabled=false", "coordinator.canary_rate=0", "miner.slots=32",
}

func (o order) start(ctx context.Context, i int, log io.Writer) (*node.Node, node.Config, error) {
	dir := filepath.Join(o.Dir, fmt.Sprint(i))
	overrides := slices.Concat(settings, o.Settings, []string{"dir=" + dir})
	c, err := node.LoadConfig(node.Sources{Overrides: overrides})
	if err == nil {
		c, err = node.Init(c, o.Invite)
	}
	if err != nil {
		return nil, c, err
	}

	logger := slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelError}))
	n, err := node.Start(ctx, c, node.Options{Engine: engine(o.Models), Logger: logger})
	return n, c, err
}

// prepareCoordinator admits the models to a coordinator, and makes a key and an invite.
func prepareCoordinator(ctx context.Context, n *node.Node, c node.Config) (r ready, _ error) {
	f, err := datadir.Open(c.Dir)
	if err != nil {
		return r, err
	}
	s, err := f.Store(ctx)
	if err != nil {
		return r, err
	}
	defer s.Close()

	var errs []error
	for _, name := range []string{instant, waiting, unused} {
		model := task.Model{Name: name, Digest: digestOf(name), Context: contextSize}
		errs = append(errs, s.PutModel(ctx, store.Model{Model: model}))
	}

	r.API = n.Status().API
	_, r.Key, err = s.CreateKey(ctx, store.Terms{Scopes: api.Scopes}, time.Now())
	errs = append(errs, err)
	r.Invite, err = node.Invite(ctx, c, false)
	errs = append(errs, err)
	return r, errors.Join(errs...)
}

// profile writes path.cpu and, when it is stopped, path.heap.
func profile(path string) (stop func(), _ error) {
	cpu, err := os.Create(path + ".cpu")
	if err != nil {
		return nil, err
	}
	heap, err := os.Create(path + ".heap")
	if err != nil {
		return nil, errors.Join(err, cpu.Close())
	}

	stop = func() {
		pprof.StopCPUProfile()
		// A profile is an extra, so failing to write one is no error.
		_ = pprof.WriteHeapProfile(heap)
		_ = heap.Close()
		_ = cpu.Close()
	}
	return stop, pprof.StartCPUProfile(cpu)
}
