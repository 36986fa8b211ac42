// Package ledger is a coordinator's accounts, as one deterministic state machine over a log of signed entries.
//
// The package does no I/O and reads no clock: the height moves only by a Tick entry. All arithmetic is on integers.
// The coordinator, every auditor and `minerd ledger verify` run the same [State.Apply] and must reach the same state.
//
// A refused entry must leave the state unchanged. So each action makes all its checks before its first change.
//
// Start with rules.go, which chooses the rules by version, and apply.go, which leads to the code of each action.
// A task's money is locked in escrow.go, held in close.go, and paid or refunded in resolve.go.
package ledger
