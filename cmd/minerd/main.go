// Command minerd runs a node of a verified inference network, and works with its receipts and evidence.
//
// This package holds flags and printing, with a file for each command or group of commands. The work is done by
// package node and the packages under internal/ops.
package main

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/libp2p/go-libp2p/gologshim"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/base/heap"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// The exit statuses.
const (
	exitFailed    = 1
	exitWrongCall = 2
)

// wrong marks an error as a wrong call: one in what the user typed or pointed to. A nil error stays nil.
func wrong(err error) error { return wrongcall.Mark(err) }

func wrongf(format string, args ...any) error { return wrongcall.Errorf(format, args...) }

// errReported is a failed check that the command's output has already described.
var errReported = errors.New("a check failed")

func main() {
	// QUIC's warning about small buffers concerns only speed, and would bypass the log.
	// docs/operators.md has the remedy.
	_ = os.Setenv("QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING", "true")
	if os.Getenv("GOLOG_LOG_LEVEL") == "" {
		gologshim.SetDefaultHandler(slog.DiscardHandler)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.
	go heap.Pace(ctx)
	os.Exit(execute(ctx))
}

func execute(ctx context.Context) int {
	a := &app{out: os.Stdout, err: os.Stderr, in: os.Stdin}
	cmd, err := a.root().ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return exitFailed
	}
	a.warn("minerd: %s", text.Printable(err.Error()))
	if !a.began {
		a.warn("See `%s --help`.", cmd.CommandPath())
	}
	if !a.began || isWrongCall(err) {
		return exitWrongCall
	}
	return exitFailed
}

// isWrongCall reports whether an error calls for exitWrongCall. A service is not started again after that status, so
// trouble that can pass by itself does not count.
func isWrongCall(err error) bool {
	for _, passing := range []error{datadir.ErrBusy, syscall.ENOSPC, syscall.EDQUOT, syscall.EIO} {
		if errors.Is(err, passing) {
			return false
		}
	}
	return wrongcall.Is(err) || errors.Is(err, datadir.ErrNew)
}

// outliveReaders keeps a closed pipe from ending the process, and makes it an error like any other.
// It is for a command that has work to finish or files to remove.
func outliveReaders() { signal.Ignore(syscall.SIGPIPE) }

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:           "minerd",
		Short:         "Inference on a network of Ollama machines, with results that can be checked",
		Version:       node.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}

	flags := root.PersistentFlags()
	flags.StringVar(&a.dir, "dir", "", "the node's data `folder` (default ~/.minerd)")
	flags.StringVar(&a.configFile, "config", "", "the config `file` (default minerd.toml in the data folder)")
	flags.Func("set", "override a setting, as `KEY=VALUE`", func(setting string) error {
		a.settings = append(a.settings, setting)
		return nil
	})
	flags.BoolVar(&a.json, "json", false, "print JSON")

	addSection(root, "Try it:", a.demo(), a.devnet(), a.submit(), a.mcp(), a.bench())
	addSection(root, "Run a node:", a.init(), a.invite(), a.run(), a.status(), a.doctor(), a.model(), a.scorer(),
		a.showConfig(), a.backup(), a.restore())
	addSection(root, "Watch it:", a.dashboard(), a.metrics())
	addSection(root, "Manage a coordinator:", a.calibrate(), a.key(), a.auditors())
	addSection(root, "Money and reputation:", append(a.accountCommands(), a.ledger())...)
	addSection(root, "Settle on a chain:", a.settle(), a.cashOut(), a.claims(), a.zk())
	addSection(root, "Check results:", a.receipt(), a.attestation(), a.trust(), a.evidence(), a.audit())
	root.AddCommand(a.version())
	return root
}

// addSection adds commands that the help lists under one title.
func addSection(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}
