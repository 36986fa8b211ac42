package main

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/ipfs/go-cid"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/ops/inspect"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// source is where a command gets evidence: a CAR file, a coordinator's API, or by default the node's peers.
type source struct{ car, api string }

func (s *source) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.car, "car", "", "read from this CAR `file`, offline")
	cmd.Flags().StringVar(&s.api, "api", "", "ask the coordinator at this `URL`, with the key in MINERD_API_KEY")
	cmd.MarkFlagsMutuallyExclusive("car", "api")
}

func (a *app) fetchEvidence(ctx context.Context, from source, address string) (*evidence.Tree, error) {
	address = strings.TrimPrefix(strings.TrimSpace(address), "ipfs://")
	root, err := evidence.ParseCID(address)
	if err != nil {
		return nil, wrong(err)
	}

	if from.car == "" && from.api == "" {
		c, err := a.config()
		if err != nil {
			return nil, err
		}
		return node.Fetch(ctx, c, root)
	}

	car, err := a.readCAR(ctx, from, root)
	if err != nil {
		return nil, err
	}
	_, blocks, err := evidence.ReadCAR(bytes.NewReader(car))
	if err != nil {
		return nil, err
	}
	return evidence.Assemble(root, blocks)
}

// readCAR returns the file that --car names, or else the one that the coordinator at --api serves.
func (a *app) readCAR(ctx context.Context, from source, root cid.Cid) ([]byte, error) {
	if from.car != "" {
		data, err := os.ReadFile(from.car)
		return data, wrong(err)
	}

	c, err := a.apiClient(from.api)
	if err != nil {
		return nil, err
	}
	return c.Do(ctx, http.MethodGet, "/v1/evidence/"+root.String(), nil)
}

func (a *app) evidence() *cobra.Command {
	return group("evidence", "Fetch evidence by CID", a.evidenceGet(), a.evidenceExport())
}

func (a *app) evidenceGet() *cobra.Command {
	const help = `Fetch evidence, check it against its CID, and show it
Peers serve it to the task's participants and to admitted auditors, so run this in the data folder of one of those.`

	var from source
	cmd := a.command("get CID", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		tree, err := a.fetchEvidence(ctx, from, args[0])
		if err != nil {
			return err
		}
		view, err := inspect.Evidence(tree)
		if err != nil {
			return err
		}
		return a.report(view, func() { a.printEvidence(view) })
	})
	from.addFlags(cmd)
	return cmd
}

func (a *app) printEvidence(v *inspect.EvidenceView) {
	a.say("%s %s: %d bytes in %d blocks, hashes checked", cmp.Or(v.Kind, "tree"), v.CID, v.Bytes, v.Blocks)
	if b := v.Bundle; b != nil {
		a.table([][]any{
			{"task", b.Task},
			{"miner", b.Miner},
			{"model", b.Model},
			{"engine", b.Engine},
			{"seed", b.Seed},
			{"temperature", b.Sampling.Temperature},
			{"prompt tokens", b.PromptTokens},
			{"output tokens", b.OutputTokens},
			{"finish", b.Finish},
			{"took", time.Duration(b.DurationMS) * time.Millisecond},
			{"GPU samples", len(b.GPU)},
		})
		a.say("\n%s", b.Output)
	}
	if c := v.Case; c != nil {
		rows := [][]any{{"task", c.Header.Task}, {"model", c.Header.Model}, {"canary", c.Canary != nil}}
		for _, r := range c.Replicas {
			rows = append(rows, []any{"miner", r.Miner, cmp.Or(r.Evidence, r.Dropped, string(r.Failure))})
		}
		a.table(rows)
		a.say("\n%s", c.Input.Prompt)
	}
	if v.Document != nil {
		a.say("%s", v.Document)
	}
}

func (a *app) evidenceExport() *cobra.Command {
	const help = `Fetch evidence and write it as a CAR file
The file is CID.car unless named; - is standard output.`

	var from source
	var file string
	cmd := a.command("export CID [FILE]", help, cobra.RangeArgs(1, 2), func(ctx context.Context, args []string) error {
		if len(args) == 2 && args[1] != "" {
			file = args[1]
		}
		if file == "-" && isTerminal(a.out) {
			return wrongf("a CAR file is not for a terminal; name a file, or read it with `minerd evidence get`")
		}

		tree, err := a.fetchEvidence(ctx, from, args[0])
		if err != nil {
			return err
		}
		return a.writeCAR(tree, cmp.Or(file, tree.Root().String()+".car"))
	})
	cmd.Flags().StringVarP(&file, "out", "o", "", "the `file` to write")
	from.addFlags(cmd)
	return cmd
}

func (a *app) writeCAR(tree *evidence.Tree, file string) error {
	var car bytes.Buffer
	if err := tree.WriteCAR(&car); err != nil {
		return err
	}
	if file == "-" {
		_, err := a.out.Write(car.Bytes())
		return err
	}

	if err := datadir.WriteFile(file, car.Bytes()); err != nil {
		return wrongf("cannot write %s: %w", file, err)
	}
	return a.report(map[string]any{"cid": tree.Root().String(), "file": file, "bytes": car.Len()}, func() {
		a.say("Wrote %s (%d bytes).", file, car.Len())
	})
}
