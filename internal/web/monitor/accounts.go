package monitor

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/ledgerclient"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

const (
	// accountInterval is how old a miner's copy of its account gets while nobody looks at it.
	accountInterval = 30 * time.Second
	// accountRest is the least time between two fetches, however many look.
	accountRest = time.Second
	// postings is enough for a page of tasks.
	postings = 200
)

// Account is the last that a miner heard of its account with one coordinator.
type Account struct {
	Coordinator string `json:"coordinator"`
	// View is nil until the coordinator has answered. At is when it last did, in Unix milliseconds.
	View     *ledger.View     `json:"view"`
	At       int64            `json:"at"`
	Earnings []ledger.Earning `json:"earnings"`
}

type account struct {
	last   atomic.Pointer[Account]
	wake   routine.Signal
	wanted atomic.Bool // somebody is looking at the earnings
}

// followAccounts fetches in the background, so that a coordinator that is away holds up no page and no scrape.
func (m *Monitor) followAccounts() {
	for _, id := range m.Coordinators {
		var accountClient ledgerdb.AccountClient = ledgerclient.New(ledgerclient.Config{Self: m.Self, Coordinator: id, Net: m.Net})
		if m.Coordinator != nil && id == m.Self.ID() {
			accountClient = m.Ledger.AccountClient(id)
		}
		a := new(account)
		a.last.Store(&Account{Coordinator: id, Earnings: []ledger.Earning{}})
		m.accounts = append(m.accounts, a)
		m.Net.OnMember(func(member string) {
			if member == id {
				a.wake.Raise()
			}
		})
		m.group.Every(accountInterval, &a.wake, func(ctx context.Context) {
			if m.Net.Connected(id) {
				a.fetch(ctx, accountClient)
				routine.Sleep(ctx, accountRest)
			}
		})
	}
}

func (a *account) fetch(ctx context.Context, accountClient ledgerdb.AccountClient) {
	next := *a.last.Load()
	count := 0
	if a.wanted.Swap(false) {
		count = postings
	}
	fetched, err := accountClient.Account(ctx, count)
	if err != nil {
		return // At shows how old the copy is
	}
	next.View = &fetched.View
	next.At = time.Now().UnixMilli()
	if count > 0 {
		next.Earnings = ledger.Earnings(fetched.Postings[:min(count, len(fetched.Postings))])
	}
	a.last.Store(&next)
}

// Accounts returns a miner's, one for each coordinator. Their earnings are as of the last RefreshAccounts.
func (m *Monitor) Accounts() []Account {
	accounts := make([]Account, len(m.accounts))
	for i, a := range m.accounts {
		accounts[i] = *a.last.Load()
	}
	return accounts
}

// RefreshAccounts has the accounts fetched soon, with their earnings.
func (m *Monitor) RefreshAccounts() {
	for _, a := range m.accounts {
		a.wanted.Store(true)
		a.wake.Raise()
	}
}

func coins(a ledger.Amount) float64 { return float64(a) / float64(ledger.Coin) }
