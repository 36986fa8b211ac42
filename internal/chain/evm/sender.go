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

	"github.com/ethereum/go-ethereum/common"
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

// Sender makes each call once. A call keeps its nonce until a final block has used that nonce. So after a crash, an
// outage or a reorganisation, the sender only ever repeats or replaces a transaction.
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

	j := journal{db: db, wallet: fmt.Sprint(t.ChainID, " ", w.Address)}
	return &Sender{Terms: t, journal: j, Client: c, Wallet: w}, nil
}

// Close closes the journal.
func (s *Sender) Close() error { return s.db.Close() }

// Ensure queues a call unless its ID is known, and returns the call's state. A call that failed a while ago is queued
// again.
func (s *Sender) Ensure(ctx context.Context, id string, call Call) (Tx, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	known, err := s.entries(ctx, `id = ?`, id)
	if err != nil {
		return Tx{}, err
	}

	e := entry{Tx: Tx{ID: id, State: Queued}, Call: call}
	if len(known) > 0 {
		old := known[0]
		retry := old.Tx.State == Failed && old.age() >= s.patience()
		if !retry {
			return old.view(), nil
		}
		e.Tx.Problem = old.Tx.Problem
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

	// Final blocks have used every nonce below finalNonce. It is read before any receipt, so that whatever has used a
	// nonce by now has a receipt when the receipts are read.
	finalNonce, err := s.NonceAt(ctx, s.Wallet.Address, number(head.Confirmed(s.Confirmations)))
	if err != nil {
		return err
	}
	next, err := s.PendingNonceAt(ctx, s.Wallet.Address)
	if err != nil {
		return err
	}

	nonces := nonceSet{next: next, held: map[uint64]bool{}}
	var highestOverdue uint64
	for _, e := range open {
		nonces.hold(e)
		if e.Tx.State == Sent && e.age() >= s.patience() {
			highestOverdue = max(highestOverdue, e.Nonce)
		}
	}

	var errs []error
	for _, e := range open {
		err := s.advance(ctx, &e, head, finalNonce, nonces.free())
		nonces.hold(e)
		errs = append(errs, err)

		// The node's refusal of one call holds up no other. Any other error ends the step.
		if err != nil && !errors.As(err, new(rpc.Error)) {
			return errors.Join(errs...)
		}
	}

	if gap := nonces.free(); gap < highestOverdue {
		errs = append(errs, s.fill(ctx, head, gap))
	}
	return errors.Join(errs...)
}

// nonceSet finds the nonces that neither the node nor an open call has taken.
type nonceSet struct {
	next uint64
	held map[uint64]bool
}

// hold marks a call's nonce as taken, if the call has one.
func (n *nonceSet) hold(e entry) {
	if e.Signed != nil {
		n.held[e.Nonce] = true
	}
}

// free returns the lowest nonce that is not taken.
func (n *nonceSet) free() uint64 {
	for n.held[n.next] {
		n.next++
	}
	return n.next
}

// advance moves one call on. A call that has no nonce yet may take freeNonce.
func (s *Sender) advance(ctx context.Context, e *entry, head Block, finalNonce, freeNonce uint64) (err error) {
	before := *e
	if e.Signed != nil {
		err = s.follow(ctx, e, head, finalNonce)
	} else {
		err = s.begin(ctx, e, head, freeNonce)
	}
	if err != nil {
		return err
	}

	// A transaction is stored before it is sent, so that a crash cannot lose track of it.
	if !reflect.DeepEqual(before, *e) {
		if err := s.put(ctx, *e); err != nil {
			return err
		}
	}
	if e.Tx.State != Sent {
		return nil
	}
	return s.broadcast(ctx, *e)
}

// fill spends a nonce on nothing. When another program with the same wallet loses a transaction, its nonce stays
// unused, and no later transaction is mined until the gap is filled.
func (s *Sender) fill(ctx context.Context, head Block, nonce uint64) error {
	id := fmt.Sprintf("fill nonce %d at block %d", nonce, head.Height())
	e := entry{Tx: Tx{ID: id}, Call: To(s.Wallet.Address, nil)}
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
	estimate, err := s.Try(ctx, s.Wallet.Address, e.Call)
	if errors.Is(err, ErrReverted) {
		e.fail(err.Error())
		return nil
	}
	if err != nil {
		return err
	}
	gas := withMargin(estimate)

	price, err := s.price(ctx, head)
	if err != nil {
		return err
	}
	e.Tx.Problem, err = s.obstacle(ctx, head, price, gas)
	if err != nil || e.Tx.Problem != "" {
		return err
	}

	e.Nonce = nonce
	return s.sign(e, head, price, gas)
}

func (e *entry) fail(problem string) {
	e.Tx.State = Failed
	e.Tx.Problem = problem
	e.Since = time.Now().UnixMilli()
}

// follow finds out what has become of a call's transactions.
func (s *Sender) follow(ctx context.Context, e *entry, head Block, finalNonce uint64) error {
	for _, raw := range slices.Backward(e.Signed) {
		hash := decode(raw).Hash()
		receipt, block, err := s.Receipt(ctx, hash)
		if err != nil {
			return err
		}
		if receipt != nil {
			final := block.Height() <= head.Confirmed(s.Confirmations)
			e.setMined(hash, receipt, block, final)
			return nil
		}
	}

	if e.Tx.State == Mined { // a reorganisation has taken the transaction out again
		e.Tx = Tx{ID: e.Tx.ID, State: Sent}
	}
	if finalNonce <= e.Nonce {
		e.Displaced = 0
		return s.raiseFee(ctx, e, head)
	}

	// The nonce is used, yet none of the call's transactions has a receipt. The node's receipts may only be lagging,
	// so the call waits a while before it is queued for a new nonce.
	now := time.Now()
	if e.Displaced == 0 {
		e.Displaced = now.UnixMilli()
	} else if now.Sub(time.UnixMilli(e.Displaced)) > s.patience() {
		queued := Tx{ID: e.Tx.ID, State: Queued, Problem: "another program that uses this wallet took its nonce"}
		*e = entry{Tx: queued, Call: e.Call}
	}
	return nil
}

// setMined records the transaction that was mined. The call is done, or has failed, only once the block is final.
func (e *entry) setMined(hash common.Hash, r *types.Receipt, block Block, final bool) {
	e.Tx = Tx{ID: e.Tx.ID, State: Mined, Hash: hash, Block: block.Height(), Time: int64(block.Time), Gas: r.GasUsed}
	e.Contract = r.ContractAddress
	if !final {
		return
	}

	if r.Status == types.ReceiptStatusSuccessful {
		e.Tx.State = Done
	} else {
		e.fail("it reverted in transaction " + hash.Hex())
	}
}

// decode reads a transaction that sign has encoded.
func decode(raw []byte) *types.Transaction {
	tx := types.NewTx(&types.LegacyTx{})
	_ = tx.UnmarshalBinary(raw)
	return tx
}
