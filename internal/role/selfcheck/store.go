package selfcheck

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that this package uses.
type Store struct {
	store.SettingStore
	store.AnswerStore
	store.AuditStore
	store.LedgerStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		AnswerStore:  s.AnswerStore,
		AuditStore:   s.AuditStore,
		LedgerStore:  s.LedgerStore,
	}
}
