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
	"github.com/minerd/minerd/internal/ops/inspect"
	"github.com/minerd/minerd/internal/storage/datadir"
)

func (a *app) zk() *cobra.Command {
	return group("zk", "Work with receipts' zero-knowledge proofs", a.zkSetup(), a.zkAdd(), a.zkProve(), a.zkExport())
}

func (a *app) zkSetup() *cobra.Command {
	const help = `Make a proving key, a registry and a verification key for snarkjs
The set-up is yours alone: whoever trusts these proofs trusts that you did not keep its random values.`

	var out string
	var circuit zk.Circuit
	cmd := a.command("setup --out FOLDER", help, cobra.NoArgs, func(context.Context, []string) error {
		prover, err := zk.Setup(circuit.ID, circuit.Version)
		if err != nil {
			return wrong(err)
		}
		var registry zk.Registry
		if _, err := registry.Add(prover.Circuit()); err != nil {
			return err
		}

		return a.writeNew(out, map[string]any{
			"proving-key.json":      prover,
			"circuits.json":         registry,
			"verification_key.json": prover.Circuit().Key,
		})
	})
	outFlag(cmd, &out)
	circuitFlags(cmd, &circuit, "MinerdReceipt")
	return cmd
}

func (a *app) zkAdd() *cobra.Command {
	const help = `Add a verification key of snarkjs to a registry
The registry is made if it does not exist. A version of a circuit keeps its first key.`

	var registryFile string
	var circuit zk.Circuit
	run := func(_ context.Context, args []string) error { return a.addCircuit(registryFile, args[0], circuit) }
	cmd := a.command("add --circuits FILE --circuit-id ID KEY", help, cobra.ExactArgs(1), run)

	cmd.Flags().StringVar(&registryFile, "circuits", "", "the registry's `file`")
	cmd.Flags().BoolVar(&circuit.Unbound, "unbound", false,
		"do not compare the public signals with the receipt, so that a proof may be another receipt's")
	circuitFlags(cmd, &circuit, "")
	cobra.CheckErr(cmd.MarkFlagRequired("circuits"))
	cobra.CheckErr(cmd.MarkFlagRequired("circuit-id"))
	return cmd
}

func (a *app) addCircuit(registryFile, keyFile string, circuit zk.Circuit) error {
	registry, err := readAs(a, registryFile, zk.ParseRegistry)
	if errors.Is(err, fs.ErrNotExist) {
		registry = new(zk.Registry)
	} else if err != nil {
		return err
	}
	circuit.Key, err = a.readFile(keyFile)
	if err != nil {
		return err
	}

	hash, err := registry.Add(circuit)
	if err != nil {
		return wrongf("%s: %w", keyFile, err)
	}
	if err := writePublic(registryFile, registry); err != nil {
		return wrong(err)
	}
	return a.report(map[string]string{"verification_key_hash": hash}, func() {
		a.say("Registered version %d of %q with the key %s.", circuit.Version, circuit.ID, hash)
	})
}

func (a *app) zkProve() *cobra.Command {
	const help = `Print an unsigned receipt with a proof added
This is for receipts that you issue and sign yourself. A miner with a proving key proves its own.`

	var key string
	run := func(_ context.Context, args []string) error {
		receipt, err := a.readReceipt(args[0], "")
		if err != nil {
			return err
		}
		prover, err := readAs(a, key, zk.ParseProver)
		if err != nil {
			return err
		}

		proved, err := prover.Prove(receipt, time.Now())
		if err != nil {
			return wrongf("%s: %w", args[0], err)
		}
		return a.printJSON(proved)
	}

	cmd := a.command("prove --key FILE RECEIPT", help, cobra.ExactArgs(1), run)
	cmd.Flags().StringVar(&key, "key", "", "the proving key's `file`")
	cobra.CheckErr(cmd.MarkFlagRequired("key"))
	return cmd
}

func (a *app) zkExport() *cobra.Command {
	const help = `Write a receipt's proof as proof.json and public.json, for snarkjs
Check them with: snarkjs groth16 verify verification_key.json public.json proof.json`

	var out, id string
	run := func(_ context.Context, args []string) error {
		receipt, err := a.readReceipt(args[0], id)
		if err != nil {
			return err
		}
		proof, public, err := zk.Export(receipt)
		if err != nil {
			return wrongf("%s: %w", args[0], err)
		}
		return a.writeNew(out, map[string]any{"proof.json": proof, "public.json": public})
	}

	cmd := a.command("export --out FOLDER RECEIPT", help, cobra.ExactArgs(1), run)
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

// readReceipt reads the receipt with an ID from a file. With an empty ID, it reads the file's only receipt.
func (a *app) readReceipt(path, id string) (*attest.Receipt, error) {
	data, err := a.readFile(path)
	if err != nil {
		return nil, err
	}
	return inspect.PickReceipt(path, data, id)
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
