package main

import (
	"context"
	"errors"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference/scorer"
	"github.com/minerd/minerd/inference/scorer/install"
	"github.com/minerd/minerd/node"
)

func (a *app) scorer() *cobra.Command {
	cmd := group("scorer", "Set up and try the scorer, which says how likely a model finds an answer",
		a.scorerInstall(), a.scorerScore())

	// Added apart, so that the group does not name it among its commands.
	serve := a.command("serve", "Be the scorer's child process", cobra.NoArgs, func(context.Context, []string) error {
		return wrong(scorer.Serve())
	})
	serve.Hidden = true
	cmd.AddCommand(serve)
	return cmd
}

// installed is the outcome of `scorer install`. Backend is empty for one from files.
type installed struct {
	Folder  string `json:"folder"`
	Backend string `json:"backend,omitempty"`
	scorer.Library
}

func (a *app) scorerInstall() *cobra.Command {
	const help = `Get llama.cpp's library for this machine's GPU, checked by hash
It goes into the data folder, where a node finds it without a restart.`

	var options install.Options
	cmd := a.command("install", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.installScorer(ctx, options)
	})
	cmd.Flags().StringVar(&options.Backend, "backend", "",
		"the `build` to get: cpu, cuda, cuda13, vulkan or metal (default: by this machine's GPU)")
	cmd.Flags().StringArrayVar(&options.From, "from", nil,
		"install from this `archive`, with no download; repeat it to add the release's manifest")
	cmd.MarkFlagsMutuallyExclusive("backend", "from")
	return cmd
}

func (a *app) installScorer(ctx context.Context, options install.Options) error {
	c, err := a.config()
	if err != nil {
		return err
	}
	options.Folder = c.ScorerInstallFolder()
	if options.Backend == "" && len(options.From) == 0 {
		options.Backend = install.Backend(hasNVIDIACard(c.GPU))
	}

	bar := &progressBar{out: a.err, live: isTerminal(a.err)}
	options.OnProgress = func(p install.Progress) {
		bar.label = p.File
		bar.show("downloading", p.Done, p.Total)
	}
	library, err := install.Install(ctx, options)
	bar.end()
	if errors.Is(err, install.ErrChoice) {
		return wrong(err)
	}
	if err != nil {
		return err
	}

	wantsGPU := options.Backend != "" && options.Backend != install.CPU
	if wantsGPU && !slices.ContainsFunc(library.Devices, func(d scorer.Device) bool { return d.GPU }) {
		a.warn("minerd: the %s build found no GPU, and will use the CPU; install its runtime, or try another --backend",
			options.Backend)
	}
	if c.ScorerLibrary() != options.Folder {
		a.warn("minerd: scorer.library names %s; unset it to use this installation", c.ScorerLibrary())
	}

	return a.report(installed{Folder: options.Folder, Backend: options.Backend, Library: library}, func() {
		a.say("Installed llama.cpp %s in %s. It can use:", scorer.Version, options.Folder)
		for _, device := range library.Devices {
			a.say("  %s, with %s", device.Name, humanize.IBytes(device.MemoryBytes))
		}
		a.say("`minerd doctor` tries it on a model.")
	})
}

func hasNVIDIACard(c node.GPUConfig) bool {
	if !c.Enabled {
		return false
	}
	monitor := gpu.Open(gpu.Options{Library: c.Library})
	defer monitor.Close()
	return len(monitor.Status().Devices) > 0
}
