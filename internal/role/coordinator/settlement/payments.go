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

// briskPoll is the time between rounds while a client waits.
const briskPoll = 250 * time.Millisecond

// servePayments follows the open payments, also those from before x402 was switched off.
func (s *Service) servePayments(ctx context.Context) {
	if time.Since(time.UnixMilli(s.till.failed.Load())) > remindTime {
		s.reportTill(ctx, nil)
	}
	for l := s.link.Load(); l != nil; {
		awaited, err := s.paymentRound(ctx, l)
		s.report(ctx, "payments", err)
		if !awaited || err != nil || !routine.Sleep(ctx, min(briskPoll, l.Poll)) {
			return
		}
	}
}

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
	var errs []error
	moved := head.Hash != s.till.seen
	s.till.seen = head.Hash
	for _, p := range open {
		if moved || !p.Credited {
			errs = append(errs, s.advance(ctx, l, head, &p))
		}
		awaited = awaited || p.Open && !p.Credited && p.Problem == ""
	}
	if err = errors.Join(append(errs, l.Step(ctx, head))...); err != nil {
		s.till.seen = common.Hash{}
	}
	return awaited, err
}

// advance moves a payment on by what the chain shows of it. Whoever sent it there, and whatever they say, does not count.
func (s *Service) advance(ctx context.Context, l *link, head evm.Block, p *store.Payment) error {
	payment, err := x402.ParseRequest(p.Request)
	if err != nil {
		return err
	}
	// What a failed attempt says is heeded only if the chain, read after it, is without the payment.
	refusal := s.refusal(ctx, l, p.ID)
	spent, arrived, err := l.find(ctx, p, payment, head)
	if err != nil {
		return err
	}
	final := head.Confirmed(l.Confirmations)
	if spent != nil {
		enough := l.Confirmations
		if s.X402 != nil {
			enough = min(enough, s.X402.Confirmations)
		}
		switch isFinal := spent.BlockNumber <= final; {
		case !arrived && isFinal:
			return s.lose(ctx, p, "its payer used the authorisation for something else")
		case arrived && !p.Credited && spent.BlockNumber <= head.Confirmed(enough):
			p.Open = !isFinal
			p.Deposit.Tx = spent.TxHash.Hex()
			return s.credit(ctx, p)
		case arrived && isFinal:
			p.Open = false
			return s.update(ctx, p)
		}
		return nil
	}
	if expired, err := l.expired(ctx, payment, final); err != nil {
		return err
	} else if expired {
		return s.lose(ctx, p, "it expired before it reached a block")
	}
	if refusal != "" && p.Problem == "" && !p.Credited {
		p.Problem = refusal
		return s.update(ctx, p)
	} else if p.Problem != "" && !p.Credited || payment.ValidBefore.Int64() <= int64(head.Time) {
		return nil
	}
	return s.submit(ctx, l, *p, payment)
}

// find returns the event that spent a payment's authorisation, if any, and whether its tokens went to the vault.
func (l *link) find(ctx context.Context, p *store.Payment, payment *x402.Payment, head evm.Block) (spent *types.Log, arrived bool, _ error) {
	events := evm.Asset().GetABI().Events
	asset := common.HexToAddress(l.Asset)
	used := events["AuthorizationUsed"].ID
	for from := p.Start; from <= head.Height() && spent == nil; {
		logs, last, err := l.Logs(ctx, from, head.Height(), []common.Address{asset},
			[]common.Hash{used, events["AuthorizationCanceled"].ID}, []common.Hash{common.BytesToHash(payment.From[:])}, []common.Hash{payment.Nonce})
		if err != nil {
			return nil, false, err
		} else if from = last + 1; len(logs) > 0 {
			spent = &logs[0]
		}
	}
	if spent == nil || spent.Topics[0] != used {
		return spent, false, nil
	}
	receipt, _, err := l.Receipt(ctx, spent.TxHash)
	if err != nil || receipt == nil || receipt.BlockHash != spent.BlockHash {
		return nil, false, errors.Join(err, errors.New("the chain changed while a payment was looked up"))
	}
	// The payer can sign another transfer with the same nonce, so the token's next event must be this very one.
	next := slices.IndexFunc(receipt.Logs, func(log *types.Log) bool { return log.Index > spent.Index && log.Address == asset })
	if next < 0 {
		return spent, false, nil
	}
	t, err := evm.Asset().UnpackTransferEvent(receipt.Logs[next])
	return spent, err == nil && t.From == payment.From && t.To == payment.To && t.Value.Cmp(payment.Value) == 0, nil
}

// expired reports whether no block can ever hold a payment that none so far does.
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

// asking is a request to the facilitator.
type asking struct{ refusal atomic.Pointer[string] }

// submit has the facilitator or the wallet send a payment, unless that is under way.
func (s *Service) submit(ctx context.Context, l *link, p store.Payment, payment *x402.Payment) error {
	if s.X402 == nil || s.X402.Facilitator == nil {
		_, err := l.Ensure(ctx, "payment "+p.ID, l.transfer(payment))
		return err
	}
	a := new(asking)
	if _, busy := s.till.asked.LoadOrStore(p.ID, a); !busy {
		s.group.Go(func(ctx context.Context) {
			defer s.till.asked.Delete(p.ID)
			err := s.X402.Facilitator.Settle(ctx, p.Request)
			if errors.Is(err, x402.ErrRefused) {
				a.refusal.Store(new(err.Error()))
			} else {
				s.reportTill(ctx, err)
			}
			routine.Sleep(ctx, 2*l.Poll) // rounds see the outcome, before one asks again
		})
	}
	return nil
}

// refusal returns why the last attempt to send a payment failed, if it did.
func (s *Service) refusal(ctx context.Context, l *link, id string) string {
	if a, ok := s.till.asked.Load(id); ok {
		if why := a.(*asking).refusal.Load(); why != nil {
			return *why
		}
	}
	if tx, err := l.Find(ctx, "payment "+id); err == nil && tx.State == evm.Failed {
		return tx.Problem
	}
	return ""
}

func (s *Service) update(ctx context.Context, p *store.Payment) error {
	defer s.till.changed.Notify()
	return s.Store.PutPayment(ctx, *p, nil)
}

func (s *Service) credit(ctx context.Context, p *store.Payment) error {
	defer s.till.changed.Notify()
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
	s.Log.Warn("the chain undid a payment that had been credited; consider raising settlement.x402_confirmations", "payer", p.Deposit.From, "amount", p.Deposit.Amount)
	return s.post(ctx, ledger.Action{Reverse: &p.Deposit}, func(ctx context.Context, posted *store.Posted) error { return s.Store.PutPayment(ctx, *p, posted) })
}

func (s *Service) post(ctx context.Context, a ledger.Action, write func(context.Context, *store.Posted) error) error {
	_, err := s.Ledger.Decide(ctx, func(*ledger.State) (ledger.Action, error) { return a, nil }, write)
	return err
}
