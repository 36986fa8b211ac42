package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/ops/netinfo"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// pulled is the outcome for one model. Digest is the network's, and empty for a model that it has not admitted.
type pulled struct {
	Name   string `json:"name"`
	Source string `json:"source"`
	Digest string `json:"digest,omitempty"`
	// Status is "pulled", "present" or "failed".
	Status string `json:"status"`
	Error  string `json:"error,omitempty"`
}

type pullingEngine interface {
	inference.Engine
	inference.Puller
}

func (a *app) modelPull() *cobra.Command {
	var join string
	var all, insecure bool
	cmd := a.command("pull NAME... | --all", `Have Ollama download models, and check that their weights are the network's
A name that the network does not use goes to Ollama as it is. A running miner serves a new model within seconds.`, cobra.ArbitraryArgs, func(ctx context.Context, names []string) error {
		if all == (len(names) > 0) {
			return wrongf("name the models to pull, or pass --all for every one of the network's")
		}
		c, err := a.config()
		if err != nil {
			return err
		}
		engine, err := c.Engine.Connect()
		server, ok := engine.(pullingEngine)
		if !ok {
			return wrong(cmp.Or(err, fmt.Errorf("only Ollama pulls models, and engine.kind is %s", c.Engine.Kind)))
		}
		admitted, err := a.networkModels(ctx, c, join)
		if errors.Is(err, datadir.ErrNew) && !all {
			err = nil
		}
		if err != nil {
			return err
		}
		if !all {
			admitted = pick(admitted, names)
		}
		results := []pulled{}
		failed := false
		for _, m := range admitted {
			result := pulled{Name: m.Name, Source: cmp.Or(m.Source, m.Name), Digest: m.Digest}
			result.Status, err = a.pull(ctx, server, m, insecure)
			if ctx.Err() != nil {
				return errors.New("interrupted; pull again to go on from here")
			} else if err != nil {
				result.Status = "failed"
				result.Error = err.Error()
				failed = true
			}
			results = append(results, result)
		}
		if err := a.report(map[string]any{"models": results}, func() { a.printPulled(results) }); err != nil || !failed {
			return err
		}
		return errReported
	})
	cmd.Flags().BoolVar(&all, "all", false, "pull every model of the network that is not here")
	cmd.Flags().BoolVar(&insecure, "insecure", false, "allow a registry without TLS")
	cmd.Flags().StringVar(&join, "join", "", "take the models from this `invite`'s network, without joining it (default MINERD_JOIN)")
	a.engineFlags(cmd)
	return cmd
}

func pick(admitted []task.Model, names []string) (picked []task.Model) {
	for _, name := range names {
		i := slices.IndexFunc(admitted, func(m task.Model) bool {
			return store.Model{Model: m}.Is(name) || store.Model{Model: task.Model{Name: m.Source}}.Is(name)
		})
		if i >= 0 {
			picked = append(picked, admitted[i])
		} else {
			picked = append(picked, task.Model{Name: name})
		}
	}
	return picked
}

// networkModels asks the coordinators of an invite, or else of the node in the data folder.
func (a *app) networkModels(ctx context.Context, c node.Config, join string) (models []task.Model, _ error) {
	invite, err := a.readInvite(join)
	if err != nil {
		return nil, err
	}
	var m datadir.Membership
	var self string
	if invite != "" {
		if m, err = datadir.ParseInvite([]byte(invite)); err != nil {
			return nil, wrong(err)
		}
	} else if f, err := datadir.Open(c.Dir); err == nil {
		m = f.Membership
		self = f.Key.ID()
	} else {
		return nil, err
	}
	s, err := netinfo.Visit(ctx, c, m, self)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	var errs []error
	for _, catalog := range s.Catalogs {
		models = append(models, catalog.Models...)
		if catalog.Err != nil {
			errs = append(errs, fmt.Errorf("cannot get the models of %s; `minerd doctor` may say why: %w", catalog.Coordinator, catalog.Err))
		}
	}
	if len(errs) == len(s.Catalogs) {
		return nil, errors.Join(errs...)
	}
	for _, err := range errs {
		a.warn("minerd: %s", err)
	}
	return models, nil
}

func (a *app) pull(ctx context.Context, server pullingEngine, m task.Model, insecure bool) (status string, _ error) {
	holds := func() (bool, error) {
		models, err := server.Models(ctx)
		held := equivalent.HeldOf(models)
		return held.Serves(m) || held.LacksFamily(m), err
	}
	if held, err := holds(); held || err != nil {
		return "present", err
	}

	source := cmp.Or(m.Source, m.Name)
	bar := &progressBar{out: a.err, live: isTerminal(a.err), label: source}
	show := func(p inference.Progress) { bar.show(p.Status, p.Done, p.Total) }
	err := server.Pull(ctx, source, inference.PullOptions{Insecure: insecure, OnProgress: show})
	bar.end()
	if err != nil || m.Digest == "" {
		return "pulled", err
	}

	held, err := holds()
	if err == nil && !held {
		err = fmt.Errorf("%s now has other weights than the network's %s; get those from the coordinator's operator, "+
			"or have the new ones admitted", source, m.Digest)
	}
	return "pulled", err
}

func (a *app) printPulled(results []pulled) {
	if len(results) == 0 {
		a.say("The network has admitted no model yet.")
	}
	for _, r := range results {
		switch {
		case r.Error != "":
			a.say("FAILED   %s: %s", r.Name, r.Error)
		case r.Digest == "":
			a.say("%-7s  %s, which is not one of the network's models", r.Status, r.Name)
		default:
			a.say("%-7s  %s, with the network's weights", r.Status, r.Name)
		}
	}
}
