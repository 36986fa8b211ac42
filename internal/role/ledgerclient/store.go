package ledgerclient

import "github.com/minerd/minerd/internal/storage/store"

// Store is the part of the database that a ledger client uses.
type Store struct {
	store.SettingStore
	store.AnchorStore
}

// StoreOf takes that part from a whole database.
func StoreOf(s *store.Store) Store {
	return Store{
		SettingStore: s.SettingStore,
		AnchorStore:  s.AnchorStore,
	}
}
