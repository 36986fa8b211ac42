package inspect

import (
	"slices"
	"time"

	"github.com/minerd/minerd/attest/claims"
)

// ClaimReport is the outcome for one claim. Wallet, Amount and Leaf are set only if the claim is valid.
type ClaimReport struct {
	File string `json:"file"`
	claims.Report
	Wallet claims.Address `json:"wallet,omitzero"`
	Amount string         `json:"amount,omitempty"`
	Leaf   claims.Hash    `json:"leaf,omitzero"`
}

// ClaimsUnchecked says what a [ClaimBatch] cannot know.
const ClaimsUnchecked = "whether a claim, its nonce or its work was settled outside these files"

// ClaimBatch checks claims in order, each against those that it has accepted before.
type ClaimBatch struct {
	Validator claims.Validator
	Now       time.Time
	// Reports has one report for each claim that has been added.
	Reports []ClaimReport

	accepted claims.Memory
}

// AddFile checks every claim in the data of one file. Whatever does not parse gives an invalid report.
func (b *ClaimBatch) AddFile(file string, data []byte) {
	all, err := claims.Split(data)
	if err != nil {
		b.Reports = append(b.Reports, malformedClaim(file, err))
	}

	for _, raw := range all {
		report, err := b.check(raw)
		if err != nil {
			report = malformedClaim(file, err)
		}
		report.File = file
		b.Reports = append(b.Reports, report)
	}
}

// Valid reports whether every claim so far is valid.
func (b *ClaimBatch) Valid() bool {
	return !slices.ContainsFunc(b.Reports, func(r ClaimReport) bool { return !r.Valid })
}

func (b *ClaimBatch) check(raw []byte) (report ClaimReport, err error) {
	claim, err := claims.Parse(raw)
	if err != nil {
		return report, err
	}
	report.Report, err = b.Validator.Check(claim, claim.Authorization().Wallet, &b.accepted, b.Now)
	if err != nil || !report.Valid {
		return report, err
	}

	entry := *report.Entry
	b.accepted.Add(entry)
	report.Wallet = entry.Account
	report.Amount = entry.Amount.String()
	report.Leaf, err = claims.Leaf(entry.Account, entry.Amount, entry.ID)
	return report, err
}

func malformedClaim(file string, err error) ClaimReport {
	return ClaimReport{File: file, Report: claims.Report{Problems: malformed(err)}}
}
