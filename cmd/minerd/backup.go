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
	var o backup.Options
	cmd := a.command("backup FILE", `Write the data folder to one file, whether or not the node is running
The file holds the node's keys, and prompts, unencrypted. With - it goes to standard output, for a program that encrypts.`, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		f, err := datadir.Open(c.Dir)
		if err != nil {
			return err
		}
		var s *backup.Summary
		file := args[0]
		to := a.out
		write := func(w io.Writer) (err error) {
			s, err = backup.Write(ctx, w, f, o)
			return err
		}
		o.Roles = c.Roles
		o.Scratch = filepath.Dir(file)
		if file == "-" {
			if isTerminal(to) {
				return wrongf("a backup is not for a terminal; name a file, or pipe it to a program")
			}
			outliveReaders()
			a.out = a.err
			o.Scratch = c.Dir
			err = write(to)
		} else if err = checkBackupPath(file, c.Dir); err == nil {
			err = datadir.Write(file, write)
		}
		if err != nil {
			return err
		}
		return a.report(s, func() {
			a.say("Backed up %s: %s.", s.Node, listFiles(s.Files))
			if len(s.Skipped) > 0 {
				a.say("Left out, since they are not files: %s.", listFiles(s.Skipped))
			}
		})
	})
	cmd.Flags().BoolVar(&o.KeysOnly, "keys-only", false, "leave out the databases: a small file that is all a miner needs to keep its balance and reputation")
	return cmd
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

// within reports whether one folder is another or lies in it, whatever links lead to them.
func within(inner, outer string) bool {
	want, err := os.Stat(outer)
	inner, absErr := filepath.Abs(inner)
	inner, linkErr := filepath.EvalSymlinks(inner)
	for last := ""; errors.Join(err, absErr, linkErr) == nil && inner != last; last, inner = inner, filepath.Dir(inner) {
		if info, err := os.Stat(inner); err == nil && os.SameFile(info, want) {
			return true
		}
	}
	return false
}

func listFiles(names []string) string {
	const most = 12
	if len(names) > most {
		return strings.Join(names[:most], ", ") + " and more"
	}
	return strings.Join(names, ", ")
}

func (a *app) restore() *cobra.Command {
	var keysOnly bool
	cmd := a.command("restore FILE", `Put a backup into the data folder
It checks the whole file first, and replaces nothing that is there. - is standard input.`, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		from := a.in
		if args[0] != "-" {
			file, err := os.Open(args[0])
			if err != nil {
				return wrong(err)
			}
			defer file.Close()
			from = file
		}
		s, err := backup.Restore(ctx, from, c.Dir, keysOnly)
		if errors.Is(err, backup.ErrUnusable) || errors.Is(err, backup.ErrOccupied) {
			return wrongf("%s: %w", args[0], err)
		} else if err != nil {
			return err
		}
		return a.report(s, func() { a.printRestored(s, c.Dir) })
	})
	cmd.Flags().BoolVar(&keysOnly, "keys-only", false, "leave out the databases, as when only a key was lost")
	return cmd
}

func (a *app) printRestored(s *backup.Summary, dir string) {
	if len(s.Different) > 0 {
		a.say("Not as in the backup; move one aside and restore again to get the backup's: %s.", listFiles(s.Different))
	}
	if len(s.Files) == 0 {
		a.say("%s has all of these files already.", dir)
		return
	}
	a.say("Restored %s as of %s into %s: %s.", s.Node, time.UnixMilli(s.TakenAt).Format(time.DateTime), dir, listFiles(s.Files))
	if len(s.Skipped) > 0 {
		a.say("Kept as they were: %s.", listFiles(s.Skipped))
	}
	switch coordinator := slices.Contains(s.Roles, node.RoleCoordinator) && datadir.Exists(dir, datadir.RestoredFile); {
	case coordinator && s.KeysOnly:
		a.say("This is a coordinator without its books, so it will not start until you accept their loss.")
	case coordinator:
		a.say("Start it with `minerd run`, at its old address. It will ask its members whether it has signed anything since.")
	default:
		a.say("Start it with `minerd run`.")
	}
}
