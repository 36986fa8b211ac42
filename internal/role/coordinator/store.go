package coordinator

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that a coordinator uses.
type Store struct {
	store.SettingStore
	store.TaskStore
	store.PolicyStore
	store.LedgerStore
	store.AnchorStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		TaskStore:    s.TaskStore,
		PolicyStore:  s.PolicyStore,
		LedgerStore:  s.LedgerStore,
		AnchorStore:  s.AnchorStore,
	}
}
