package settlement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

// problems are those of each duty's last round, for a command to show.
const problems store.Setting[map[string]string] = "settlement_problems"

// remindTime is how often a lasting problem is logged. A new one waits for a minute at most.
const remindTime = 15 * time.Minute

type troubles struct {
	mu    sync.Mutex
	known map[string]string
	// told is the last problem in the log.
	told   string
	logged time.Time
}

// report logs and stores how a duty's round went, if that is news.
func (s *Service) report(ctx context.Context, duty string, err error) {
	t := &s.troubles
	problem := ""
	t.mu.Lock()
	defer t.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		problem, _, _ = strings.Cut(err.Error(), "\n")
		if since := time.Since(t.logged); since > remindTime || since > time.Minute && problem != t.told {
			t.logged = time.Now()
			t.told = problem
			s.Log.Warn("settlement is held up, and will be tried again", "error", problem)
		}
	}
	if t.known != nil && t.known[duty] == problem {
		return
	}
	known := map[string]string{}
	maps.Copy(known, t.known)
	known[duty] = problem
	if problem == "" {
		delete(known, duty)
	}
	if problems.Set(ctx, s.Store, known) == nil {
		t.known = known
	}
}

// Troubled reports whether a duty's last round failed.
func (s *Service) Troubled() bool {
	s.troubles.mu.Lock()
	defer s.troubles.mu.Unlock()
	return len(s.troubles.known) > 0
}

// Status is a coordinator's settlement, as its database and the chain have it now.
type Status struct {
	ChainTerms
	// Head and the balances are absent if the chain does not answer. Balances are in the smallest unit.
	Head         uint64 `json:"head,omitempty"`
	Gas          string `json:"gas_balance,omitempty"`
	VaultBalance string `json:"vault_balance,omitempty"`
	// ReadTo is the last block whose events are in the database.
	ReadTo   uint64        `json:"read_to"`
	Supply   ledger.Amount `json:"supply"`
	Unbacked ledger.Amount `json:"unbacked"`
	// Owed is the coins that have left the ledger and, as of ReadTo, not the vault.
	Owed       ledger.Amount       `json:"owed"`
	LastAnchor *store.AnchorBatch  `json:"last_anchor,omitempty"`
	Payouts    []store.PayoutCount `json:"payouts"`
	Payments   int                 `json:"open_payments"`
	Pending    []evm.Tx            `json:"transactions"`
	Problems   []string            `json:"problems"`
}

// Inspect reads a coordinator's status, whether or not it runs. sender is on its journal, and is not made to send.
func Inspect(ctx context.Context, db Store, self protocol.Self, d Deployment, sender *evm.Sender) (Status, error) {
	d.Validator = sender.Wallet.Address.Hex()
	s := Status{ChainTerms: termsOf(self, d), Problems: []string{}}
	state, err := ledgerdb.Load(ctx, db.LedgerStore, store.Own, self.Network, self.ID())
	if err != nil {
		return s, err
	}
	s.Supply = state.Supply
	s.Unbacked = state.Unbacked
	if batch, err := db.LastAnchorBatch(ctx); err == nil {
		s.LastAnchor = &batch
	}
	read, err1 := readTo.Get(ctx, db)
	counts, err2 := db.PayoutCounts(ctx)
	payments, err3 := db.OpenPayments(ctx)
	pending, err4 := sender.Pending(ctx)
	last, err5 := problems.Get(ctx, db)
	if err := errors.Join(err1, err2, err3, err4, err5); err != nil {
		return s, err
	}
	s.ReadTo = read.Height
	s.Payouts = append([]store.PayoutCount{}, counts...)
	s.Payments = len(payments)
	s.Pending = pending
	for _, problem := range last {
		s.Problems = append(s.Problems, problem)
	}
	if err := s.readChain(ctx, sender); err != nil {
		s.Problems = append(s.Problems, err.Error())
	}
	if state.Chain == nil {
		s.Problems = append(s.Problems, "the coordinator has not taken the contracts up yet; it must run with settlement.rpc set")
	}
	for _, c := range counts {
		if c.State != ledger.PayoutClaimed {
			s.Owed += c.Coins
		}
		if c.State == ledger.PayoutRevoked {
			s.Problems = append(s.Problems, fmt.Sprintf("the owner has revoked %d payouts from the %s; `minerd settle resume` publishes them again", c.Count, c.Route))
		}
	}
	if s.Unbacked > 0 {
		s.Problems = append(s.Problems, "nobody can cash out while coins have no tokens behind them; run `minerd settle deposit "+s.Unbacked.String()+" --account reserve`")
	}
	slices.Sort(s.Problems)
	s.Problems = slices.Compact(s.Problems)
	return s, nil
}

func (s *Status) readChain(ctx context.Context, sender *evm.Sender) (err error) {
	if err := sender.Expect(ctx, s.ID); err != nil {
		return err
	}
	head, err := sender.Head(ctx)
	if err != nil {
		return err
	}
	var gas, vault *big.Int
	if gas, err = sender.BalanceAt(ctx, sender.Wallet.Address, nil); err == nil {
		vault, err = balanceOf(ctx, sender.Client, s.Chain, common.HexToAddress(s.Vault))
	}
	if err != nil {
		return err
	}
	s.Head = head.Height()
	s.Gas = gas.String()
	s.VaultBalance = vault.String()
	l := link{s.Deployment, sender}
	return cmp.Or(l.checkRoles(ctx, ledger.RouteVault), l.checkRoles(ctx, ledger.RouteClaims))
}

// Resume lets payouts be published again after a halt, and has those of revoked roots published anew.
func Resume(ctx context.Context, db Store) error {
	if err := db.ReopenPayouts(ctx, ledger.PayoutRevoked, ledger.PayoutReady); err != nil {
		return err
	}
	return store.Halt.Set(ctx, db, "")
}
