// Package ledger is a coordinator's books, as one deterministic state machine over a log of signed entries.
//
// It does no I/O and reads no clock: the height moves only by a Tick entry. The coordinator, every
// auditor and `minerd ledger verify` run the same [State.Apply] and must reach the same state.
// All arithmetic is on integers.
package ledger
