package monitor

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that the monitor uses.
type Store struct {
	store.SettingStore
	store.HistoryStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		HistoryStore: s.HistoryStore,
	}
}
