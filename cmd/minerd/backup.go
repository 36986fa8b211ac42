package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/ops/backup"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

func (a *app) backup() *cobra.Command {
	const help = `Write the data folder to one file, whether or not the node is running
The file holds the node's keys, and prompts, unencrypted. With - it goes to standard output, ` +
		"for a program that encrypts."

	var options backup.Options
	cmd := a.command("backup FILE", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		summary, err := a.writeBackup(ctx, args[0], options)
		if err != nil {
			return err
		}
		return a.report(summary, func() {
			a.say("Backed up %s: %s.", summary.Node, listFiles(summary.Files))
			if len(summary.Skipped) > 0 {
				a.say("Left out, since they are not files: %s.", listFiles(summary.Skipped))
			}
		})
	})
	cmd.Flags().BoolVar(&options.KeysOnly, "keys-only", false,
		"leave out the databases: a small file that is all a miner needs to keep its balance and reputation")
	return cmd
}

func (a *app) writeBackup(ctx context.Context, file string, options backup.Options) (*backup.Summary, error) {
	c, err := a.config()
	if err != nil {
		return nil, err
	}
	folder, err := datadir.Open(c.Dir)
	if err != nil {
		return nil, err
	}
	options.Roles = c.Roles

	if file == "-" {
		if isTerminal(a.out) {
			return nil, wrongf("a backup is not for a terminal; name a file, or pipe it to a program")
		}
		outliveReaders()

		// The backup takes standard output, so the command's report goes to standard error.
		stdout := a.out
		a.out = a.err
		options.Scratch = c.Dir
		return backup.Write(ctx, stdout, folder, options)
	}

	if err := checkBackupPath(file, c.Dir); err != nil {
		return nil, err
	}
	options.Scratch = filepath.Dir(file)
	var summary *backup.Summary
	err = datadir.Write(file, func(w io.Writer) (err error) {
		summary, err = backup.Write(ctx, w, folder, options)
		return err
	})
	return summary, err
}

func checkBackupPath(file, dir string) error {
	if datadir.Exists(file, "") {
		return wrongf("%s exists, and a backup replaces nothing; choose another name", file)
	}
	if info, err := os.Stat(filepath.Dir(file)); err != nil || !info.IsDir() {
		return wrongf("there is no folder %s to write the backup in", filepath.Dir(file))
	}
	if within(filepath.Dir(file), dir) {
		return wrongf("%s would be lost with the data folder that it is in; put it elsewhere", file)
	}
	return nil
}

// within reports whether the folder inner is the folder outer or lies in it, whatever links lead to either.
func within(inner, outer string) bool {
	want, err := os.Stat(outer)
	if err != nil {
		return false
	}
	dir, err := filepath.Abs(inner)
	if err != nil {
		return false
	}
	dir, err = filepath.EvalSymlinks(dir)
	if err != nil {
		return false
	}

	for {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, want) {
			return true
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return false
		}
		dir = parent
	}
}

func listFiles(names []string) string {
	const most = 12
	if len(names) > most {
		return strings.Join(names[:most], ", ") + " and more"
	}
	return strings.Join(names, ", ")
}

func (a *app) restore() *cobra.Command {
	const help = `Put a backup into the data folder
It checks the whole file first, and replaces nothing that is there. - is standard input.`

	var keysOnly bool
	cmd := a.command("restore FILE", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		return a.restoreBackup(ctx, args[0], keysOnly)
	})
	cmd.Flags().BoolVar(&keysOnly, "keys-only", false, "leave out the databases, as when only a key was lost")
	return cmd
}

func (a *app) restoreBackup(ctx context.Context, path string, keysOnly bool) error {
	c, err := a.config()
	if err != nil {
		return err
	}

	from := a.in
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return wrong(err)
		}
		defer file.Close()
		from = file
	}

	summary, err := backup.Restore(ctx, from, c.Dir, keysOnly)
	if errors.Is(err, backup.ErrUnusable) || errors.Is(err, backup.ErrOccupied) {
		return wrongf("%s: %w", path, err)
	}
	if err != nil {
		return err
	}
	return a.report(summary, func() { a.printRestored(summary, c.Dir) })
}

func (a *app) printRestored(s *backup.Summary, dir string) {
	if len(s.Different) > 0 {
		a.say("Not as in the backup; move one aside and restore again to get the backup's: %s.", listFiles(s.Different))
	}
	if len(s.Files) == 0 {
		a.say("%s has all of these files already.", dir)
		return
	}

	takenAt := time.UnixMilli(s.TakenAt).Format(time.DateTime)
	a.say("Restored %s as of %s into %s: %s.", s.Node, takenAt, dir, listFiles(s.Files))
	if len(s.Skipped) > 0 {
		a.say("Kept as they were: %s.", listFiles(s.Skipped))
	}

	mayFork := slices.Contains(s.Roles, node.RoleCoordinator) && datadir.Exists(dir, datadir.RestoredFile)
	switch {
	case mayFork && s.KeysOnly:
		a.say("This is a coordinator without its books, so it will not start until you accept their loss.")
	case mayFork:
		a.say("Start it with `minerd run`, at its old address. " +
			"It will ask its members whether it has signed anything since.")
	default:
		a.say("Start it with `minerd run`.")
	}
}
