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
	// accountPause is the least time between two fetches, however many viewers look.
	accountPause = time.Second
	// fetchedPostings is enough postings for a page of tasks.
	fetchedPostings = 200
)

// Account is the last that a miner heard of its account with one coordinator.
type Account struct {
	Coordinator string `json:"coordinator"`
	// View is nil until the coordinator has answered.
	View *ledger.View `json:"view"`
	// At is when the coordinator last answered, in Unix milliseconds.
	At       int64            `json:"at"`
	Earnings []ledger.Earning `json:"earnings"`
}

// accountCopy keeps an Account up to date.
type accountCopy struct {
	last atomic.Pointer[Account]
	wake routine.Signal
	// earningsWanted is set when a viewer looks at the earnings, and makes the next fetch include postings.
	earningsWanted atomic.Bool
}

// followAccount keeps a copy of the miner's account with one coordinator. The copy is fetched in the background, so a
// coordinator that is away holds up no page and no scrape.
func (m *Monitor) followAccount(coordinatorID string) {
	client := m.accountClient(coordinatorID)
	account := new(accountCopy)
	account.last.Store(&Account{Coordinator: coordinatorID, Earnings: []ledger.Earning{}})
	m.accounts = append(m.accounts, account)

	m.Net.OnMember(func(member string) {
		if member == coordinatorID {
			account.wake.Raise()
		}
	})
	m.group.Every(accountInterval, &account.wake, func(ctx context.Context) {
		if m.Net.Connected(coordinatorID) {
			account.fetch(ctx, client)
			routine.Sleep(ctx, accountPause)
		}
	})
}

// accountClient reads the node's own ledger if the node is that coordinator, and otherwise asks over the network.
func (m *Monitor) accountClient(coordinatorID string) ledgerdb.AccountClient {
	if m.Coordinator != nil && coordinatorID == m.Self.ID() {
		return m.Ledger.AccountClient(coordinatorID)
	}
	return ledgerclient.New(ledgerclient.Config{Self: m.Self, Coordinator: coordinatorID, Net: m.Net})
}

func (a *accountCopy) fetch(ctx context.Context, client ledgerdb.AccountClient) {
	next := *a.last.Load()
	withEarnings := a.earningsWanted.Swap(false)
	count := 0
	if withEarnings {
		count = fetchedPostings
	}

	fetched, err := client.Account(ctx, count)
	if err != nil {
		return // the old copy stays, and its field At shows its age
	}

	next.View = &fetched.View
	next.At = time.Now().UnixMilli()
	if withEarnings {
		postings := fetched.Postings[:min(count, len(fetched.Postings))]
		next.Earnings = ledger.Earnings(postings)
	}
	a.last.Store(&next)
}

// Accounts returns a miner's accounts, one for each coordinator. Their earnings are as of the last RefreshAccounts.
func (m *Monitor) Accounts() []Account {
	accounts := make([]Account, len(m.accounts))
	for i, a := range m.accounts {
		accounts[i] = *a.last.Load()
	}
	return accounts
}

// RefreshAccounts asks for the accounts to be fetched soon, with their earnings. It does not wait.
func (m *Monitor) RefreshAccounts() {
	for _, a := range m.accounts {
		a.earningsWanted.Store(true)
		a.wake.Raise()
	}
}

func inCoins(a ledger.Amount) float64 { return float64(a) / float64(ledger.Coin) }
