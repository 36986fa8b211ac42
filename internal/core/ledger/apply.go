package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/task"
)

var (
	// ErrRefused means that the rules do not allow an entry. The state is then unchanged.
	ErrRefused = errors.New("the ledger refuses")
	// ErrFunds is an ErrRefused for want of money.
	ErrFunds = errors.New("the balance is too low")
)

// Apply adds the next entry, and returns what it did to accounts.
func (s *State) Apply(entry *task.Verified[Entry]) ([]Posting, error) {
	e := entry.Body
	s.postings = nil
	if entry.From != s.Coordinator || entry.Network != s.Network || e.Seq != s.Seq+1 || e.Previous != s.Head {
		return nil, fmt.Errorf("%w: entry %d is not this coordinator's successor to entry %d", ErrRefused, e.Seq, s.Seq)
	}
	if err := s.perform(entry); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRefused, err)
	}
	s.Seq = e.Seq
	s.Head = entry.Hash
	return s.postings, nil
}

func (s *State) perform(entry *task.Verified[Entry]) error {
	e := entry.Body
	if s.Seq == 0 && (e.Action == nil || e.Action.Params == nil) {
		return errors.New("a log begins with its parameters")
	}
	if e.Request != nil {
		request, err := task.Open[Request](e.Request, s.Network)
		if err != nil {
			return err
		}
		if r := request.Body; r.Coordinator != s.Coordinator || r.Nonce != s.peek(request.From).Nonce+1 {
			return errors.New("the request is for another coordinator, or has been made before")
		}
		if err := s.act(request.From, request.Body.Action); err != nil {
			return err
		}
		a := s.account(request.From)
		a.Nonce++
		a.Request = request.Hash
		return nil
	}
	if err := e.Action.validate(); err != nil {
		return err
	}
	switch {
	case e.Actor == s.Coordinator:
		return s.govern(*e.Action, entry)
	case keyPattern.MatchString(e.Actor):
		return s.act(e.Actor, *e.Action)
	}
	return errors.New("a coordinator acts for itself and its API keys, never for another node")
}

// Entered reports whether a request is the last that its node has had entered.
func (s *State) Entered(request *task.Verified[Request]) bool {
	return s.peek(request.From).Request == request.Hash
}

func (s *State) govern(a Action, entry *task.Verified[Entry]) error {
	switch {
	case a.Params != nil:
		return s.setParams(*a.Params)
	case a.Model != nil:
		return s.list(*a.Model)
	case a.Grant != nil:
		return s.grant(*a.Grant)
	case a.Link != nil:
		return s.link(*a.Link)
	case a.Deposit != nil:
		return s.deposit(*a.Deposit)
	case a.Reverse != nil:
		return s.reverse(*a.Reverse)
	case a.Open != nil:
		return s.open(*a.Open)
	case a.Assign != nil:
		return s.assign(*a.Assign)
	case a.Close != nil:
		return s.close(*a.Close)
	case a.Tick != nil:
		// The signature is the one part of the entry that nobody but the coordinator can foresee.
		return s.tick(*a.Tick, task.Sum("panels", []byte(entry.Raw)))
	}
	return s.act(s.Coordinator, a)
}

// act rations the actions that no task or fee bounds, since each lengthens the log for good.
func (s *State) act(actor string, a Action) error {
	free := a.Transfer != nil || a.Bond != nil || a.Withdraw != nil || a.Delegate != nil || a.CommitCredit != nil ||
		a.Payout != nil || a.CashOut != nil || a.Maintenance != nil && *a.Maintenance
	if free && s.peek(actor).Actions >= s.Params.EpochActions {
		return fmt.Errorf("an account has %d such actions in an epoch; wait for the next", s.Params.EpochActions)
	}
	err := s.dispatch(actor, a)
	if free && err == nil {
		s.account(actor).Actions++
		if a.CashOut != nil {
			s.forgetIfEmpty(actor)
		}
	}
	return err
}

func (s *State) dispatch(actor string, a Action) error {
	switch {
	case a.Transfer != nil:
		return s.transfer(actor, *a.Transfer)
	case a.Bond != nil:
		return s.bond(actor, *a.Bond)
	case a.Withdraw != nil:
		return s.withdraw(actor, *a.Withdraw)
	case a.Payout != nil:
		return s.setPayout(actor, *a.Payout)
	case a.CashOut != nil:
		return s.cashOut(actor, *a.CashOut)
	case a.Maintenance != nil:
		return s.maintain(actor, *a.Maintenance)
	case a.Delegate != nil:
		return s.delegate(actor, *a.Delegate)
	case a.CommitCredit != nil:
		return s.commitCredit(actor, *a.CommitCredit)
	case a.RevealCredit != nil:
		return s.revealCredit(actor, *a.RevealCredit)
	case a.CommitRating != nil:
		return s.commitRating(actor, *a.CommitRating)
	case a.RevealRating != nil:
		return s.revealRating(actor, *a.RevealRating)
	case a.Dispute != nil:
		return s.dispute(actor, *a.Dispute)
	case a.CommitVote != nil:
		return s.commitVote(actor, *a.CommitVote)
	case a.RevealVote != nil:
		return s.revealVote(actor, *a.RevealVote)
	}
	return errors.New("only the coordinator may do that")
}

func (s *State) setParams(p Params) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if p.HalfLifeBlocks != s.Params.HalfLifeBlocks {
		// The past has decayed at the old rate.
		for _, a := range s.Accounts {
			s.addCredits(a, 0)
		}
	}
	s.Params = p
	return nil
}

func (s *State) list(l Listing) error {
	err := errors.Join(task.Model{Name: "listed", Digest: l.Digest, Context: 1}.Validate(),
		between("a price", 0, MaxSupply, l.Price, l.TokenPrice), between("weight_bp", 0, 1000*whole, l.Weight))
	if err == nil {
		s.Models[l.Digest] = l
	}
	return err
}

// Listing returns a model's entry in the registry.
func (s *State) Listing(digest string) Listing {
	if l, ok := s.Models[digest]; ok {
		return l
	}
	return Listing{Digest: digest, Weight: whole}
}

func (s *State) tick(t Tick, seed task.Hash) error {
	if t.State != s.Hash() {
		return errors.New("the checkpoint states another state than the log gives")
	}
	s.Height++
	s.TickedAt = t.At
	var due []string
	for id, e := range s.Escrows {
		if s.Height > e.Due || s.Contested[id] {
			due = append(due, id)
		}
	}
	slices.Sort(due)
	for _, id := range due {
		s.mature(id, seed)
	}
	for _, a := range s.Accounts {
		drop(&a.Commits, func(_ string, d Deadline) bool { return s.Height > d.Until })
		if a.SuspendedUntil != 0 && s.Height >= a.SuspendedUntil {
			a.SuspendedUntil = 0
			a.Tasks = nil
			a.Missed = 0
		}
	}
	if s.Height%s.Params.EpochBlocks == 0 {
		s.endEpoch()
	}
	return nil
}

func (s *State) endEpoch() {
	for _, a := range s.Accounts {
		a.Actions = 0
		// A claim may be in an open commitment, whose whole batch its loss would spoil.
		drop(&a.Claims, func(_ string, c Claim) bool { return s.Height > c.Until && a.Commits == nil })
		if !a.Maintenance && a.Active == 0 && max(a.WorkedAt, a.RestedAt) < s.Height-s.Params.EpochBlocks {
			a.Score = scale(a.Score, int64(whole-s.Params.Decay), int64(whole))
		}
	}
	s.reward()
}
