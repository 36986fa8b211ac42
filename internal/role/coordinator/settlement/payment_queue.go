package settlement

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// paymentQueue is where requests wait for their payments.
type paymentQueue struct {
	admitting sync.Mutex
	work      routine.Signal
	changed   routine.Broadcast
	// seen is the head of the last round that went well.
	seen common.Hash
	// asked holds a *facilitatorCall for each payment that the facilitator has been asked to send.
	asked sync.Map
	// failed is when a payment last failed on the coordinator's side, in Unix milliseconds.
	failed atomic.Int64
}

// reportPayment notes how a payment has fared on the coordinator's side. No round tries such a payment
// again, so a problem stands until the next payment, or for remindTime.
func (s *Service) reportPayment(ctx context.Context, err error) {
	if err != nil {
		s.payments.failed.Store(time.Now().UnixMilli())
		err = fmt.Errorf("the last payment by x402 could not be taken: %w", err)
	}
	s.report(ctx, "till", err) // the duty's name is a key in the stored problems, so it must stay
}

// Bill is the money that a request lacks.
type Bill struct {
	// Account is the API key that lacks the money. If Account is empty, the payment opens a key.
	Account  string
	Amount   ledger.Amount
	Resource string
	// Job stands for the request. Repeatable is set if the request holds a secret of the client's. Only then may
	// the request's payment be shown again.
	Job        task.Hash
	Repeatable bool
}

// Paid is a payment that is in the ledger.
type Paid struct {
	// Key has the coins. Secret is set if the payment opened it.
	Key        store.Key
	Secret     string
	Response   x402.Response
	Settlement attest.Settlement
}

// Offer returns how a bill can be paid.
func (s *Service) Offer(b Bill) (x402.Offer, error) {
	l, err := s.linked()
	if err != nil {
		return x402.Offer{}, err
	}
	if l.AssetName == "" {
		return x402.Offer{}, s.unavailable(errNoEIP3009)
	}

	price := roundUp(l.Chain, b.Amount+s.X402.Fee)
	return x402.Offer{
		ChainID:  l.ID,
		Asset:    l.Asset,
		Name:     l.AssetName,
		Version:  l.AssetVersion,
		PayTo:    l.Vault,
		Amount:   atomsOf(l.Chain, price).String(),
		Resource: b.Resource,
		Job:      b.Job.String(),
	}, nil
}

var errNoEIP3009 = errors.New("the vault's token has no EIP-3009, which x402 needs; switch settlement.x402 off")

// Take accepts a payment for a bill, and returns once the payment is in the ledger. If the caller gives up earlier,
// the payment is followed all the same, and its coins go back to the payer in the end.
func (s *Service) Take(ctx context.Context, b Bill, payment *x402.Payment) (*Paid, error) {
	offer, err := s.Offer(b)
	if err != nil {
		return nil, err
	}
	if err := payment.CheckSigned(offer); err != nil {
		return nil, err
	}

	l := s.link.Load()
	id := idOf(payment)
	if err := s.admit(ctx, l, id, b, offer, payment); err != nil {
		return nil, err
	}
	s.payments.work.Raise()

	p, err := s.awaitCredit(ctx, id)
	if err != nil {
		return nil, err
	}
	return s.paid(ctx, l, p, x402.Response{
		Success:     true,
		Payer:       p.Deposit.From,
		Transaction: p.Deposit.Tx,
		Network:     offer.Network(payment.Version),
		Amount:      payment.Value.String(),
	})
}

// awaitCredit returns a stored payment once it has been credited.
func (s *Service) awaitCredit(ctx context.Context, id string) (store.Payment, error) {
	timeout := time.After(3 * x402.Timeout * time.Second)
	for {
		// The channel is taken before the read, so that no change is missed.
		changed := s.payments.changed.Next()
		p, err := s.Store.Payment(ctx, id)
		if err != nil || p.Credited {
			return p, err
		}
		if p.Problem != "" {
			return p, x402.Refuse("invalid_transaction_state",
				"%s; if it arrives all the same, it is paid back", p.Problem)
		}

		select {
		case <-changed:
		case <-timeout:
			return p, fmt.Errorf("%w: the chain has not confirmed the payment; if it arrives, it is paid back",
				coordinator.ErrUnavailable)
		case <-ctx.Done():
			return p, ctx.Err()
		}
	}
}

func idOf(p *x402.Payment) string { return task.Sum("payment", p.From, p.Nonce).String() }

// Repeats reports whether a payment has been taken for this very request before.
func (s *Service) Repeats(ctx context.Context, b Bill, payment *x402.Payment) bool {
	known, err := s.known(ctx, idOf(payment), b)
	return known && err == nil
}

// paid describes a credited payment for the request that brought it.
func (s *Service) paid(ctx context.Context, l *link, p store.Payment, response x402.Response) (paid *Paid, err error) {
	paid = &Paid{Response: response}
	paid.Settlement = attest.Settlement{
		Invoice:     "inv_" + p.ID[:32],
		Amount:      p.Deposit.Amount.String(),
		Currency:    l.Asset,
		ChainID:     fmt.Sprint(l.ID),
		Transaction: p.Deposit.Tx,
	}

	if key, secret := s.keyOf(p); key.ID == p.Deposit.To {
		paid.Secret = secret
	}
	paid.Key, err = s.Store.Key(ctx, p.Deposit.To)
	return paid, err
}

var errUsed = x402.Refuse("invalid_transaction_state", "this authorisation has been used; sign a new one")

// admit stores a payment if the chain would accept it now. It does nothing if the payment is already stored for this
// very request.
func (s *Service) admit(
	ctx context.Context, l *link, id string, b Bill, offer x402.Offer, payment *x402.Payment,
) error {
	if known, err := s.known(ctx, id, b); known || err != nil {
		return err
	}
	if err := payment.CheckTerms(offer, time.Now()); err != nil {
		return err
	}
	coins, exact := coinsOf(l.Chain, payment.Value)
	if !exact {
		return x402.Refuse("invalid_exact_evm_payload_authorization_value_mismatch", "the price is %s", offer.Amount)
	}
	request, err := payment.Request(offer)
	if err != nil {
		return err
	}

	head, balance, err := s.try(ctx, l, payment, request)
	if errors.Is(err, evm.ErrReverted) {
		return x402.Refuse("invalid_transaction_state", "%v", err)
	}
	if errors.Is(err, x402.ErrRefused) {
		return err
	}
	s.reportPayment(ctx, err) // a nil error clears the last payment's problem
	if err != nil {
		return s.unavailable(err)
	}

	p := store.Payment{ID: id, Job: b.Job, Open: true, Request: request, Start: head.Confirmed(l.Confirmations) + 1}
	p.Deposit = ledger.Deposit{To: b.Account, From: payment.From.Hex(), Amount: coins, Fee: s.X402.Fee}
	if b.Account == "" {
		key, _ := s.keyOf(p)
		p.Deposit.To = key.ID
	}
	return s.enqueue(ctx, l, p, b, balance)
}

// known reports whether a payment is stored. It returns errUsed if the payment may not be shown with this bill.
func (s *Service) known(ctx context.Context, id string, b Bill) (bool, error) {
	p, err := s.Store.Payment(ctx, id)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return false, nil
	case err == nil && (p.Job != b.Job || !b.Repeatable): // anyone can copy a payment from the chain
		return true, errUsed
	}
	return true, err
}

func errInsufficientFunds(payer string) error {
	return x402.Refuse("insufficient_funds", "%s holds too little of the token", payer)
}

// try asks the chain, and the facilitator if there is one, whether a payment would go through. It returns the
// chain's head and the payer's balance.
func (s *Service) try(ctx context.Context, l *link, p *x402.Payment, request []byte) (evm.Block, *big.Int, error) {
	head, err := l.Head(ctx)
	if err != nil {
		return head, nil, err
	}

	used, err := l.used(ctx, p)
	if err != nil {
		return head, nil, err
	}
	if used {
		return head, nil, errUsed
	}

	balance, err := balanceOf(ctx, l.Client, l.Chain, p.From)
	if err != nil {
		return head, nil, err
	}
	if balance.Cmp(p.Value) < 0 {
		return head, nil, errInsufficientFunds(p.From.Hex())
	}

	if f := s.X402.Facilitator; f != nil {
		return head, balance, f.Verify(ctx, request)
	}
	gas, err := l.Try(ctx, l.Wallet.Address, l.transfer(p))
	if err != nil {
		return head, balance, err
	}
	return head, balance, l.Ready(ctx, head, gas)
}

// enqueue stores a payment. Each payment costs gas to send, so the payer's balance must cover this payment together
// with the payer's others that are on their way.
func (s *Service) enqueue(ctx context.Context, l *link, p store.Payment, b Bill, balance *big.Int) error {
	s.payments.admitting.Lock()
	defer s.payments.admitting.Unlock()
	if known, err := s.known(ctx, p.ID, b); known || err != nil {
		return err
	}
	open, err := s.Store.OpenPayments(ctx)
	if err != nil {
		return err
	}

	if err := limits.Check("payments that are not final", len(open)+1, limits.OpenPayments); err != nil {
		return fmt.Errorf("%w: %w", coordinator.ErrUnavailable, err)
	}

	promised := p.Deposit.Amount
	for _, other := range open {
		if other.Deposit.From == p.Deposit.From && !other.Credited && other.Problem == "" {
			promised += other.Deposit.Amount
		}
	}
	if atomsOf(l.Chain, promised).Cmp(balance) > 0 {
		return errInsufficientFunds(p.Deposit.From)
	}
	return s.Store.PutPayment(ctx, p, nil)
}

// transfer returns the call that carries out a payment whose signature has been checked.
func (l *link) transfer(p *x402.Payment) evm.Call {
	r := [32]byte(p.Signature)
	s := [32]byte(p.Signature[32:])
	v := p.Signature[64]

	asset := evm.Asset()
	data := asset.PackTransferWithAuthorization(p.From, p.To, p.Value, p.ValidAfter, p.ValidBefore, p.Nonce, v, r, s)
	return evm.To(common.HexToAddress(l.Asset), data)
}

// used reports whether the token has seen a payment's nonce spent.
func (l *link) used(ctx context.Context, p *x402.Payment) (bool, error) {
	query := evm.Asset().PackAuthorizationState(p.From, p.Nonce)
	return evm.Read(ctx, l.Client, common.HexToAddress(l.Asset), query, evm.Asset().UnpackAuthorizationState)
}
