package ledgerdb

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that a ledger uses.
type Store struct {
	store.SettingStore
	store.LedgerStore
	store.TaskStore
	store.KeyStore
	store.PayoutStore
}

// StoreOf takes the ledger's part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		LedgerStore:  s.LedgerStore,
		TaskStore:    s.TaskStore,
		KeyStore:     s.KeyStore,
		PayoutStore:  s.PayoutStore,
	}
}
