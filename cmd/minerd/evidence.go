package main

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// source is where a command gets evidence: a CAR file, a coordinator's API, or by default the node's peers.
type source struct{ car, api string }

func (s *source) flags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.car, "car", "", "read from this CAR `file`, offline")
	cmd.Flags().StringVar(&s.api, "api", "", "ask the coordinator at this `URL`, with the key in MINERD_API_KEY")
	cmd.MarkFlagsMutuallyExclusive("car", "api")
}

func (a *app) fetch(ctx context.Context, s source, address string) (*evidence.Tree, error) {
	root, err := evidence.ParseCID(strings.TrimPrefix(strings.TrimSpace(address), "ipfs://"))
	if err != nil {
		return nil, wrong(err)
	}
	var data []byte
	switch {
	case s.car != "":
		if data, err = os.ReadFile(s.car); err != nil {
			return nil, wrong(err)
		}
	case s.api != "":
		c, err := a.apiClient(s.api)
		if err != nil {
			return nil, err
		}
		if data, err = c.Do(ctx, http.MethodGet, "/v1/evidence/"+root.String(), nil); err != nil {
			return nil, err
		}
	default:
		c, err := a.config()
		if err != nil {
			return nil, err
		}
		return node.Fetch(ctx, c, root)
	}
	_, blocks, err := evidence.ReadCAR(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return evidence.Assemble(root, blocks)
}

func (a *app) evidence() *cobra.Command {
	return group("evidence", "Fetch evidence by CID", a.evidenceGet(), a.evidenceExport())
}

func (a *app) evidenceGet() *cobra.Command {
	var from source
	cmd := a.command("get CID", `Fetch evidence, check it against its CID, and show it
Peers serve it to the task's participants and to admitted auditors, so run this in the data folder of one of those.`, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		tree, err := a.fetch(ctx, from, args[0])
		if err != nil {
			return err
		}
		view, err := viewEvidence(tree)
		if err != nil {
			return err
		}
		return a.report(view, func() { a.printEvidence(view) })
	})
	from.flags(cmd)
	return cmd
}

func (a *app) printEvidence(v *evidenceView) {
	a.say("%s %s: %d bytes in %d blocks, hashes checked", cmp.Or(v.Kind, "tree"), v.CID, v.Bytes, v.Blocks)
	if b := v.Bundle; b != nil {
		a.table([][]any{
			{"task", b.Task}, {"miner", b.Miner}, {"model", b.Model}, {"engine", b.Engine}, {"seed", b.Seed},
			{"temperature", b.Sampling.Temperature}, {"prompt tokens", b.PromptTokens}, {"output tokens", b.OutputTokens},
			{"finish", b.Finish}, {"took", time.Duration(b.DurationMS) * time.Millisecond}, {"GPU samples", len(b.GPU)},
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
	var from source
	var out string
	cmd := a.command("export CID [FILE]", `Fetch evidence and write it as a CAR file
The file is CID.car unless named; - is standard output.`, cobra.RangeArgs(1, 2), func(ctx context.Context, args []string) error {
		if cmp.Or(strings.Join(args[1:], ""), out) == "-" && isTerminal(a.out) {
			return wrongf("a CAR file is not for a terminal; name a file, or read it with `minerd evidence get`")
		}
		tree, err := a.fetch(ctx, from, args[0])
		if err != nil {
			return err
		}
		var car bytes.Buffer
		if err := tree.WriteCAR(&car); err != nil {
			return err
		}
		file := cmp.Or(strings.Join(args[1:], ""), out, tree.Root().String()+".car")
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
	})
	cmd.Flags().StringVarP(&out, "out", "o", "", "the `file` to write")
	from.flags(cmd)
	return cmd
}
