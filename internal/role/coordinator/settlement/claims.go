package settlement

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// rejection is why a claim is not made.
type rejection struct{ error }

// errDelayed means that a wallet has had its claims for the day.
var errDelayed = errors.New("it waits, since its wallet has had the claims that settlement.daily_limit allows in a day")

// authorize issues the claims that a miner has signed for, and returns the next work that the miner should sign for.
// A miner's claims wait for as long as it has no payout address.
func (s *Service) authorize(
	ctx context.Context, miner string, signed map[string]claims.Authorization,
) ([]protocol.Claimable, error) {
	l := s.link.Load()
	wallet, err := ledgerdb.Stored(ctx, s.Ledger, func(s *ledger.State) string { return s.View(miner).PayoutAddress })
	if err != nil || l == nil || wallet == "" {
		return nil, err
	}

	limit := limits.PayoutPage + min(len(signed), limits.PayoutPage)
	filter := store.PayoutFilter{Account: miner, State: ledger.PayoutUnauthorized, Limit: limit}
	waiting, err := s.Store.Payouts(ctx, filter)
	if err != nil {
		return nil, err
	}

	var next []protocol.Claimable
	for _, p := range waiting {
		work, replayed, err := s.claimable(ctx, miner, p.Task)
		if err == nil {
			if authorization, ok := signed[p.Task]; ok {
				err = s.issue(ctx, l, p.Seq, work, replayed, authorization, common.HexToAddress(wallet))
			} else if len(next) < limits.PayoutPage {
				next = append(next, work)
			}
		}

		if errors.As(err, new(rejection)) {
			err = s.Store.RejectClaim(ctx, p.Seq, err.Error())
		}
		if errors.Is(err, errDelayed) {
			return nil, s.Store.DelayClaims(ctx, miner, err.Error())
		}
		if err != nil {
			return nil, err
		}
	}
	return next, nil
}

// claimable describes a miner's work on a task. It counts only what the network has checked. A miner could stretch
// the time that it took at will, so that time is not counted.
func (s *Service) claimable(ctx context.Context, miner, id string) (c protocol.Claimable, replayed bool, _ error) {
	row, err := s.Store.Task(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return c, false, rejection{errors.New("the task's record has passed its retention")}
	}
	if err != nil {
		return c, false, err
	}

	record, receipt, err := s.receiptOf(row.Record, miner)
	if errors.Is(err, store.ErrNotFound) {
		return c, false, rejection{errors.New("the answer passed only in a dispute, so it has no co-signed receipt")}
	}
	if err != nil {
		return c, false, err
	}

	digest, digestErr := receipt.Digest(attest.ProfileSpec)
	exec, execErr := receipt.Execution()
	proofErr := s.CheckProof(receipt)
	if err := errors.Join(digestErr, execErr, proofErr); err != nil {
		return c, false, rejection{err}
	}

	fields := receipt.Fields()
	work := claims.Work{
		Nonce:        claims.Hash(task.Sum("claim", fields.ReceiptID)),
		TaskHash:     digest,
		OutputHash:   claims.Hash(task.Sum("claim output", exec.OutputHash)),
		Client:       "minerd",
		Provider:     s.Self.ID(),
		Model:        fields.Model,
		OutputTokens: int64(fields.Units),
	}

	// Input tokens count only if a replay or another replica has confirmed them.
	outcome, _ := record.Outcome.Miner(miner)
	replayed = slices.Contains(outcome.Checked, verify.CheckedReplay)
	if replayed || slices.Contains(outcome.Reasons, verify.ReasonAgrees) {
		work.InputTokens = int64(exec.PromptTokens)
	}
	return protocol.Claimable{Task: id, At: record.ClosedAt, Work: work}, replayed, nil
}

// issue signs a claim as its collector and, if the work was replayed, as its provider too. It then checks the claim
// as any validator would, and stores it.
func (s *Service) issue(
	ctx context.Context, l *link, seq int64, c protocol.Claimable, replayed bool,
	a claims.Authorization, wallet common.Address,
) (err error) {
	var evidence *claims.ProviderEvidence
	if replayed {
		if evidence, err = claims.SignUsage(c.Work, providerKeyID, providerKey(s.Self)); err != nil {
			return err
		}
	}
	claim, err := claims.Issue(c.Work, a, evidence, collectorKey(s.Self), time.UnixMilli(c.At))
	if err != nil {
		return rejection{err}
	}
	validator := s.validator(l)

	s.issuing.Lock()
	defer s.issuing.Unlock()
	report, err := validator.Check(claim, claims.Address(wallet), history{ctx, s.Store}, time.Now())
	switch {
	case err != nil:
		return err
	case report.Delayed():
		return errDelayed
	case !report.Valid:
		return rejection{fmt.Errorf("%s: %s", report.Problems[0].Code, report.Problems[0].Message)}
	}

	data, err := claim.MarshalJSON()
	if err != nil {
		return err
	}
	return s.Store.IssueClaim(ctx, seq, *report.Entry, data)
}

func (s *Service) validator(l *link) claims.Validator {
	terms := termsOf(s.Self, l.Deployment)
	return claims.Validator{
		Domain:     claims.Domain{ChainID: l.ID, Contract: claims.Address(contractOf(l.Chain, ledger.RouteClaims))},
		Collectors: terms.Collectors,
		Providers:  terms.Providers,
		MinTokens:  int64(s.MinTokens),
		DailyLimit: s.DailyLimit,
	}
}

// history gives a claims.Validator the claims that have been issued.
type history struct {
	ctx   context.Context
	store Store
}

func (h history) Seen(e claims.Entry, after time.Time) (claims.Seen, error) {
	return h.store.ClaimsSeen(h.ctx, e, after)
}
