// Package inspect checks what a network hands out, for someone who does not trust it: receipts, claims, attestations,
// proofs of a fault, and evidence. Nothing here needs a node or a data folder.
package inspect

import (
	"context"
	"fmt"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

// ReceiptReport is the outcome for one receipt.
type ReceiptReport struct {
	File string `json:"file"`
	attest.Report
}

// Receipts verifies every receipt in the data of one file. A file that does not parse gives one invalid report.
func Receipts(file string, data []byte, trust *attest.Trust, options attest.Options) []ReceiptReport {
	all, err := attest.SplitReceipts(data)
	if err != nil {
		return []ReceiptReport{{File: file, Report: malformedReceipt(err)}}
	}

	var reports []ReceiptReport
	for _, raw := range all {
		reports = append(reports, ReceiptReport{File: file, Report: verifyReceipt(raw, trust, options)})
	}
	return reports
}

func verifyReceipt(raw []byte, trust *attest.Trust, options attest.Options) attest.Report {
	receipt, err := attest.ParseReceipt(raw)
	if err != nil {
		return malformedReceipt(err)
	}
	report := receipt.Verify(trust, options)

	// Verify accepts a receipt without an anchor. A caller that looks anchors up wants every receipt to have one.
	_, anchored := receipt.Anchor()
	if options.CheckAnchor != nil && !anchored {
		report.Valid = false
		report.Problems = append(report.Problems, attest.Problem{
			Code:    "anchor_unconfirmed",
			Message: "the receipt has no merkle_anchor; fetch it again once its batch is on the chain",
		})
	}
	return report
}

func malformedReceipt(err error) attest.Report {
	// A report's slices are never nil, so that JSON shows them as [].
	return attest.Report{
		Problems:  malformed(err),
		Signers:   []attest.SignerReport{},
		Unchecked: []string{},
		Unsigned:  []string{},
	}
}

func malformed(err error) []attest.Problem {
	return []attest.Problem{{Code: "malformed", Message: err.Error()}}
}

// AnchorChecker returns an [attest.Options.CheckAnchor] that looks anchors up through the chain's node at a URL.
// Unless contract is zero, only anchors in that contract are accepted.
func AnchorChecker(ctx context.Context, rpcURL string, contract common.Address) (func(attest.Anchor) error, error) {
	rpc, err := evm.Dial(rpcURL)
	if err != nil {
		return nil, wrongcall.Errorf("--rpc: %w", err)
	}
	if _, err := rpc.Head(ctx); err != nil {
		return nil, fmt.Errorf("the chain's node does not answer: %w", err)
	}
	return func(anchor attest.Anchor) error { return settlement.ConfirmAnchor(ctx, rpc, contract, anchor) }, nil
}

// PickReceipt returns the receipt with an ID from the data of one file. With an empty ID, it returns the only receipt.
func PickReceipt(file string, data []byte, id string) (*attest.Receipt, error) {
	all, err := attest.SplitReceipts(data)
	if err != nil {
		return nil, wrongcall.Errorf("%s: %w", file, err)
	}

	wantsTheOnlyOne := id == "" && len(all) == 1
	var ids []string
	for _, raw := range all {
		receipt, err := attest.ParseReceipt(raw)
		if err != nil {
			return nil, wrongcall.Errorf("%s: %w", file, err)
		}
		if wantsTheOnlyOne || receipt.Fields().ReceiptID == id {
			return receipt, nil
		}
		ids = append(ids, receipt.Fields().ReceiptID)
	}

	const mostShown = 9
	return nil, wrongcall.Errorf("%s has %d receipts, starting with %.64q; "+
		"give a file with one, or name one with export's --receipt-id", file, len(ids), ids[:min(len(ids), mostShown)])
}
