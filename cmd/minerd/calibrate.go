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

func (a *app) calibrate() *cobra.Command {
	var setup calibrate.Setup
	var ollama []string
	var promptFile, out string
	var apply bool
	cmd := a.command("calibrate --model NAME --engine A,B", `Measure a model's honest noise, and write tighter limits for it
An engine is the URL of an Ollama, a llama-server or a vLLM, URL=NAME for another of its models, a GGUF
file for the built-in engine, or "builtin". Give engines that span the hardware of your miners: the limits
hold for nothing else, and only the kinds of engine that you give will serve the model.
It writes profile.json, and report.html with ROC plots for the cheats.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		setup.Honest = append(setup.Honest, ollama...)
		if promptFile != "" {
			data, err := a.readFile(promptFile)
			if err != nil {
				return err
			}
			if setup.Questions, err = calibrate.ParsePrompts(data); err != nil {
				return wrongf("%s: %w", promptFile, err)
			}
		}
		plan, err := setup.Plan(ctx)
		if err != nil {
			return wrong(err)
		}
		// What can be known to fail should fail before the minutes of measuring.
		if err := os.MkdirAll(out, 0o755); err != nil {
			return wrong(err)
		}
		if apply {
			if err := a.withStore(ctx, node.RoleCoordinator, func(s site) error {
				_, err := models.FindModel(ctx, s.store.PolicyStore, plan.Model.Digest)
				return wrongIfUnknown(err)
			}); err != nil {
				return err
			}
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
		profile := filepath.Join(out, "profile.json")
		page := filepath.Join(out, "report.html")
		if err := writeCalibration(report, profile, page); err != nil {
			return err
		}
		if apply {
			if err := a.withStore(ctx, node.RoleCoordinator, func(s site) error {
				_, err := models.SetCalibration(ctx, s.store.PolicyStore, report.Digest, report.Calibration())
				return err
			}); err != nil {
				return err
			}
		}
		return a.report(report, func() {
			a.printCalibration(report)
			a.say("Wrote %s and %s.", profile, page)
			if apply {
				a.say("The profile is now in the coordinator's policy.")
			} else {
				a.say("The coordinator signs it into its policy with `minerd model profile %s`.", profile)
			}
		})
	})
	flags := cmd.Flags()
	flags.StringVar(&setup.Model, "model", "", "the model's `name` on the servers")
	flags.StringSliceVar(&setup.Honest, "engine", nil, "two or more honest `engines` with the same weights")
	flags.StringSliceVar(&ollama, "ollama", nil, "the same as --engine, for `URLs`")
	flags.StringSliceVar(&setup.Equivalent, "equivalent", nil,
		"`engines` with other weights, to count as the same model if they agree with it")
	flags.StringSliceVar(&setup.Files, "files", nil,
		"`paths` of the servers' weights on this machine, if not those that they report")
	flags.StringSliceVar(&setup.Cheats, "cheat", nil, "`engines` with other weights, to see how well they are told apart")
	flags.StringVar(&promptFile, "prompts", "", "a `file` with one prompt on each line, or in the format of a canary file")
	flags.IntVar(&setup.Count, "count", 60, "how many prompts to make up when there is no file")
	flags.BoolVar(&setup.Raw, "raw", false, "send the prompts without the chat template")
	flags.IntVar(&setup.MaxTokens, "max-tokens", 128, "the longest answer")
	flags.StringVar(&out, "out", "calibration", "the `folder` to write to")
	flags.BoolVar(&apply, "apply", false, "also sign the profile into the policy of the coordinator in the data folder")
	return cmd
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
	a.say("%s passes up to %g nats and fails above %g. On the held-out prompts:", r.Model, r.Profile.Pass, r.Profile.Fail)
	rows := [][]any{{"ENGINE", "ANSWERS", "SAME TEXT", "DISTANCE (MIN/MEDIAN/MAX)", "OVER PASS", "OVER FAIL", "ROC AREAS"}}
	for _, g := range r.Groups {
		var areas []string
		for _, c := range g.Curves {
			areas = append(areas, fmt.Sprintf("%s %.2f", c.Signal, c.Area))
		}
		distance := fmt.Sprintf("%.4f/%.4f/%.4f", g.Distance[0], g.Distance[1], g.Distance[2])
		rows = append(rows, []any{g.Engine, g.Answers, g.SameText, distance, g.OverPass, g.OverFail, strings.Join(areas, ", ")})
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
