package validation

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that the validation service uses.
type Store struct {
	store.SettingStore
	store.TaskStore
	store.PolicyStore
	store.JobStore
	store.ValidationStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore:    s.SettingStore,
		TaskStore:       s.TaskStore,
		PolicyStore:     s.PolicyStore,
		JobStore:        s.JobStore,
		ValidationStore: s.ValidationStore,
	}
}
