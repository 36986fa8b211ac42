package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/claims"
)

// claimReport has the wallet, the amount and the leaf only for a valid claim.
type claimReport struct {
	File string `json:"file"`
	claims.Report
	Wallet claims.Address `json:"wallet,omitzero"`
	Amount string         `json:"amount,omitempty"`
	Leaf   claims.Hash    `json:"leaf,omitzero"`
}

const claimsUnchecked = "whether a claim, its nonce or its work was settled outside these files"

func (a *app) claimsVerify() *cobra.Command {
	var collectors, providers, contract string
	var v claims.Validator
	cmd := a.command("verify --collectors FILE --providers FILE --chain-id N --contract ADDRESS RECEIPT...", `Verify reward claims offline, and derive their tiers and rewards
A file may hold one AIPOU receipt, several, or an export; - is standard input. Together they count as one batch, in which
each nonce and each piece of work is paid once. It exits 1 unless all are valid.`, cobra.MinimumNArgs(1), func(_ context.Context, files []string) (err error) {
		if err := v.Domain.Contract.UnmarshalText([]byte(contract)); err != nil {
			return wrongf("--contract: %w", err)
		}
		if v.Domain.ChainID < 1 || v.MinTokens < 0 || v.DailyLimit < 0 {
			return wrongf("--chain-id must be 1 or more, and --min-tokens and --daily-limit 0 or more")
		}
		if v.Collectors, err = readAs(a, collectors, claims.ParseCollectors); err != nil {
			return err
		}
		if providers != "" {
			if v.Providers, err = readAs(a, providers, claims.ParseProviders); err != nil {
				return err
			}
		}
		batch := claimBatch{validator: v, now: time.Now()}
		for _, file := range files {
			data, err := a.readFile(file)
			if err != nil {
				return err
			}
			batch.addFile(file, data)
		}
		valid := !slices.ContainsFunc(batch.reports, func(r claimReport) bool { return !r.Valid })
		result := map[string]any{"valid": valid, "claims": batch.reports, "unchecked": []string{claimsUnchecked}}
		if err := a.report(result, func() { a.printClaims(batch.reports) }); err != nil || valid {
			return err
		}
		return errReported
	})
	flags := cmd.Flags()
	flags.StringVar(&collectors, "collectors", "", "the `file` of trusted collectors' fingerprints")
	flags.StringVar(&providers, "providers", "", "the `file` of trusted providers' keys (default none)")
	flags.Int64Var(&v.Domain.ChainID, "chain-id", 0, "the chain that wallets must have authorised")
	flags.StringVar(&contract, "contract", "", "the `address` of the claims contract there")
	flags.Int64Var(&v.MinTokens, "min-tokens", 0, "refuse tasks with fewer tokens, input and output together")
	flags.IntVar(&v.DailyLimit, "daily-limit", 0, "refuse a wallet's claims past this many (default no limit)")
	for _, name := range []string{"collectors", "chain-id", "contract"} {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
	return cmd
}

// claimBatch checks claims in order, each against those accepted before it.
type claimBatch struct {
	validator claims.Validator
	now       time.Time
	accepted  claims.Memory
	reports   []claimReport
}

func (b *claimBatch) addFile(file string, data []byte) {
	add := func(r claimReport, err error) {
		if err != nil {
			r = claimReport{Report: claims.Report{Problems: []attest.Problem{{Code: "malformed", Message: err.Error()}}}}
		}
		r.File = file
		b.reports = append(b.reports, r)
	}
	all, err := claims.Split(data)
	if err != nil {
		add(claimReport{}, err)
	}
	for _, raw := range all {
		add(b.check(raw))
	}
}

func (b *claimBatch) check(raw []byte) (r claimReport, err error) {
	c, err := claims.Parse(raw)
	if err != nil {
		return r, err
	}
	if r.Report, err = b.validator.Check(c, c.Authorization().Wallet, &b.accepted, b.now); err != nil || !r.Valid {
		return r, err
	}
	e := *r.Entry
	b.accepted.Add(e)
	r.Wallet = e.Account
	r.Amount = e.Amount.String()
	r.Leaf, err = claims.Leaf(e.Account, e.Amount, e.ID)
	return r, err
}

func (a *app) printClaims(reports []claimReport) {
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
	a.say("unchecked: %s", claimsUnchecked)
}
