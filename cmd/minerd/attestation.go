package main

import (
	"context"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/node"
)

func (a *app) attestation() *cobra.Command {
	return group("attestation", "Verify validation results, and manage the keys that sign them", a.attestationVerify(), a.attestationKeys(), a.attestationRotate())
}

// attestationFiles are the paths that attestation verify reads besides the attestation.
type attestationFiles struct{ jwks, car, request string }

func (a *app) attestationVerify() *cobra.Command {
	var files attestationFiles
	cmd := a.command("verify --jwks FILE FILE", `Verify an attestation offline
The file holds a compact JWS or the attestation route's JSON; - is standard input. It exits 1 unless the attestation is
genuine. A genuine one may be old, or may say that its candidate failed.`, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		report, err := a.checkAttestation(ctx, args[0], files)
		if err != nil {
			return err
		}
		if err := a.report(report, func() { a.printAttestation(report) }); err != nil || report.Valid {
			return err
		}
		return errReported
	})
	flags := cmd.Flags()
	flags.StringVar(&files.jwks, "jwks", "", "the coordinator's key set: a `file` saved from its /.well-known/jwks.json")
	flags.StringVar(&files.car, "car", "", "the job's evidence as a CAR `file`, to recompute everything down to the leaves")
	flags.StringVar(&files.request, "request", "", "a request's JSON `file`, whose input and candidate the attestation must be about")
	cobra.CheckErr(cmd.MarkFlagRequired("jwks"))
	return cmd
}

func (a *app) checkAttestation(ctx context.Context, path string, files attestationFiles) (*attest.AttestationReport, error) {
	data, err := a.readFile(files.jwks)
	if err != nil {
		return nil, err
	}
	keys, err := attest.ParseKeySet(data)
	if err != nil {
		return nil, wrongf("%s: %w", files.jwks, err)
	}
	if data, err = a.readFile(path); err != nil {
		return nil, err
	}
	report := new(keys.Verify(data, time.Now()))
	if report.Attestation == nil {
		return report, nil
	}
	if files.request != "" {
		if data, err = a.readFile(files.request); err != nil {
			return nil, err
		}
		work, err := validation.ParseWork(data)
		if err != nil {
			return nil, wrongf("%s: %w", files.request, err)
		}
		report.Note("request", work.Matches(report.Attestation))
	}
	if files.car == "" {
		report.Unchecked = append(report.Unchecked, "evidence: pass --car to recompute the task root, the findings and the decision")
		return report, nil
	}
	car, err := os.Open(files.car)
	if err != nil {
		return nil, wrong(err)
	}
	defer car.Close()
	if _, blocks, err := evidence.ReadCAR(car); err != nil {
		report.Note("evidence", err)
	} else {
		validation.Audit(ctx, report, blocks)
	}
	return report, nil
}

func (a *app) printAttestation(r *attest.AttestationReport) {
	if at := r.Attestation; r.Valid {
		age := map[bool]string{true: "fresh", false: "not fresh"}[r.Fresh]
		a.say("genuine  %s, issued %s (%s)", at.JobID, time.Unix(at.IssuedAt, 0).UTC().Format(time.RFC3339), age)
		a.say("  decision: %s (%s)", at.Decision.Verdict, strings.Join(at.Decision.Reasons, ", "))
		a.say("  checked: %s", strings.Join(r.Checked, ", "))
	} else {
		a.say("INVALID")
	}
	for _, p := range r.Problems {
		a.say("  %s: %s", p.Code, p.Message)
	}
	for _, what := range r.Unchecked {
		a.say("  unchecked: %s", what)
	}
}

func (a *app) attestationKeys() *cobra.Command {
	return a.command("keys", "Print a coordinator's key set, as it serves it at /.well-known/jwks.json", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		a.json = true
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error { return a.reportKeys(ctx, s) })
	})
}

func (a *app) attestationRotate() *cobra.Command {
	return a.command("rotate", `Sign attestations with a new key from now on
The old keys stay in the key set, so what they signed still verifies. A running coordinator needs no restart.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			if err := s.store.RotateAttestationKey(ctx); err != nil {
				return err
			}
			return a.reportKeys(ctx, s)
		})
	})
}

func (a *app) reportKeys(ctx context.Context, s site) error {
	keys, err := validation.Keyring{Node: s.folder.Key, Store: validation.StoreOf(s.store)}.Public(ctx)
	if err != nil {
		return err
	}
	return a.report(keys, func() {
		a.say("The key set has %d keys, and the newest signs. Verifiers need to fetch it again.", len(keys.Keys))
	})
}
