package store

import "github.com/minerd/minerd/internal/base/sqlite"

// The parts of a [Store]. They share one database, so a method may write to several tables in one transaction.
type (
	// SettingStore holds named values. They are read and written through [Setting].
	SettingStore struct{ db *sqlite.DB }
	// TaskStore holds a coordinator's tasks, their transcripts and records, and the miners' standings.
	TaskStore struct{ db *sqlite.DB }
	// PolicyStore holds what a coordinator has admitted: models and auditors. It also knows the used canaries.
	PolicyStore struct{ db *sqlite.DB }
	// KeyStore holds API keys and the dashboard's tickets.
	KeyStore struct{ db *sqlite.DB }
	// JobStore holds validation jobs and the keys that sign their attestations.
	JobStore struct{ db *sqlite.DB }
	// LedgerStore holds ledgers' logs, snapshots and postings.
	LedgerStore struct{ db *sqlite.DB }
	// AnswerStore holds what a miner has committed to.
	AnswerStore struct{ db *sqlite.DB }
	// AuditStore holds what an auditor has checked, and the faults that it found.
	AuditStore struct{ db *sqlite.DB }
	// HistoryStore reads across the other parts, for pages and reports. It writes nothing.
	HistoryStore struct{ db *sqlite.DB }
	// AnchorStore holds the batches of receipts that are anchored on a chain.
	AnchorStore struct{ db *sqlite.DB }
	// PaymentStore holds x402 payments.
	PaymentStore struct{ db *sqlite.DB }
	// PayoutStore holds payouts and the Merkle roots that publish them.
	PayoutStore struct{ db *sqlite.DB }
	// ValidationStore holds the requests and responses of the ERC-8004 registry.
	ValidationStore struct{ db *sqlite.DB }
)
