package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ethereum/go-ethereum/common"
	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/node"
)

type receiptReport struct {
	File string `json:"file"`
	attest.Report
}

func (a *app) receipt() *cobra.Command {
	var trustFile, circuitsFile, profile, rpc string
	var anchors common.Address
	var maxAge node.Duration
	var chainID int64
	var options attest.Options
	var cmd *cobra.Command
	cmd = a.command("verify --trust FILE FILE...", `Verify receipts offline against a list of trusted keys
A file may hold one receipt, several, or the JSON of minerd submit; - is standard input. It exits 1 unless all are valid.`, cobra.MinimumNArgs(1), func(ctx context.Context, files []string) (err error) {
		if options.Profile, err = attest.ParseProfile(profile); err != nil {
			return wrong(err)
		}
		options.MaxAge = time.Duration(maxAge)
		if cmd.Flags().Changed("chain-id") {
			options.ChainID = &chainID
		}
		trust, err := a.readTrust(trustFile)
		if err != nil {
			return err
		}
		if circuitsFile != "" {
			registry, err := readAs(a, circuitsFile, zk.ParseRegistry)
			if err != nil {
				return err
			}
			options.CheckProof = registry.Check
		}
		if rpc != "" {
			client, err := evm.Dial(rpc)
			if err != nil {
				return wrongf("--rpc: %w", err)
			}
			if _, err := client.Head(ctx); err != nil {
				return fmt.Errorf("the chain's node does not answer: %w", err)
			}
			options.CheckAnchor = func(a attest.Anchor) error { return settlement.ConfirmAnchor(ctx, client, anchors, a) }
		} else if cmd.Flags().Changed("anchors") {
			return wrongf("--anchors needs --rpc")
		}
		var reports []receiptReport
		for _, file := range files {
			data, err := a.readFile(file)
			if err != nil {
				return err
			}
			for _, report := range verifyAll(data, trust, options) {
				reports = append(reports, receiptReport{file, report})
			}
		}
		valid := !slices.ContainsFunc(reports, func(r receiptReport) bool { return !r.Valid })
		if err := a.report(map[string]any{"valid": valid, "receipts": reports}, func() { a.printReceipts(reports) }); err != nil || valid {
			return err
		}
		return errReported
	})
	flags := cmd.Flags()
	flags.StringVar(&trustFile, "trust", "", "the trust `file`, as minerd trust prints it")
	flags.StringVar(&circuitsFile, "circuits", "", "verify zero-knowledge proofs against the registry in this `file`")
	flags.StringVar(&rpc, "rpc", "", "look anchors up on the chain, through the node at this `URL`")
	addressFlag(cmd, &anchors, "anchors", "with --rpc, accept only anchors in the contract at this `address`")
	flags.StringVar(&profile, "profile", string(attest.ProfileSpec), "which bytes are signed: spec or aitbc-py")
	flags.TextVar(&maxAge, "max-age", maxAge, "refuse receipts older than this `time`, such as 30d")
	flags.Int64Var(&chainID, "chain-id", 0, "refuse receipts for another chain")
	flags.IntVar(&options.MinSignatures, "min-signatures", 0, "need this many signers, whatever a receipt's own quorum")
	cobra.CheckErr(cmd.MarkFlagRequired("trust"))
	return group("receipt", "Work with receipts", cmd)
}

func (a *app) readTrust(path string) (*attest.Trust, error) {
	return readAs(a, path, attest.ParseTrust)
}

// readAs parses a file that the user named. One that does not parse is a wrong call.
func readAs[T any](a *app, path string, parse func([]byte) (T, error)) (parsed T, err error) {
	data, err := a.readFile(path)
	if err != nil {
		return parsed, err
	}
	if parsed, err = parse(data); err != nil {
		return parsed, wrongf("%s: %w", path, err)
	}
	return parsed, nil
}

func verifyAll(data []byte, trust *attest.Trust, options attest.Options) (reports []attest.Report) {
	malformed := func(err error) attest.Report {
		return attest.Report{Problems: []attest.Problem{{Code: "malformed", Message: err.Error()}}, Signers: []attest.SignerReport{}, Unchecked: []string{}, Unsigned: []string{}}
	}
	all, err := attest.SplitReceipts(data)
	if err != nil {
		return []attest.Report{malformed(err)}
	}
	for _, raw := range all {
		if receipt, err := attest.ParseReceipt(raw); err != nil {
			reports = append(reports, malformed(err))
		} else {
			report := receipt.Verify(trust, options)
			if _, anchored := receipt.Anchor(); options.CheckAnchor != nil && !anchored {
				report.Valid = false
				report.Problems = append(report.Problems, attest.Problem{Code: "anchor_unconfirmed", Message: "the receipt has no merkle_anchor; fetch it again once its batch is on the chain"})
			}
			reports = append(reports, report)
		}
	}
	return reports
}

func (a *app) printReceipts(reports []receiptReport) {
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

func (a *app) trust() *cobra.Command {
	var url string
	cmd := a.command("trust", `Print a trust file with the network's coordinators, miners and auditors
It lists what the node in the data folder knows or, with --api, what a coordinator says.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		a.json = true
		if url != "" {
			c, err := a.apiClient(url)
			if err != nil {
				return err
			}
			var trust attest.Trust
			if err := c.JSON(ctx, http.MethodGet, "/v1/trust", nil, &trust); err != nil {
				return wrongIfRefused(err)
			}
			return a.report(trust, nil)
		}
		return a.withStore(ctx, "", func(s site) error {
			status, err := node.StatusOf(ctx, s.Config)
			if err != nil && !errors.Is(err, node.ErrStopped) {
				return err
			}
			coordinators := s.folder.Coordinators(s.Has(node.RoleCoordinator), s.Network.Coordinators)
			miners := slices.Sorted(maps.Keys(status.Miners))
			if s.Has(node.RoleMiner) {
				miners = append(miners, s.folder.Key.ID())
			}
			trust, err := s.store.Trust(ctx, coordinators, miners)
			if err != nil {
				return err
			}
			return a.report(trust, nil)
		})
	})
	cmd.Flags().StringVar(&url, "api", "", "ask the coordinator at this `URL`, with the key in MINERD_API_KEY")
	return cmd
}
