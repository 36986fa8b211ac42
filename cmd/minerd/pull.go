package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/pull"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// pullFlags are the flags of `model pull`.
type pullFlags struct {
	join          string
	all, insecure bool
}

func (a *app) modelPull() *cobra.Command {
	const help = `Have Ollama download models, and check that their weights are the network's
A name that the network does not use goes to Ollama as it is. A running miner serves a new model within seconds.`

	var f pullFlags
	run := func(ctx context.Context, names []string) error { return a.pullModels(ctx, f, names) }
	cmd := a.command("pull NAME... | --all", help, cobra.ArbitraryArgs, run)

	flags := cmd.Flags()
	flags.BoolVar(&f.all, "all", false, "pull every model of the network that is not here")
	flags.BoolVar(&f.insecure, "insecure", false, "allow a registry without TLS")
	flags.StringVar(&f.join, "join", "",
		"take the models from this `invite`'s network, without joining it (default MINERD_JOIN)")
	a.engineFlags(cmd)
	return cmd
}

func (a *app) pullModels(ctx context.Context, f pullFlags, names []string) error {
	named := len(names) > 0
	if f.all == named {
		return wrongf("name the models to pull, or pass --all for every one of the network's")
	}
	c, err := a.config()
	if err != nil {
		return err
	}
	engine, err := c.Engine.Connect()
	if err != nil {
		return wrong(err)
	}
	server, ok := engine.(pull.Engine)
	if !ok {
		return wrongf("only Ollama pulls models, and engine.kind is %s", c.Engine.Kind)
	}
	wanted, err := a.modelsToPull(ctx, c, f, names)
	if err != nil {
		return err
	}

	results := []pull.Result{}
	for _, m := range wanted {
		bar := &progressBar{out: a.err, live: isTerminal(a.err), label: pull.Source(m)}
		show := func(p inference.Progress) { bar.show(p.Status, p.Done, p.Total) }
		result := pull.Model(ctx, server, m, inference.PullOptions{Insecure: f.insecure, OnProgress: show})
		bar.end()
		if ctx.Err() != nil {
			return errors.New("interrupted; pull again to go on from here")
		}
		results = append(results, result)
	}

	failed := slices.ContainsFunc(results, func(r pull.Result) bool { return r.Status == pull.Failed })
	return a.reportCheck(!failed, map[string]any{"models": results}, func() { a.printPulled(results) })
}

func (a *app) modelsToPull(ctx context.Context, c node.Config, f pullFlags, names []string) ([]task.Model, error) {
	invite, err := a.readInvite(f.join)
	if err != nil {
		return nil, err
	}
	admitted, err := pull.NetworkModels(ctx, c, invite, func(err error) { a.warn("minerd: %s", err) })
	if f.all {
		return admitted, err
	}

	// Models can be pulled by name before there is a node.
	if err != nil && !errors.Is(err, datadir.ErrNew) {
		return nil, err
	}
	return pull.Pick(admitted, names), nil
}

func (a *app) printPulled(results []pull.Result) {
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
