package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/calibrate"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/coordinator/reftrace"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

func (a *app) model() *cobra.Command {
	return group("model", "Pull the network's models or, on a coordinator, admit and remove them",
		a.modelPull(), a.modelAdd(), a.modelList(), a.modelRemove(), a.modelProfile(), a.modelPrice())
}

// wrongIfUnknown marks a name that means nothing, or a model that does not fit, as the caller's mistake.
func wrongIfUnknown(err error) error {
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, inference.ErrNoModel) || errors.Is(err, models.ErrUnfit) {
		return wrong(err)
	}
	return err
}

func (a *app) modelAdd() *cobra.Command {
	const help = `Admit one of the local engine's models, with its chat template
Miners that hold the same weights, under any name, then serve it. A running coordinator notices at once.`

	var admission models.Admission
	var templateFile string
	cmd := a.command("add NAME", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) (err error) {
		admission.Name = args[0]
		admission.Template, err = a.readTemplate(templateFile)
		if err != nil {
			return err
		}
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error { return a.admitModel(ctx, s, admission) })
	})

	flags := cmd.Flags()
	flags.StringVar(&admission.As, "as", "", "the model's `name` on the network")
	flags.IntVar(&admission.Context, "context", 0,
		"the context that miners allocate, in `tokens` (default the model's, up to 8192)")
	flags.StringVar(&templateFile, "template", "", templateUsage)
	a.engineFlags(cmd)
	return cmd
}

func (a *app) admitModel(ctx context.Context, s nodeData, admission models.Admission) error {
	engine, err := s.Engine.Connect()
	if err != nil {
		return wrong(err)
	}
	m, err := models.AddModel(ctx, s.store.PolicyStore, engine, admission)
	if err != nil {
		return wrongIfUnknown(err)
	}

	if isTerminal(a.err) {
		a.warn("Running it once, to record the traces against which miners can try their engines.")
	}
	if _, err := reftrace.Get(ctx, s.store, engine, m.Model); err != nil {
		a.warn("minerd: the model is admitted, but did not run here, so it has no reference traces yet: %s", err)
	}

	return a.report(m.Model, func() {
		a.say("Admitted %s (%s) with a context of %d tokens.", m.Name, m.Digest, m.Context)
		if m.Format.Template == "" && m.Format.Renderer == "" {
			a.say("It has no chat template, so it will continue prompts as plain text.")
		}
	})
}

const templateUsage = "a `file` with a chat template in Jinja or Ollama's Go syntax, in place of the model's"

// readTemplate returns nil if no file is named.
func (a *app) readTemplate(file string) (*string, error) {
	if file == "" {
		return nil, nil
	}
	data, err := a.readText(file)
	if err != nil {
		return nil, err
	}
	return new(string(data)), nil
}

func limitsOf(m task.Model) string {
	if m.Profile == nil {
		return "default"
	}
	limits := fmt.Sprintf("calibrated: pass %g, fail %g", m.Profile.Pass, m.Profile.Fail)
	if len(m.Families) > 0 {
		limits += ", on " + strings.Join(m.Families, " or ")
	}
	return limits
}

func (a *app) modelList() *cobra.Command {
	return a.command("list", "List the admitted models", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			admitted, err := s.store.Models(ctx)
			if err != nil {
				return err
			}

			entries := []task.Model{}
			rows := [][]any{{"NAME", "CONTEXT", "LIMITS", "DIGEST"}}
			for _, m := range admitted {
				entries = append(entries, m.Model)
				rows = append(rows, []any{m.Name, m.Context, limitsOf(m.Model), m.Digest})
			}
			return a.report(map[string]any{"models": entries}, func() { a.table(rows) })
		})
	})
}

func (a *app) modelRemove() *cobra.Command {
	const help = "Take a model off the network"
	return a.command("remove NAME", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			m, err := models.FindModel(ctx, s.store.PolicyStore, args[0])
			if err != nil {
				return wrongIfUnknown(err)
			}
			if err := s.store.RemoveModel(ctx, m.Name); err != nil {
				return wrongIfUnknown(err)
			}
			return a.report(m.Model, func() { a.say("Removed %s.", m.Name) })
		})
	})
}

func (a *app) modelProfile() *cobra.Command {
	const help = `Sign a profile from minerd calibrate into the network's policy
With --reset, the argument is a model's name, and it goes back to the default limits.`

	var reset bool
	cmd := a.command("profile FILE", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		if reset {
			return a.setCalibration(ctx, args[0], models.Calibration{})
		}
		file, err := a.readProfile(args[0])
		if err != nil {
			return err
		}
		return a.setCalibration(ctx, file.Digest, file.Calibration())
	})
	cmd.Flags().BoolVar(&reset, "reset", false, "remove a model's profile")
	return cmd
}

func (a *app) readProfile(path string) (*calibrate.File, error) {
	data, err := a.readFile(path)
	if err != nil {
		return nil, err
	}

	var file calibrate.File
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, wrongf("%s is not a profile.json from `minerd calibrate`: %w", path, err)
	}
	if file.Version != calibrate.FileVersion {
		return nil, wrongf("%s is not a version %d profile.json from `minerd calibrate`", path, calibrate.FileVersion)
	}
	if err := file.Profile.Validate(); err != nil {
		return nil, wrongf("%s: %w", path, err)
	}
	return &file, nil
}

func (a *app) setCalibration(ctx context.Context, model string, calibration models.Calibration) error {
	return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
		m, err := models.SetCalibration(ctx, s.store.PolicyStore, model, calibration)
		if err != nil {
			return wrongIfUnknown(err)
		}
		return a.report(m.Model, func() { a.say("The limits of %s are now %s.", m.Name, limitsOf(m.Model)) })
	})
}
