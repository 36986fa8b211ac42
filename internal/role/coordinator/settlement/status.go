package settlement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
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

// problems holds the problem of each duty's last round, so that a command can show it.
const problems store.Setting[map[string]string] = "settlement_problems"

// remindTime is how often a lasting problem is logged. A new problem is logged within a minute.
const remindTime = 15 * time.Minute

// problemLog remembers which problems have been stored and logged.
type problemLog struct {
	mu sync.Mutex
	// known is the stored problem of each duty that has one.
	known map[string]string
	// lastLogged is the last problem in the log, and loggedAt is its time.
	lastLogged string
	loggedAt   time.Time
}

// report logs and stores how a duty's round went, if that is news.
func (s *Service) report(ctx context.Context, duty string, err error) {
	p := &s.problemLog
	p.mu.Lock()
	defer p.mu.Unlock()
	if ctx.Err() != nil {
		return
	}

	problem := ""
	if err != nil {
		problem, _, _ = strings.Cut(err.Error(), "\n")
		since := time.Since(p.loggedAt)
		isNew := problem != p.lastLogged
		if since > remindTime || (isNew && since > time.Minute) {
			p.loggedAt = time.Now()
			p.lastLogged = problem
			s.Log.Warn("settlement is held up, and will be tried again", "error", problem)
		}
	}

	if p.known != nil && p.known[duty] == problem {
		return
	}
	known := map[string]string{}
	maps.Copy(known, p.known)
	known[duty] = problem
	if problem == "" {
		delete(known, duty)
	}
	if err := problems.Set(ctx, s.Store, known); err == nil {
		p.known = known
	}
}

// Troubled reports whether a duty's last round failed.
func (s *Service) Troubled() bool {
	s.problemLog.mu.Lock()
	defer s.problemLog.mu.Unlock()
	return len(s.problemLog.known) > 0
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
	// Owed is the coins that have left the ledger but, as of ReadTo, are still in the vault.
	Owed       ledger.Amount       `json:"owed"`
	LastAnchor *store.AnchorBatch  `json:"last_anchor,omitempty"`
	Payouts    []store.PayoutCount `json:"payouts"`
	Payments   int                 `json:"open_payments"`
	Pending    []evm.Tx            `json:"transactions"`
	Problems   []string            `json:"problems"`
}

// Inspect reads a coordinator's status, whether or not the coordinator runs. The sender must be open on the
// coordinator's journal. Inspect sends no transaction.
func Inspect(ctx context.Context, db Store, self protocol.Self, d Deployment, sender *evm.Sender) (Status, error) {
	d.Validator = sender.Wallet.Address.Hex()
	s := Status{ChainTerms: termsOf(self, d), Problems: []string{}}

	state, err := ledgerdb.Load(ctx, db.LedgerStore, store.Own, self.Network, self.ID())
	if err != nil {
		return s, err
	}
	s.Supply = state.Supply
	s.Unbacked = state.Unbacked

	if err := s.readDatabase(ctx, db, sender); err != nil {
		return s, err
	}
	if err := s.readChain(ctx, sender); err != nil {
		s.Problems = append(s.Problems, err.Error())
	}

	if state.Chain == nil {
		s.addProblem("the coordinator has not taken the contracts up yet; it must run with settlement.rpc set")
	}
	for _, c := range s.Payouts {
		if c.State != ledger.PayoutClaimed {
			s.Owed += c.Coins
		}
		if c.State == ledger.PayoutRevoked {
			s.addProblem("the owner has revoked %d payouts from the %s; `minerd settle resume` publishes them again",
				c.Count, c.Route)
		}
	}
	if s.Unbacked > 0 {
		s.addProblem("nobody can cash out while coins have no tokens behind them; "+
			"run `minerd settle deposit %s --account reserve`", s.Unbacked.String())
	}

	slices.Sort(s.Problems)
	s.Problems = slices.Compact(s.Problems)
	return s, nil
}

func (s *Status) addProblem(format string, args ...any) {
	s.Problems = append(s.Problems, fmt.Sprintf(format, args...))
}

// readDatabase fills in what the node's database and the sender's journal hold.
func (s *Status) readDatabase(ctx context.Context, db Store, sender *evm.Sender) error {
	if batch, err := db.LastAnchorBatch(ctx); err == nil {
		s.LastAnchor = &batch
	}

	read, cursorErr := readTo.Get(ctx, db)
	counts, countsErr := db.PayoutCounts(ctx)
	payments, paymentsErr := db.OpenPayments(ctx)
	pending, pendingErr := sender.Pending(ctx)
	stored, problemsErr := problems.Get(ctx, db)
	if err := errors.Join(cursorErr, countsErr, paymentsErr, pendingErr, problemsErr); err != nil {
		return err
	}

	s.ReadTo = read.Height
	s.Payouts = append([]store.PayoutCount{}, counts...)
	s.Payments = len(payments)
	s.Pending = pending
	for _, problem := range stored {
		s.Problems = append(s.Problems, problem)
	}
	return nil
}

// readChain fills in the head and the balances, and checks the wallet's roles in the contracts.
func (s *Status) readChain(ctx context.Context, sender *evm.Sender) error {
	if err := sender.Expect(ctx, s.ID); err != nil {
		return err
	}
	head, err := sender.Head(ctx)
	if err != nil {
		return err
	}
	gas, err := sender.BalanceAt(ctx, sender.Wallet.Address, nil)
	if err != nil {
		return err
	}
	vault, err := balanceOf(ctx, sender.Client, s.Chain, common.HexToAddress(s.Vault))
	if err != nil {
		return err
	}

	s.Head = head.Height()
	s.Gas = gas.String()
	s.VaultBalance = vault.String()

	l := link{s.Deployment, sender}
	vaultErr := l.checkRoles(ctx, ledger.RouteVault)
	claimsErr := l.checkRoles(ctx, ledger.RouteClaims)
	return cmp.Or(vaultErr, claimsErr)
}

// Resume ends a halt of the payouts. It also queues the payouts of revoked roots to be published again.
func Resume(ctx context.Context, db Store) error {
	if err := db.ReopenPayouts(ctx, ledger.PayoutRevoked, ledger.PayoutReady); err != nil {
		return err
	}
	return store.Halt.Set(ctx, db, "")
}
