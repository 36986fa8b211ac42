package settlement

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
)

// fastPoll is the time between rounds while a client waits.
const fastPoll = 250 * time.Millisecond

// servePayments follows the open payments, including any that were taken before x402 was switched off.
func (s *Service) servePayments(ctx context.Context) {
	if time.Since(time.UnixMilli(s.payments.failed.Load())) > remindTime {
		s.reportPayment(ctx, nil)
	}

	l := s.link.Load()
	if l == nil {
		return
	}
	for {
		awaited, err := s.paymentRound(ctx, l)
		s.report(ctx, "payments", err)
		if !awaited || err != nil || !routine.Sleep(ctx, min(fastPoll, l.Poll)) {
			return
		}
	}
}

// paymentRound moves every open payment on, and reports whether a client may still be waiting for one.
func (s *Service) paymentRound(ctx context.Context, l *link) (awaited bool, _ error) {
	if s.X402 != nil && l.AssetName == "" {
		return false, errNoEIP3009
	}
	open, err := s.Store.OpenPayments(ctx)
	if err != nil || len(open) == 0 {
		return false, err
	}
	head, err := l.Head(ctx)
	if err != nil {
		return false, err
	}

	newHead := head.Hash != s.payments.seen
	s.payments.seen = head.Hash
	var errs []error
	for _, p := range open {
		// A credited payment is looked at again only when the chain has a new head.
		if newHead || !p.Credited {
			errs = append(errs, s.advance(ctx, l, head, &p))
		}
		if p.Open && !p.Credited && p.Problem == "" {
			awaited = true
		}
	}
	errs = append(errs, l.Step(ctx, head))

	err = errors.Join(errs...)
	if err != nil {
		s.payments.seen = common.Hash{} // so that the next round looks at every payment
	}
	return awaited, err
}

// advance moves a payment on according to the chain alone. Who sent the payment, and what the sender reports, is no
// proof that it has arrived.
func (s *Service) advance(ctx context.Context, l *link, head evm.Block, p *store.Payment) error {
	payment, err := x402.ParseRequest(p.Request)
	if err != nil {
		return err
	}

	// A failed attempt counts only if the chain lacks the payment afterwards, so the refusal is read before the chain.
	refusal := s.refusal(ctx, l, p.ID)
	spent, arrived, err := l.find(ctx, p, payment, head)
	if err != nil {
		return err
	}
	if spent != nil {
		return s.advanceSpent(ctx, l, head, p, spent, arrived)
	}

	expired, err := l.expired(ctx, payment, head.Confirmed(l.Confirmations))
	if err != nil {
		return err
	}
	if expired {
		return s.lose(ctx, p, "it expired before it reached a block")
	}

	if refusal != "" && p.Problem == "" && !p.Credited {
		p.Problem = refusal
		return s.update(ctx, p)
	}
	refused := p.Problem != "" && !p.Credited
	tooLate := payment.ValidBefore.Int64() <= int64(head.Time)
	if refused || tooLate {
		return nil
	}
	return s.submit(ctx, l, *p, payment)
}

// advanceSpent moves on a payment whose authorisation has been spent in a block.
func (s *Service) advanceSpent(
	ctx context.Context, l *link, head evm.Block, p *store.Payment, spent *types.Log, arrived bool,
) error {
	// A payment may be credited before it is final. It then stays open, in case the chain undoes it.
	confirmations := l.Confirmations
	if s.X402 != nil {
		confirmations = min(confirmations, s.X402.Confirmations)
	}
	creditable := spent.BlockNumber <= head.Confirmed(confirmations)
	final := spent.BlockNumber <= head.Confirmed(l.Confirmations)

	switch {
	case !arrived && final:
		return s.lose(ctx, p, "its payer used the authorisation for something else")
	case arrived && !p.Credited && creditable:
		p.Open = !final
		p.Deposit.Tx = spent.TxHash.Hex()
		return s.credit(ctx, p)
	case arrived && final:
		p.Open = false
		return s.update(ctx, p)
	}
	return nil
}

// find returns the event that spent a payment's authorisation, if any, and whether its tokens went to the vault.
func (l *link) find(
	ctx context.Context, p *store.Payment, payment *x402.Payment, head evm.Block,
) (spent *types.Log, arrived bool, _ error) {
	events := evm.Asset().GetABI().Events
	asset := common.HexToAddress(l.Asset)
	used := events["AuthorizationUsed"].ID
	topics := [][]common.Hash{
		{used, events["AuthorizationCanceled"].ID},
		{common.BytesToHash(payment.From[:])},
		{payment.Nonce},
	}

	for from := p.Start; from <= head.Height(); {
		logs, last, err := l.Logs(ctx, from, head.Height(), []common.Address{asset}, topics...)
		if err != nil {
			return nil, false, err
		}
		if len(logs) > 0 {
			spent = &logs[0]
			break
		}
		from = last + 1
	}
	if spent == nil || spent.Topics[0] != used {
		return spent, false, nil
	}

	receipt, _, err := l.Receipt(ctx, spent.TxHash)
	if err != nil || receipt == nil || receipt.BlockHash != spent.BlockHash {
		return nil, false, errors.Join(err, errors.New("the chain changed while a payment was looked up"))
	}

	// The payer can sign another transfer with the same nonce, so the token's next event must be this very transfer.
	next := slices.IndexFunc(receipt.Logs, func(log *types.Log) bool {
		return log.Index > spent.Index && log.Address == asset
	})
	if next < 0 {
		return spent, false, nil
	}
	t, err := evm.Asset().UnpackTransferEvent(receipt.Logs[next])
	arrived = err == nil && t.From == payment.From && t.To == payment.To && t.Value.Cmp(payment.Value) == 0
	return spent, arrived, nil
}

// expired reports whether a payment that is in no block so far can never be in one.
func (l *link) expired(ctx context.Context, payment *x402.Payment, final uint64) (bool, error) {
	block, err := l.BlockAt(ctx, final)
	if err != nil || int64(block.Time) < payment.ValidBefore.Int64() {
		return false, err
	}

	used, err := l.used(ctx, payment)
	if used {
		err = errors.New("the node left out a payment's event")
	}
	return true, err
}

// facilitatorCall is a request to the facilitator.
type facilitatorCall struct {
	// refusal is the facilitator's reason, once it has refused.
	refusal atomic.Pointer[string]
}

// submit has the facilitator or the wallet send a payment, unless that is under way.
func (s *Service) submit(ctx context.Context, l *link, p store.Payment, payment *x402.Payment) error {
	if s.X402 == nil || s.X402.Facilitator == nil {
		_, err := l.Ensure(ctx, "payment "+p.ID, l.transfer(payment))
		return err
	}

	call := new(facilitatorCall)
	if _, underWay := s.payments.asked.LoadOrStore(p.ID, call); underWay {
		return nil
	}
	s.group.Go(func(ctx context.Context) {
		defer s.payments.asked.Delete(p.ID)
		err := s.X402.Facilitator.Submit(ctx, p.Request)
		if errors.Is(err, x402.ErrRefused) {
			call.refusal.Store(new(err.Error()))
		} else {
			s.reportPayment(ctx, err)
		}

		// The call stays listed for a while, so that a round sees its outcome before any round asks again.
		routine.Sleep(ctx, 2*l.Poll)
	})
	return nil
}

// refusal returns why the last attempt to send a payment failed, if it did.
func (s *Service) refusal(ctx context.Context, l *link, id string) string {
	if a, ok := s.payments.asked.Load(id); ok {
		if why := a.(*facilitatorCall).refusal.Load(); why != nil {
			return *why
		}
	}

	if tx, err := l.Find(ctx, "payment "+id); err == nil && tx.State == evm.Failed {
		return tx.Problem
	}
	return ""
}

// update stores a payment, and wakes the requests that wait.
func (s *Service) update(ctx context.Context, p *store.Payment) error {
	defer s.payments.changed.Notify()
	return s.Store.PutPayment(ctx, *p, nil)
}

// credit enters a payment in the ledger. If the payment is for a key of its own, credit opens that key.
func (s *Service) credit(ctx context.Context, p *store.Payment) error {
	defer s.payments.changed.Notify()
	p.Credited = true
	key, secret := s.keyOf(*p)
	if key.ID != p.Deposit.To {
		key = nil
	}

	return s.post(ctx, ledger.Action{Deposit: &p.Deposit}, func(ctx context.Context, posted *store.Posted) error {
		return s.Store.CreditPayment(ctx, *p, posted, key, secret, time.Now().Add(changeTime))
	})
}

// lose closes a payment that will never arrive, and takes back what was credited for it.
func (s *Service) lose(ctx context.Context, p *store.Payment, why string) error {
	credited := p.Credited
	p.Open = false
	p.Credited = false
	p.Problem = why
	if !credited {
		return s.update(ctx, p)
	}

	s.Log.Warn("the chain undid a payment that had been credited; consider raising settlement.x402_confirmations",
		"payer", p.Deposit.From, "amount", p.Deposit.Amount)
	return s.post(ctx, ledger.Action{Reverse: &p.Deposit}, func(ctx context.Context, posted *store.Posted) error {
		return s.Store.PutPayment(ctx, *p, posted)
	})
}

// post applies an action to the ledger. The function write stores the result, together with the payment.
func (s *Service) post(ctx context.Context, a ledger.Action, write func(context.Context, *store.Posted) error) error {
	_, err := s.Ledger.ActOnState(ctx, func(*ledger.State) (ledger.Action, error) { return a, nil }, write)
	return err
}
