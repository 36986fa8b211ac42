package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/ops/calibrate"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// calibrateFlags are the flags of `calibrate`.
type calibrateFlags struct {
	setup           calibrate.Setup
	ollama          []string
	promptFile, out string
	apply           bool
}

func (a *app) calibrate() *cobra.Command {
	const help = `Measure a model's honest noise, and write tighter limits for it
An engine is the URL of an Ollama, a llama-server or a vLLM, URL=NAME for another of its models, a GGUF
file for the built-in engine, or "builtin". Give engines that span the hardware of your miners: the limits
hold for nothing else, and only the kinds of engine that you give will serve the model.
It writes profile.json, and report.html with ROC plots for the cheats.`

	var f calibrateFlags
	run := func(ctx context.Context, _ []string) error { return a.runCalibration(ctx, f) }
	cmd := a.command("calibrate --model NAME --engine A,B", help, cobra.NoArgs, run)

	flags := cmd.Flags()
	flags.StringVar(&f.setup.Model, "model", "", "the model's `name` on the servers")
	flags.StringSliceVar(&f.setup.Honest, "engine", nil, "two or more honest `engines` with the same weights")
	flags.StringSliceVar(&f.ollama, "ollama", nil, "the same as --engine, for `URLs`")
	flags.StringSliceVar(&f.setup.Equivalent, "equivalent", nil,
		"`engines` with other weights, to count as the same model if they agree with it")
	flags.StringSliceVar(&f.setup.Files, "files", nil,
		"`paths` of the servers' weights on this machine, if not those that they report")
	flags.StringSliceVar(&f.setup.Cheats, "cheat", nil,
		"`engines` with other weights, to see how well they are told apart")
	flags.StringVar(&f.promptFile, "prompts", "",
		"a `file` with one prompt on each line, or in the format of a canary file")
	flags.IntVar(&f.setup.Count, "count", 60, "how many prompts to make up when there is no file")
	flags.BoolVar(&f.setup.Raw, "raw", false, "send the prompts without the chat template")
	flags.IntVar(&f.setup.MaxTokens, "max-tokens", 128, "the longest answer")
	flags.StringVar(&f.out, "out", "calibration", "the `folder` to write to")
	flags.BoolVar(&f.apply, "apply", false,
		"also sign the profile into the policy of the coordinator in the data folder")
	return cmd
}

func (a *app) runCalibration(ctx context.Context, f calibrateFlags) (err error) {
	f.setup.Honest = append(f.setup.Honest, f.ollama...)
	if f.promptFile != "" {
		f.setup.Questions, err = readAs(a, f.promptFile, calibrate.ParsePrompts)
		if err != nil {
			return err
		}
	}
	plan, err := f.setup.Plan(ctx)
	if err != nil {
		return wrong(err)
	}
	if err := a.prepareCalibration(ctx, f, plan.Model.Digest); err != nil {
		return err
	}

	plan.Progress = func(done int) {
		if done%10 == 0 && !a.json {
			a.warn("%d of %d prompts", done, len(plan.Inputs))
		}
	}
	report, err := calibrate.Run(ctx, plan)
	if err != nil {
		return err
	}
	return a.finishCalibration(ctx, f, report)
}

// prepareCalibration finds out whether the result can be written and applied. Measuring takes minutes, so whatever
// can be known to fail should fail first.
func (a *app) prepareCalibration(ctx context.Context, f calibrateFlags, digest string) error {
	if err := os.MkdirAll(f.out, 0o755); err != nil {
		return wrong(err)
	}
	if !f.apply {
		return nil
	}
	return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
		_, err := models.FindModel(ctx, s.store.PolicyStore, digest)
		return wrongIfUnknown(err)
	})
}

// finishCalibration writes the result, applies it if that was asked for, and prints it.
func (a *app) finishCalibration(ctx context.Context, f calibrateFlags, report *calibrate.Report) error {
	profile := filepath.Join(f.out, "profile.json")
	page := filepath.Join(f.out, "report.html")
	if err := writeCalibration(report, profile, page); err != nil {
		return err
	}

	if f.apply {
		err := a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			_, err := models.SetCalibration(ctx, s.store.PolicyStore, report.Digest, report.Calibration())
			return err
		})
		if err != nil {
			return err
		}
	}

	return a.report(report, func() {
		a.printCalibration(report)
		a.say("Wrote %s and %s.", profile, page)
		if f.apply {
			a.say("The profile is now in the coordinator's policy.")
		} else {
			a.say("The coordinator signs it into its policy with `minerd model profile %s`.", profile)
		}
	})
}

func writeCalibration(report *calibrate.Report, profile, page string) error {
	var html bytes.Buffer
	if err := report.WriteHTML(&html); err != nil {
		return err
	}
	if err := datadir.WriteFile(page, html.Bytes()); err != nil {
		return err
	}
	return datadir.WriteJSON(profile, report.File)
}

func (a *app) printCalibration(r *calibrate.Report) {
	a.say("%s passes up to %g nats and fails above %g. On the held-out prompts:",
		r.Model, r.Profile.Pass, r.Profile.Fail)

	rows := [][]any{
		{"ENGINE", "ANSWERS", "SAME TEXT", "DISTANCE (MIN/MEDIAN/MAX)", "OVER PASS", "OVER FAIL", "ROC AREAS"},
	}
	for _, g := range r.Groups {
		var areas []string
		for _, c := range g.Curves {
			areas = append(areas, fmt.Sprintf("%s %.2f", c.Signal, c.Area))
		}
		distance := fmt.Sprintf("%.4f/%.4f/%.4f", g.Distance[0], g.Distance[1], g.Distance[2])
		row := []any{g.Engine, g.Answers, g.SameText, distance, g.OverPass, g.OverFail, strings.Join(areas, ", ")}
		rows = append(rows, row)
	}
	a.table(rows)

	if len(r.Families) > 0 {
		a.say("Only these kinds of engine will serve it: %s.", strings.Join(r.Families, ", "))
	}
	for _, digest := range r.Equivalents {
		a.say("The weights %s agree with it, and count as the same model.", digest)
	}
	for _, warning := range r.Warnings {
		a.say("Warning: %s.", warning)
	}
}
