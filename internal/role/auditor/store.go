package auditor

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that an auditor uses.
type Store struct {
	store.AuditStore
	store.LedgerStore
	store.TaskStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		AuditStore:  s.AuditStore,
		LedgerStore: s.LedgerStore,
		TaskStore:   s.TaskStore,
	}
}
