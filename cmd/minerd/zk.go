package main

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/storage/datadir"
)

func (a *app) proofCommands() []*cobra.Command {
	return []*cobra.Command{a.claims(), group("zk", "Work with receipts' zero-knowledge proofs", a.zkSetup(), a.zkAdd(), a.zkProve(), a.zkExport())}
}

func (a *app) zkSetup() *cobra.Command {
	var out string
	var c zk.Circuit
	cmd := a.command("setup --out FOLDER", `Make a proving key, a registry and a verification key for snarkjs
The set-up is yours alone: whoever trusts these proofs trusts that you did not keep its random values.`, cobra.NoArgs, func(context.Context, []string) error {
		prover, err := zk.Setup(c.ID, c.Version)
		if err != nil {
			return wrong(err)
		}
		var registry zk.Registry
		if _, err := registry.Add(prover.Circuit()); err != nil {
			return err
		}
		return a.writeNew(out, map[string]any{"proving-key.json": prover, "circuits.json": registry, "verification_key.json": prover.Circuit().Key})
	})
	outFlag(cmd, &out)
	circuitFlags(cmd, &c, "MinerdReceipt")
	return cmd
}

func (a *app) zkAdd() *cobra.Command {
	var file string
	var c zk.Circuit
	cmd := a.command("add --circuits FILE --circuit-id ID KEY", `Add a verification key of snarkjs to a registry
The registry is made if it does not exist. A version of a circuit keeps its first key.`, cobra.ExactArgs(1), func(_ context.Context, args []string) (err error) {
		registry, err := readAs(a, file, zk.ParseRegistry)
		if errors.Is(err, fs.ErrNotExist) {
			registry = new(zk.Registry)
		} else if err != nil {
			return err
		}
		if c.Key, err = a.readFile(args[0]); err != nil {
			return err
		}
		hash, err := registry.Add(c)
		if err != nil {
			return wrongf("%s: %w", args[0], err)
		}
		if err := writePublic(file, registry); err != nil {
			return wrong(err)
		}
		return a.report(map[string]string{"verification_key_hash": hash}, func() { a.say("Registered version %d of %q with the key %s.", c.Version, c.ID, hash) })
	})
	cmd.Flags().StringVar(&file, "circuits", "", "the registry's `file`")
	cmd.Flags().BoolVar(&c.Unbound, "unbound", false, "do not compare the public signals with the receipt, so that a proof may be another receipt's")
	circuitFlags(cmd, &c, "")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("circuits"), cmd.MarkFlagRequired("circuit-id")))
	return cmd
}

func (a *app) zkProve() *cobra.Command {
	var key string
	cmd := a.command("prove --key FILE RECEIPT", `Print an unsigned receipt with a proof added
This is for receipts that you issue and sign yourself. A miner with a proving key proves its own.`, cobra.ExactArgs(1), func(_ context.Context, args []string) error {
		receipt, err := a.oneReceipt(args[0], "")
		if err != nil {
			return err
		}
		prover, err := readAs(a, key, zk.ParseProver)
		if err != nil {
			return err
		}
		if receipt, err = prover.Prove(receipt, time.Now()); err != nil {
			return wrongf("%s: %w", args[0], err)
		}
		a.json = true
		return a.report(receipt, nil)
	})
	cmd.Flags().StringVar(&key, "key", "", "the proving key's `file`")
	cobra.CheckErr(cmd.MarkFlagRequired("key"))
	return cmd
}

func (a *app) zkExport() *cobra.Command {
	var out, id string
	cmd := a.command("export --out FOLDER RECEIPT", `Write a receipt's proof as proof.json and public.json, for snarkjs
Check them with: snarkjs groth16 verify verification_key.json public.json proof.json`, cobra.ExactArgs(1), func(_ context.Context, args []string) error {
		receipt, err := a.oneReceipt(args[0], id)
		if err != nil {
			return err
		}
		proof, public, err := zk.Export(receipt)
		if err != nil {
			return wrongf("%s: %w", args[0], err)
		}
		return a.writeNew(out, map[string]any{"proof.json": proof, "public.json": public})
	})
	outFlag(cmd, &out)
	cmd.Flags().StringVar(&id, "receipt-id", "", "which receipt, if the file has several")
	return cmd
}

func outFlag(cmd *cobra.Command, out *string) {
	cmd.Flags().StringVar(out, "out", "", "the `folder` to write to; no file in it is replaced")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
}

func circuitFlags(cmd *cobra.Command, c *zk.Circuit, id string) {
	cmd.Flags().StringVar(&c.ID, "circuit-id", id, "the circuit's `name` in receipts")
	cmd.Flags().Int64Var(&c.Version, "circuit-version", 1, "its version there")
}

// oneReceipt reads the receipt with an id from a file, or with "" its only one.
func (a *app) oneReceipt(path, id string) (*attest.Receipt, error) {
	all, err := readAs(a, path, attest.SplitReceipts)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, raw := range all {
		r, err := attest.ParseReceipt(raw)
		if err != nil {
			return nil, wrongf("%s: %w", path, err)
		}
		if r.Fields().ReceiptID == id || id == "" && len(all) == 1 {
			return r, nil
		}
		ids = append(ids, r.Fields().ReceiptID)
	}
	return nil, wrongf("%s has %d receipts, starting with %.64q; give a file with one, or name one with export's --receipt-id", path, len(ids), ids[:min(len(ids), 9)])
}

// writeNew writes values as JSON files in a folder, unless one of them exists, and reports their paths.
func (a *app) writeNew(dir string, files map[string]any) error {
	var paths []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		paths = append(paths, filepath.Join(dir, name))
		if datadir.Exists(dir, name) {
			return wrongf("%s exists, and is not replaced; give another --out", filepath.Join(dir, name))
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return wrongf("--out: %w", err)
	}
	for _, path := range paths {
		if err := writePublic(path, files[filepath.Base(path)]); err != nil {
			return err
		}
	}
	return a.report(map[string]any{"files": paths}, func() {
		for _, path := range paths {
			a.say("Wrote %s", path)
		}
	})
}

// writePublic writes a JSON file that holds no secret, and that a node under another user may need to read.
func writePublic(path string, v any) error {
	if err := datadir.WriteJSON(path, v); err != nil {
		return err
	}
	return os.Chmod(path, 0o644)
}
