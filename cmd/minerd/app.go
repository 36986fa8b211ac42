package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
)

// app is what all commands share.
type app struct {
	out, err io.Writer
	in       io.Reader

	dir, configFile string
	settings        []string
	json            bool
	// began is set once the flags and arguments have been accepted.
	began bool
}

// runner is the body of a command. It gets the arguments that are not flags.
type runner func(ctx context.Context, args []string) error

// command builds a command. The first line of help is its summary.
func (a *app) command(use, help string, args cobra.PositionalArgs, run runner) *cobra.Command {
	summary, _, _ := strings.Cut(help, "\n")
	return &cobra.Command{
		Use:   use,
		Short: summary,
		Long:  help,
		Args:  args,
		RunE: func(cmd *cobra.Command, args []string) error {
			a.began = true
			return run(cmd.Context(), args)
		},
	}
}

// group builds a command that only has subcommands. Calling it without one is a wrong call.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, RunE: func(_ *cobra.Command, args []string) error {
		names := make([]string, len(commands))
		for i, c := range commands {
			names[i] = c.Name()
		}
		if len(args) > 0 {
			return fmt.Errorf("%s has no command %q; it has %s", use, args[0], strings.Join(names, ", "))
		}
		return fmt.Errorf("%s needs a command: %s", use, strings.Join(names, ", "))
	}}
	cmd.AddCommand(commands...)
	return cmd
}

// shortcut adds a flag that stands for --set key=VALUE.
func (a *app) shortcut(cmd *cobra.Command, name, key, usage string) {
	cmd.Flags().Func(name, usage, func(value string) error {
		a.settings = append(a.settings, key+"="+value)
		return nil
	})
}

func (a *app) engineFlags(cmd *cobra.Command) {
	const usage = "the `URL` of an Ollama, a llama-server or a vLLM, or a kind of engine: ollama, builtin or none"
	cmd.Flags().Func("engine", usage, func(value string) error {
		if strings.ContainsAny(value, ":.") {
			a.settings = append(a.settings, "engine.kind="+node.EngineOllama, "engine.url="+value)
		} else {
			a.settings = append(a.settings, "engine.kind="+value)
		}
		return nil
	})
	cmd.Flags().Func("ollama", "Ollama's `URL` (default OLLAMA_HOST, else 127.0.0.1:11434)", func(value string) error {
		// An engine.url from the config file would otherwise win over the flag.
		a.settings = append(a.settings, "engine.url=", "engine.ollama_url="+value)
		return nil
	})
}

// config loads the node's settings, with the overrides that the flags have made.
func (a *app) config() (node.Config, error) {
	overrides := a.settings
	if a.dir != "" {
		overrides = append([]string{"dir=" + a.dir}, overrides...)
	}
	c, err := node.LoadConfig(node.Sources{File: a.configFile, Environment: os.Environ(), Overrides: overrides})
	return c, wrong(err)
}

// nodeData is a node's data, open for one command.
type nodeData struct {
	node.Config
	folder *datadir.Folder
	store  *store.Store
}

// withStore runs fn on the node's database. Unless role is anyRole, the node must have that role.
func (a *app) withStore(ctx context.Context, role string, fn func(nodeData) error) error {
	c, err := a.config()
	if err != nil {
		return err
	}
	folder, err := datadir.Open(c.Dir)
	if err != nil {
		return err
	}
	if role != anyRole && !c.Has(role) {
		return wrongf("the node in %s is not a %s; name that one's folder with --dir", c.Dir, role)
	}

	db, err := folder.Store(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	return fn(nodeData{Config: c, folder: folder, store: db})
}

const anyRole = ""

func (a *app) logger(c node.LogConfig) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(c.Level)) // Validate has checked the level.
	if c.Format == "json" {
		return slog.New(slog.NewJSONHandler(a.err, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(a.err, &slog.HandlerOptions{Level: level}))
}
