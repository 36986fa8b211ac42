package api

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that the API uses.
type Store struct {
	store.SettingStore
	store.TaskStore
	store.PolicyStore
	store.KeyStore
	store.HistoryStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		TaskStore:    s.TaskStore,
		PolicyStore:  s.PolicyStore,
		KeyStore:     s.KeyStore,
		HistoryStore: s.HistoryStore,
	}
}
