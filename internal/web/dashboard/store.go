package dashboard

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that the dashboard uses.
type Store struct {
	store.TaskStore
	store.KeyStore
	store.AnswerStore
	store.AuditStore
	store.HistoryStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		TaskStore:    s.TaskStore,
		KeyStore:     s.KeyStore,
		AnswerStore:  s.AnswerStore,
		AuditStore:   s.AuditStore,
		HistoryStore: s.HistoryStore,
	}
}
