package settlement

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that settlement uses.
type Store struct {
	store.SettingStore
	store.TaskStore
	store.KeyStore
	store.JobStore
	store.LedgerStore
	store.AnchorStore
	store.PaymentStore
	store.PayoutStore
	store.ValidationStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore:    s.SettingStore,
		TaskStore:       s.TaskStore,
		KeyStore:        s.KeyStore,
		JobStore:        s.JobStore,
		LedgerStore:     s.LedgerStore,
		AnchorStore:     s.AnchorStore,
		PaymentStore:    s.PaymentStore,
		PayoutStore:     s.PayoutStore,
		ValidationStore: s.ValidationStore,
	}
}
