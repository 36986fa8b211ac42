package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/ops/inspect"
)

// claimsFlags are the flags of `claims verify`.
type claimsFlags struct {
	collectors, providers, contract string
	validator                       claims.Validator
}

func (a *app) claimsVerify() *cobra.Command {
	const use = "verify --collectors FILE --providers FILE --chain-id N --contract ADDRESS RECEIPT..."
	const help = `Verify reward claims offline, and derive their tiers and rewards
A file may hold one AIPOU receipt, several, or an export; - is standard input. ` +
		`Together they count as one batch, in which
each nonce and each piece of work is paid once. It exits 1 unless all are valid.`

	var f claimsFlags
	cmd := a.command(use, help, cobra.MinimumNArgs(1), func(_ context.Context, files []string) error {
		return a.verifyClaims(f, files)
	})

	flags := cmd.Flags()
	flags.StringVar(&f.collectors, "collectors", "", "the `file` of trusted collectors' fingerprints")
	flags.StringVar(&f.providers, "providers", "", "the `file` of trusted providers' keys (default none)")
	flags.Int64Var(&f.validator.Domain.ChainID, "chain-id", 0, "the chain that wallets must have authorised")
	flags.StringVar(&f.contract, "contract", "", "the `address` of the claims contract there")
	flags.Int64Var(&f.validator.MinTokens, "min-tokens", 0, "refuse tasks with fewer tokens, input and output together")
	flags.IntVar(&f.validator.DailyLimit, "daily-limit", 0,
		"refuse a wallet's claims past this many (default no limit)")
	for _, name := range []string{"collectors", "chain-id", "contract"} {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
	return cmd
}

func (a *app) verifyClaims(f claimsFlags, files []string) error {
	validator, err := a.claimsValidator(f)
	if err != nil {
		return err
	}

	batch := inspect.ClaimBatch{Validator: validator, Now: time.Now()}
	for _, file := range files {
		data, err := a.readFile(file)
		if err != nil {
			return err
		}
		batch.AddFile(file, data)
	}

	valid := batch.Valid()
	result := map[string]any{"valid": valid, "claims": batch.Reports, "unchecked": []string{inspect.ClaimsUnchecked}}
	return a.reportCheck(valid, result, func() { a.printClaims(batch.Reports) })
}

// claimsValidator checks the flags, and reads the files of trusted keys that they name.
func (a *app) claimsValidator(f claimsFlags) (v claims.Validator, err error) {
	v = f.validator
	if err := v.Domain.Contract.UnmarshalText([]byte(f.contract)); err != nil {
		return v, wrongf("--contract: %w", err)
	}
	if v.Domain.ChainID < 1 || v.MinTokens < 0 || v.DailyLimit < 0 {
		return v, wrongf("--chain-id must be 1 or more, and --min-tokens and --daily-limit 0 or more")
	}

	v.Collectors, err = readAs(a, f.collectors, claims.ParseCollectors)
	if err != nil {
		return v, err
	}
	if f.providers != "" {
		v.Providers, err = readAs(a, f.providers, claims.ParseProviders)
	}
	return v, err
}

func (a *app) printClaims(reports []inspect.ClaimReport) {
	for _, r := range reports {
		name := r.File
		if r.ReceiptID != (claims.Hash{}) {
			name = fmt.Sprintf("%s  %s", r.File, r.ReceiptID)
		}
		if r.Valid {
			a.say("valid    %s\n  %s, reward %s, authorised by %s", name, r.Tier, r.Reward, r.Wallet)
		} else {
			a.say("INVALID  %s", name)
		}
		for _, p := range r.Problems {
			a.say("  %s: %s", p.Code, p.Message)
		}
	}
	a.say("unchecked: %s", inspect.ClaimsUnchecked)
}
