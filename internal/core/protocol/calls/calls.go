// Package calls lists the direct calls between roles. docs/protocol.md describes their order.
//
// The miner drives a task, and every call can be repeated. That is all that either side needs to
// resume after a restart, and it lets a miner behind NAT work with outgoing connections alone.
package calls

import (
	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
)

// Calls that a coordinator answers.
var (
	// Hello announces a node directly, since gossip sent just after connecting is often lost.
	Hello = gossip.Method[protocol.Greeting, protocol.Welcome]{Name: "hello"}
	// Accept takes a task and returns its input.
	Accept = gossip.Method[protocol.About, protocol.Job]{Name: "accept", Busy: true}
	// Decline turns a task down, at no cost.
	Decline = gossip.Method[protocol.About, protocol.None]{Name: "decline", Busy: true}
	// Submit adds a signed commit or check, or a receipt, to a task, then waits like Await.
	Submit = gossip.Method[protocol.Submission, protocol.Progress]{Name: "submit", Busy: true, Large: true}
	// Await returns once a task is past a stage, or after PollTime.
	Await = gossip.Method[protocol.About, protocol.Progress]{Name: "await", Busy: true}
	// Stream passes on the lead miner's text while it is being generated.
	Stream = gossip.Method[protocol.Piece, protocol.None]{Name: "stream", Busy: true}
	// Feed returns records in order, for catching up.
	Feed = gossip.Method[protocol.Cursor, protocol.Records]{Name: "feed"}
	// Cosign hands over an auditor's signatures on a task's receipts.
	Cosign = gossip.Method[protocol.Cosignatures, protocol.None]{Name: "cosign"}
	// Reference returns a model's reference traces, against which a miner can try its engine.
	Reference = gossip.Method[protocol.Weights, []protocol.Trace]{Name: "reference"}
)

// Calls that a miner answers.
var (
	// Offer repeats a header to an assignee that gossip has not reached.
	Offer = gossip.Method[protocol.Signed, protocol.None]{Name: "offer"}
	// Withdraw tells an assignee that it is off a task, and can stop working.
	Withdraw = gossip.Method[protocol.About, protocol.None]{Name: "withdraw"}
	// Replay asks a verifier for a replay, and returns a signed task.Replay.
	Replay = gossip.Method[task.ReplayRequest, protocol.Signed]{Name: "replay", Large: true}
)

// Calls about the ledger.
var (
	// Statement returns the caller's own account.
	Statement = gossip.Method[protocol.Inquiry, protocol.Account]{Name: "statement"}
	// Request enters the caller's signed ledger.Request.
	Request = gossip.Method[protocol.Signed, protocol.Ruling]{Name: "request"}
	// Log returns ledger entries in order, to admitted auditors.
	Log = gossip.Method[protocol.Cursor, protocol.Records]{Name: "log"}
	// Unlock has a custodian decrypt its share of an encrypted case's key, for a member of a panel.
	Unlock = gossip.Method[protocol.Share, protocol.Share]{Name: "unlock"}
	// Payouts returns a page of the caller's payouts.
	Payouts = gossip.Method[protocol.Cursor, ledger.Payouts]{Name: "payouts"}
	// Authorize takes a miner's signatures for its claims, by task, and returns the next claims to sign.
	Authorize = gossip.Method[map[string]claims.Authorization, []protocol.Claimable]{Name: "authorize"}
	// Anchored returns a page of the caller's anchored receipts, by their records' numbers.
	Anchored = gossip.Method[protocol.Cursor, map[int64][]byte]{Name: "anchored"}
)

// Calls that every node answers.
var (
	// Probe returns the time, and how the caller looks from there.
	Probe = gossip.Method[protocol.ProbeRequest, protocol.ProbeReply]{Name: "probe"}
	// Instances challenges a node on each connection to it, and returns the answers.
	Instances = gossip.Method[protocol.Challenge, []protocol.Instance]{Name: "instances"}
	// Recall returns the latest messages that the caller, a coordinator, is known to have signed.
	Recall = gossip.Method[protocol.None, protocol.Recalled]{Name: "recall"}
)
