package main

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
)

// maxLocalMiners is how many miners one process will run.
const maxLocalMiners = 256

func checkMinersFlag(cmd *cobra.Command, miners int) error {
	if cmd.Flags().Changed("miners") && (miners < 1 || miners > maxLocalMiners) {
		return wrongf("--miners must be from 1 to %d", maxLocalMiners)
	}
	return nil
}

func (a *app) devnet() *cobra.Command {
	const help = `Run a coordinator, miners and an auditor in one process, until stopped
All on loopback. It resumes from DIR, which is also the coordinator's data folder for other commands.`

	var o devnet.Options
	var ollamas []string
	var templateFile string
	var cmd *cobra.Command
	cmd = a.command("devnet --dir DIR", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		o.Engines = append(ollamas, o.Engines...)
		if a.dir == "" {
			return wrongf("a devnet needs a folder of its own: pass --dir DIR")
		}
		if len(o.Engines) > 0 && o.Model == "" {
			return wrongf("--engine or --ollama needs --model NAME, a model that each of them has")
		}
		if err := checkMinersFlag(cmd, o.Miners); err != nil {
			return err
		}
		return a.runDevnet(ctx, o, templateFile)
	})

	flags := cmd.Flags()
	flags.StringVar(&o.API, "api", node.DefaultConfig().API.Listen, "the coordinator's HTTP `HOST:PORT`")
	flags.IntVar(&o.Miners, "miners", 0, "how many miners (default 3, or as many as last time)")
	flags.StringSliceVar(&o.Engines, "engine", nil,
		"`URLs` of Ollama, llama-server or vLLM, given to the miners in turn; the first is also the reference engine")
	flags.StringSliceVar(&ollamas, "ollama", nil, "the same as --engine, for `URLs`")
	flags.StringVar(&o.Model, "model", "", "the model's `name` on the first engine")
	flags.StringVar(&templateFile, "template", "", templateUsage)
	flags.BoolVar(&o.NoReference, "no-reference", false,
		"give the coordinator no engine, so that miners do the replays")
	return cmd
}

func (a *app) runDevnet(ctx context.Context, o devnet.Options, templateFile string) error {
	c, err := a.devnetConfig(o.API)
	if err != nil {
		return wrong(err)
	}
	o.Template, err = a.readTemplate(templateFile)
	if err != nil {
		return err
	}
	o.Dir = a.dir
	o.Overrides = a.settings
	o.Log = a.logger(c.Log)

	d, err := devnet.Start(ctx, o)
	if err != nil {
		return wrongIfUnknown(err)
	}
	if len(o.Engines) > 0 && d.Miners[0].Embedder == (builtin.Lexical{}).Name() {
		a.warn("No engine has an embedding model, so texts are compared by the built-in lexical embedder. "+
			"`ollama pull %s` adds one.", ollama.DefaultEmbeddingModel)
	}

	if err := a.reportDevnet(ctx, d); err != nil {
		return errors.Join(err, d.Close())
	}
	<-ctx.Done()
	return d.Close()
}

// devnetConfig applies the flags to the defaults. That checks the flags before any node is made, and gives the log's
// settings. A devnet logs only warnings unless it is told otherwise.
func (a *app) devnetConfig(apiListen string) (node.Config, error) {
	c := node.DefaultConfig()
	c.Log.Level = "warn"
	for _, setting := range append(a.settings, "api.listen="+apiListen) {
		key, value, _ := strings.Cut(setting, "=")
		if err := c.Set(key, value); err != nil {
			return c, err
		}
	}
	return c, c.Validate()
}

func (a *app) reportDevnet(ctx context.Context, d *devnet.Devnet) error {
	var link string
	err := a.withStore(ctx, anyRole, func(s nodeData) (err error) {
		link, err = dashboard.Link(ctx, s.store.KeyStore, s.folder.Self(), d.API, time.Now())
		return err
	})
	if err != nil {
		return err
	}

	running := struct {
		devnet.Info
		Dashboard string `json:"dashboard"`
	}{d.Info, link}
	return a.report(running, func() {
		a.say("A coordinator, %d miners and an auditor are serving %s. In another terminal:\n", len(d.Miners), d.Model)
		a.say("    export MINERD_API_KEY=%s\n    minerd submit --api %s \"Why is the sky blue?\"\n", d.APIKey, d.API)
		a.say("Its dashboard is at %s", link)
		a.say("For a miner's, run `minerd dashboard --dir %s`.", filepath.Join(a.dir, "miners", "1"))
		a.say("Receipts verify against %s. Ctrl-C stops the network.", d.TrustFile)
	})
}
