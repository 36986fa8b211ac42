package miner

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that a miner uses.
type Store struct {
	store.SettingStore
	store.AnswerStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		AnswerStore:  s.AnswerStore,
	}
}
