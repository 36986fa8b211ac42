package main

import (
	"context"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/ops/inspect"
	"github.com/minerd/minerd/node"
)

// receiptFlags are the flags of `receipt verify`.
type receiptFlags struct {
	trustFile, circuitsFile string
	profile                 string
	rpc                     string
	anchors                 common.Address
	maxAge                  node.Duration
	chainID                 int64
	minSignatures           int
	// given reports whether the flag with a name is on the command line.
	given func(name string) bool
}

func (a *app) receipt() *cobra.Command {
	const help = `Verify receipts offline against a list of trusted keys
A file may hold one receipt, several, or the JSON of minerd submit; - is standard input. ` +
		"It exits 1 unless all are valid."

	var f receiptFlags
	run := func(ctx context.Context, files []string) error { return a.verifyReceipts(ctx, f, files) }
	cmd := a.command("verify --trust FILE FILE...", help, cobra.MinimumNArgs(1), run)

	flags := cmd.Flags()
	f.given = flags.Changed
	flags.StringVar(&f.trustFile, "trust", "", "the trust `file`, as minerd trust prints it")
	flags.StringVar(&f.circuitsFile, "circuits", "", "verify zero-knowledge proofs against the registry in this `file`")
	flags.StringVar(&f.rpc, "rpc", "", "look anchors up on the chain, through the node at this `URL`")
	addressFlag(cmd, &f.anchors, "anchors", "with --rpc, accept only anchors in the contract at this `address`")
	flags.StringVar(&f.profile, "profile", string(attest.ProfileSpec), "which bytes are signed: spec or aitbc-py")
	flags.TextVar(&f.maxAge, "max-age", f.maxAge, "refuse receipts older than this `time`, such as 30d")
	flags.Int64Var(&f.chainID, "chain-id", 0, "refuse receipts for another chain")
	flags.IntVar(&f.minSignatures, "min-signatures", 0, "need this many signers, whatever a receipt's own quorum")
	cobra.CheckErr(cmd.MarkFlagRequired("trust"))
	return group("receipt", "Work with receipts", cmd)
}

func (a *app) verifyReceipts(ctx context.Context, f receiptFlags, files []string) error {
	profile, err := attest.ParseProfile(f.profile)
	if err != nil {
		return wrong(err)
	}
	options := attest.Options{Profile: profile, MaxAge: time.Duration(f.maxAge), MinSignatures: f.minSignatures}
	if f.given("chain-id") {
		options.ChainID = &f.chainID
	}
	trust, err := readAs(a, f.trustFile, attest.ParseTrust)
	if err != nil {
		return err
	}
	if err := a.addOptionalChecks(ctx, f, &options); err != nil {
		return err
	}

	var reports []inspect.ReceiptReport
	for _, file := range files {
		data, err := a.readFile(file)
		if err != nil {
			return err
		}
		reports = append(reports, inspect.Receipts(file, data, trust, options)...)
	}

	valid := !slices.ContainsFunc(reports, func(r inspect.ReceiptReport) bool { return !r.Valid })
	result := map[string]any{"valid": valid, "receipts": reports}
	return a.reportCheck(valid, result, func() { a.printReceipts(reports) })
}

// addOptionalChecks turns on the checks of proofs and of anchors, as far as the flags ask for them.
func (a *app) addOptionalChecks(ctx context.Context, f receiptFlags, options *attest.Options) (err error) {
	if f.circuitsFile != "" {
		registry, err := readAs(a, f.circuitsFile, zk.ParseRegistry)
		if err != nil {
			return err
		}
		options.CheckProof = registry.Check
	}

	if f.rpc != "" {
		options.CheckAnchor, err = inspect.AnchorChecker(ctx, f.rpc, f.anchors)
		return err
	}
	if f.given("anchors") {
		return wrongf("--anchors needs --rpc")
	}
	return nil
}

func (a *app) printReceipts(reports []inspect.ReceiptReport) {
	for _, r := range reports {
		switch {
		case !r.Valid:
			a.say("INVALID  %s  %q", r.File, r.ReceiptID)
		case r.Status == attest.StatusFailure:
			a.say("valid    %s  %q attests a failure", r.File, r.ReceiptID)
		default:
			a.say("valid    %s  %q", r.File, r.ReceiptID)
		}
		for _, p := range r.Problems {
			a.say("  %s: %s", p.Code, p.Message)
		}
		for _, s := range r.Signers {
			if s.Valid {
				a.say("  signed by %s %s", s.Role, s.SignerID)
			} else if s.Problem != nil && !slices.Contains(r.Problems, *s.Problem) {
				a.say("  not counted: %s", s.Problem.Message)
			}
		}
		if r.Circuit != "" {
			a.say("  proved in circuit %q", r.Circuit)
		}
		for _, what := range r.Unchecked {
			a.say("  unchecked: %s", what)
		}
		for _, member := range r.Unsigned {
			a.say("  unsigned: %q", member)
		}
	}
}
