// Command minerd runs a node of a verified inference network, and works with its receipts and evidence.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/libp2p/go-libp2p/gologshim"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/base/heap"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// The exit statuses.
const (
	exitFailed    = 1
	exitWrongCall = 2
)

// wrongCall is an error in what the user typed or pointed to, as opposed to a check that failed.
type wrongCall struct{ error }

func (w wrongCall) Unwrap() error { return w.error }

func wrong(err error) error {
	if err == nil {
		return nil
	}
	return wrongCall{err}
}

func wrongf(format string, args ...any) error { return wrongCall{fmt.Errorf(format, args...)} }

// errReported is a failed check that the command's output has already described.
var errReported = errors.New("a check failed")

func main() {
	// The warning is about speed alone, and would bypass the log. docs/operators.md has the remedy.
	_ = os.Setenv("QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING", "true")
	if os.Getenv("GOLOG_LOG_LEVEL") == "" {
		gologshim.SetDefaultHandler(slog.DiscardHandler)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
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

// isWrongCall leaves out trouble that can pass by itself, since a service is not started again after a wrong call.
func isWrongCall(err error) bool {
	for _, passing := range []error{datadir.ErrBusy, syscall.ENOSPC, syscall.EDQUOT, syscall.EIO} {
		if errors.Is(err, passing) {
			return false
		}
	}
	return errors.As(err, new(wrongCall)) || errors.Is(err, datadir.ErrNew)
}

// outliveReaders makes a closed pipe an error like any other, for a command that has work to finish or files to remove.
func outliveReaders() { signal.Ignore(syscall.SIGPIPE) }

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use: "minerd", Short: "Inference on a network of Ollama machines, with results that can be checked",
		Version: node.Version(), SilenceErrors: true, SilenceUsage: true,
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.dir, "dir", "", "the node's data `folder` (default ~/.minerd)")
	flags.StringVar(&a.configFile, "config", "", "the config `file` (default minerd.toml in the data folder)")
	flags.Func("set", "override a setting, as `KEY=VALUE`", func(setting string) error {
		a.settings = append(a.settings, setting)
		return nil
	})
	flags.BoolVar(&a.json, "json", false, "print JSON")
	for _, section := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Try it:", []*cobra.Command{a.demo(), a.devnet(), a.submit(), a.mcp(), a.bench()}},
		{"Run a node:", []*cobra.Command{a.init(), a.invite(), a.run(), a.status(), a.doctor(), a.model(), a.scorer(), a.showConfig(), a.backup(), a.restore()}},
		{"Watch it:", a.watchCommands()},
		{"Manage a coordinator:", []*cobra.Command{a.calibrate(), a.key(), a.auditors()}},
		{"Money and reputation:", append(a.accountCommands(), a.ledger())},
		{"Settle on a chain:", a.settlementCommands()},
		{"Check results:", []*cobra.Command{a.receipt(), a.attestation(), a.trust(), a.evidence(), a.audit()}},
	} {
		root.AddGroup(&cobra.Group{ID: section.title, Title: section.title})
		for _, cmd := range section.commands {
			cmd.GroupID = section.title
			root.AddCommand(cmd)
		}
	}
	root.AddCommand(a.version())
	return root
}
