package evm

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// Terms say how a sender treats a chain.
type Terms struct {
	ChainID int64
	// Confirmations is how many blocks, its own included, make a transaction final.
	Confirmations int
	// MaxFee is the most that is offered for a unit of gas, in wei.
	MaxFee *big.Int
	// Poll is the time between two looks at the chain.
	Poll time.Duration
}

// NewTerms returns terms that lack only their chain's ID.
func NewTerms(confirmations int, maxFeeGwei float64, poll time.Duration) Terms {
	return Terms{Confirmations: confirmations, MaxFee: big.NewInt(int64(maxFeeGwei * 1e9)), Poll: poll}
}

// patience is how long a transaction waits before it is made dearer, or a failed call is tried again.
func (t Terms) patience() time.Duration { return 12 * t.Poll }

// Sender makes each call once. It keeps one nonce for a call until the chain has settled that nonce,
// so after a crash, an outage or a reorganisation it only ever repeats or replaces a transaction.
type Sender struct {
	Terms
	journal
	*Client
	Wallet Wallet
	mu     sync.Mutex
}

// OpenSender opens the journal in a file, which no other process may use meanwhile.
func OpenSender(ctx context.Context, path string, c *Client, w Wallet, t Terms) (*Sender, error) {
	db, err := sqlite.Open(ctx, path, migrations)
	if err != nil {
		return nil, err
	}
	return &Sender{Terms: t, journal: journal{db, fmt.Sprint(t.ChainID, " ", w.Address)}, Client: c, Wallet: w}, nil
}

// Close closes the journal.
func (s *Sender) Close() error { return s.db.Close() }

// Ensure queues a call unless its ID is known, and returns its state. One that failed a while ago is queued again.
func (s *Sender) Ensure(ctx context.Context, id string, call Call) (Tx, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	known, err := s.entries(ctx, `id = ?`, id)
	if err != nil {
		return Tx{}, err
	}
	if len(known) > 0 && (known[0].Tx.State != Failed || time.Since(time.UnixMilli(known[0].Since)) < s.patience()) {
		return known[0].view(), nil
	}
	e := entry{Tx: Tx{ID: id, State: Queued}, Call: call}
	if len(known) > 0 {
		e.Tx.Problem = known[0].Tx.Problem
	}
	return e.view(), s.put(ctx, e)
}

// Step moves every open call on as far as the chain allows now.
func (s *Sender) Step(ctx context.Context, head Block) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	open, err := s.entries(ctx, `open = 1`)
	if err != nil || len(open) == 0 {
		return err
	}
	// The nonce is read first: whatever used it up by then has a receipt by the time that those are read.
	settled, err := s.NonceAt(ctx, s.Wallet.Address, number(head.Confirmed(s.Confirmations)))
	if err != nil {
		return err
	}
	next, err := s.PendingNonceAt(ctx, s.Wallet.Address)
	if err != nil {
		return err
	}
	held := map[uint64]bool{}
	overdue := uint64(0)
	for _, e := range open {
		if e.Signed != nil {
			held[e.Nonce] = true
		}
		if e.Tx.State == Sent && time.Since(time.UnixMilli(e.Since)) >= s.patience() {
			overdue = max(overdue, e.Nonce)
		}
	}
	free := func() uint64 {
		for held[next] {
			next++
		}
		return next
	}
	var refusals []error
	for _, e := range open {
		err := s.advance(ctx, &e, head, settled, free())
		if e.Signed != nil {
			held[e.Nonce] = true
		}
		// What the node has against one call holds up no other.
		refusals = append(refusals, err)
		if err != nil && !errors.As(err, new(rpc.Error)) {
			return errors.Join(refusals...)
		}
	}
	if free() < overdue {
		refusals = append(refusals, s.fill(ctx, head, free()))
	}
	return errors.Join(refusals...)
}

// advance moves one call on. If that has no nonce yet, it may take the free one.
func (s *Sender) advance(ctx context.Context, e *entry, head Block, settled, free uint64) (err error) {
	before := *e
	if e.Signed != nil {
		err = s.follow(ctx, e, head, settled)
	} else {
		err = s.begin(ctx, e, head, free)
	}
	if err == nil && !reflect.DeepEqual(before, *e) {
		err = s.put(ctx, *e)
	}
	if err == nil && e.Tx.State == Sent {
		err = s.broadcast(ctx, *e)
	}
	return err
}

// fill spends a nonce on nothing. Another program with the wallet has lost its transaction, and no later one is mined without it.
func (s *Sender) fill(ctx context.Context, head Block, nonce uint64) error {
	e := entry{Tx: Tx{ID: fmt.Sprintf("fill nonce %d at block %d", nonce, head.Height())}, Call: To(s.Wallet.Address, nil)}
	if err := s.begin(ctx, &e, head, nonce); err != nil || e.Signed == nil {
		return err
	}
	if err := s.put(ctx, e); err != nil {
		return err
	}
	return s.broadcast(ctx, e)
}

// begin signs a call's first transaction, unless it would fail or cost too much.
func (s *Sender) begin(ctx context.Context, e *entry, head Block, nonce uint64) error {
	gas, err := s.Try(ctx, s.Wallet.Address, e.Call)
	if errors.Is(err, ErrReverted) {
		e.fail(err.Error())
		return nil
	} else if err != nil {
		return err
	}
	price, err := s.price(ctx, head)
	if err != nil {
		return err
	}
	if e.Tx.Problem, err = s.obstacle(ctx, head, price, gas+gas/4); err != nil || e.Tx.Problem != "" {
		return err
	}
	e.Nonce = nonce
	return s.sign(e, head, price, gas+gas/4)
}

func (e *entry) fail(problem string) {
	e.Tx.State = Failed
	e.Tx.Problem = problem
	e.Since = time.Now().UnixMilli()
}

// follow finds out what has become of a call's transactions.
func (s *Sender) follow(ctx context.Context, e *entry, head Block, settled uint64) error {
	for _, raw := range slices.Backward(e.Signed) {
		hash := decode(raw).Hash()
		r, block, err := s.Receipt(ctx, hash)
		if err != nil {
			return err
		} else if r == nil {
			continue
		}
		e.Tx = Tx{ID: e.Tx.ID, State: Mined, Hash: hash, Block: block.Height(), Time: int64(block.Time), Gas: r.GasUsed}
		e.Contract = r.ContractAddress
		switch final := block.Height() <= head.Confirmed(s.Confirmations); {
		case r.Status == types.ReceiptStatusSuccessful && final:
			e.Tx.State = Done
		case final:
			e.fail("it reverted in transaction " + hash.Hex())
		}
		return nil
	}
	if e.Tx.State == Mined { // a reorganisation has taken it out again
		e.Tx = Tx{ID: e.Tx.ID, State: Sent}
	}
	switch now := time.Now(); {
	case settled <= e.Nonce:
		e.Displaced = 0
		return s.hurry(ctx, e, head)
	case e.Displaced == 0:
		e.Displaced = now.UnixMilli()
	case now.Sub(time.UnixMilli(e.Displaced)) > s.patience(): // and not just a node whose receipts lag
		*e = entry{Tx: Tx{ID: e.Tx.ID, State: Queued, Problem: "another program that uses this wallet took its nonce"}, Call: e.Call}
	}
	return nil
}

// decode reads a transaction that sign has encoded.
func decode(raw []byte) *types.Transaction {
	tx := types.NewTx(&types.LegacyTx{})
	_ = tx.UnmarshalBinary(raw)
	return tx
}
