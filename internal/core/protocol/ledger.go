package protocol

import (
	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// Claimable is work that earns a claim once its miner has signed for it.
type Claimable struct {
	Task string      `json:"task"`
	Work claims.Work `json:"work"`
	// At is the time of the record, in Unix milliseconds. It is fixed, so the same work always gives the
	// same claim.
	At int64 `json:"at"`
}

// Inquiry says how many of its latest postings the caller wants.
type Inquiry struct {
	Postings int `json:"postings,omitempty"`
}

// Account is all that a coordinator tells an account's owner.
type Account struct {
	View     ledger.View      `json:"view"`
	Chores   ledger.Chores    `json:"chores"`
	Terms    ledger.Terms     `json:"terms"`
	Postings []ledger.Posting `json:"postings,omitempty"`
}

// Ruling says why a request was not entered in the ledger. It is empty if the request was entered, now or before.
type Ruling struct {
	Refusal string `json:"refusal,omitempty"`
}

// Share is a custodian's part of the key to an encrypted case. Data is encrypted in a request, and plain in the
// response.
type Share struct {
	task.Ref
	Data []byte `json:"data"`
}
