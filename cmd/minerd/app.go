package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/base/text"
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

// command builds a command. The first line of help is its summary.
func (a *app) command(use, help string, args cobra.PositionalArgs, run func(ctx context.Context, args []string) error) *cobra.Command {
	short, _, _ := strings.Cut(help, "\n")
	return &cobra.Command{Use: use, Short: short, Long: help, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
		a.began = true
		return run(cmd.Context(), args)
	}}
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

func (a *app) config() (node.Config, error) {
	overrides := a.settings
	if a.dir != "" {
		overrides = append([]string{"dir=" + a.dir}, overrides...)
	}
	c, err := node.LoadConfig(node.Sources{File: a.configFile, Environment: os.Environ(), Overrides: overrides})
	return c, wrong(err)
}

// site is a node's data, open for one command.
type site struct {
	node.Config
	folder *datadir.Folder
	store  *store.Store
}

// withStore runs fn on the node's database. role, if not empty, is one that the node must have.
func (a *app) withStore(ctx context.Context, role string, fn func(site) error) (err error) {
	var s site
	if s.Config, err = a.config(); err != nil {
		return err
	}
	if s.folder, err = datadir.Open(s.Dir); err != nil {
		return err
	}
	if role != "" && !s.Has(role) {
		return wrongf("the node in %s is not a %s; name that one's folder with --dir", s.Dir, role)
	}
	if s.store, err = s.folder.Store(ctx); err != nil {
		return err
	}
	defer s.store.Close()
	return fn(s)
}

func (a *app) logger(c node.LogConfig) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(c.Level)) // the config is valid
	if c.Format == "json" {
		return slog.New(slog.NewJSONHandler(a.err, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(a.err, &slog.HandlerOptions{Level: level}))
}

// readFile is readText that also mends a named file of JSON which has been pasted. The standard input may be a prompt.
func (a *app) readFile(path string) ([]byte, error) {
	data, err := a.readText(path)
	if err != nil {
		return data, err
	}
	if data, err = text.TidyJSON(data); err != nil {
		return nil, wrongf("%s: %w", path, err)
	}
	return data, nil
}

// readText reads a text file that the user named, or with "-" the standard input.
func (a *app) readText(path string) (data []byte, err error) {
	if path == "-" {
		data, err = text.Read(a.in)
	} else {
		data, err = text.ReadFile(path)
	}
	return data, wrong(err)
}

// say and warn print a line. Whatever it quotes cannot steer the terminal.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.out, text.Printable(fmt.Sprintf(format, args...)))
}

func (a *app) warn(format string, args ...any) {
	_, _ = fmt.Fprintln(a.err, text.Printable(fmt.Sprintf(format, args...)))
}

// report prints a value as one line of JSON, or else has it printed for people.
func (a *app) report(v any, forPeople func()) error {
	if !a.json {
		forPeople()
		return nil
	}
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	// JSON leaves some control characters as they are. Printable's escapes are JSON's too.
	_, err := io.WriteString(a.out, text.Printable(line.String()))
	return err
}

// table prints rows in columns.
func (a *app) table(rows [][]any) {
	w := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = text.Line(fmt.Sprint(cell), 400)
		}
		_, _ = fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	_ = w.Flush()
}

// short abbreviates a node's ID to the part that differs.
func short(id string) string { return "…" + id[max(0, len(id)-6):] }
