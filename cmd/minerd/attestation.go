package main

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/ops/inspect"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/node"
)

func (a *app) attestation() *cobra.Command {
	return group("attestation", "Verify validation results, and manage the keys that sign them",
		a.attestationVerify(), a.attestationKeys(), a.attestationRotate())
}

func (a *app) attestationVerify() *cobra.Command {
	const help = `Verify an attestation offline
The file holds a compact JWS or the attestation route's JSON; - is standard input. It exits 1 unless the attestation is
genuine. A genuine one may be old, or may say that its candidate failed.`

	files := inspect.AttestationFiles{ReadText: a.readFile}
	run := func(ctx context.Context, args []string) error {
		files.Attestation = args[0]
		report, err := inspect.Attestation(ctx, files)
		if err != nil {
			return err
		}
		return a.reportCheck(report.Valid, report, func() { a.printAttestation(report) })
	}

	cmd := a.command("verify --jwks FILE FILE", help, cobra.ExactArgs(1), run)
	flags := cmd.Flags()
	flags.StringVar(&files.KeySet, "jwks", "",
		"the coordinator's key set: a `file` saved from its /.well-known/jwks.json")
	flags.StringVar(&files.CAR, "car", "",
		"the job's evidence as a CAR `file`, to recompute everything down to the leaves")
	flags.StringVar(&files.Request, "request", "",
		"a request's JSON `file`, whose input and candidate the attestation must be about")
	cobra.CheckErr(cmd.MarkFlagRequired("jwks"))
	return cmd
}

func (a *app) printAttestation(r *attest.AttestationReport) {
	if r.Valid {
		age := "not fresh"
		if r.Fresh {
			age = "fresh"
		}
		signed := r.Attestation
		issued := time.Unix(signed.IssuedAt, 0).UTC().Format(time.RFC3339)
		a.say("genuine  %s, issued %s (%s)", signed.JobID, issued, age)
		a.say("  decision: %s (%s)", signed.Decision.Verdict, strings.Join(signed.Decision.Reasons, ", "))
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
	const help = "Print a coordinator's key set, as it serves it at /.well-known/jwks.json"
	return a.command("keys", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		a.json = true
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error { return a.reportKeySet(ctx, s) })
	})
}

func (a *app) attestationRotate() *cobra.Command {
	const help = `Sign attestations with a new key from now on
The old keys stay in the key set, so what they signed still verifies. A running coordinator needs no restart.`

	return a.command("rotate", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			if err := s.store.RotateAttestationKey(ctx); err != nil {
				return err
			}
			return a.reportKeySet(ctx, s)
		})
	})
}

func (a *app) reportKeySet(ctx context.Context, s nodeData) error {
	keyring := validation.Keyring{Node: s.folder.Key, Store: validation.StoreOf(s.store)}
	keys, err := keyring.Public(ctx)
	if err != nil {
		return err
	}
	return a.report(keys, func() {
		a.say("The key set has %d keys, and the newest signs. Verifiers need to fetch it again.", len(keys.Keys))
	})
}
