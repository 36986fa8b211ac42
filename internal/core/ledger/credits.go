package ledger

import (
	"errors"
	"fmt"
	"math/big"
	"sync"

	"github.com/minerd/minerd/task"
)

const (
	// creditUnit is one credit. Accounts hold millionths, so that decay rounds away almost nothing.
	creditUnit = 1_000_000
	// MaxCreditBatch bounds a reveal.
	MaxCreditBatch = 256
	// MaxCommits bounds the commitments that one host has open.
	MaxCommits = 16
)

// Claim is settled work that has not yet been turned into credits.
type Claim struct {
	Model  string `json:"model"`
	Tokens int64  `json:"tokens"`
	Until  int64  `json:"until"`
	// From is set for the sum of several tasks, which grows until that height.
	From int64 `json:"from,omitempty"`
}

// addClaim notes settled work. Once a batch's worth is waiting, each block's work with a model becomes one claim.
func (s *State) addClaim(a *Account, job, model string, tokens int64) {
	c := Claim{Model: model, Tokens: tokens, Until: s.Height + s.Params.ClaimBlocks}
	if len(a.Claims) >= MaxCreditBatch {
		job = task.Sum("claims", s.Height, model).String()[:32]
		c.Tokens = min(c.Tokens+a.Claims[job].Tokens, saturated/creditUnit)
		c.From = s.Height + 1
	}
	put(&a.Claims, job, c)
}

// Deadline is the heights between which a commitment can be revealed.
type Deadline struct {
	From  int64 `json:"from"`
	Until int64 `json:"until"`
}

// CreditCommit binds a host to a batch of credit receipts.
type CreditCommit struct {
	Hash task.Hash `json:"hash"`
}

// CreditReceipt claims the credits for one job.
type CreditReceipt struct {
	Job         string `json:"job_id"`
	Model       string `json:"model_id"`
	Tokens      int64  `json:"tokens_out"`
	TEEAttested bool   `json:"tee_attested,omitempty"`
}

// CreditReveal opens a commitment.
type CreditReveal struct {
	Receipts []CreditReceipt `json:"receipts"`
	// Height is one that the host had seen when it committed.
	Height int64     `json:"commit_height"`
	Salt   task.Hash `json:"salt"`
}

// Commitment is what a host commits to before it reveals.
func (r CreditReveal) Commitment(host string) task.Hash { return task.Sum("credits", host, r) }

func (s *State) commitCredit(host string, c CreditCommit) error {
	a := s.peek(host)
	if _, made := a.Commits[c.Hash.String()]; made || len(a.Commits) >= MaxCommits || len(a.Claims) == 0 {
		return fmt.Errorf("a host with work to claim has at most %d different commitments open", MaxCommits)
	}
	put(&a.Commits, c.Hash.String(), Deadline{s.Height + s.Params.RevealDelay, s.Height + s.Params.RevealBlocks})
	return nil
}

func (s *State) revealCredit(host string, r CreditReveal) error {
	a := s.peek(host)
	hash := r.Commitment(host).String()
	deadline, made := a.Commits[hash]
	switch {
	case !made:
		return errors.New("there is no such commitment; it may have expired")
	case s.Height < deadline.From:
		return fmt.Errorf("the commitment can be revealed from height %d", deadline.From)
	case r.Height > s.Height || r.Height < s.Height-2*s.Params.RevealBlocks || len(r.Receipts) > MaxCreditBatch:
		return errors.New("the commitment's height is in the future or too old, or it has too many receipts")
	}
	var earned int64
	jobs := map[string]bool{}
	for _, receipt := range r.Receipts {
		claim, open := a.Claims[receipt.Job]
		switch {
		case !open || jobs[receipt.Job] || claim.Model != receipt.Model || claim.Tokens != receipt.Tokens:
			return fmt.Errorf("job %.40q is not the host's settled and uncredited work", receipt.Job)
		case receipt.TEEAttested:
			return errors.New("the receipt claims an attestation, and none has been verified")
		}
		jobs[receipt.Job] = true
		earned = min(saturated, earned+s.worth(a, claim))
	}
	drop(&a.Claims, func(job string, _ Claim) bool { return jobs[job] })
	drop(&a.Commits, func(h string, _ Deadline) bool { return h == hash })
	s.addCredits(a, earned)
	return nil
}

// worth is tokens × the model's weight × the TEE factor × (1 − the rate of failed audits).
func (s *State) worth(a *Account, c Claim) int64 {
	if s.Params.RequireTEE {
		return 0
	}
	credits := scale(c.Tokens*creditUnit, int64(s.Listing(c.Model).Weight), int64(whole))
	if audits := int64(len(a.Audits)); audits > 0 {
		return scale(credits, audits-a.Audits.failures(), audits)
	}
	return credits
}

// credits returns an account's at the present height. Reading them stores nothing.
func (s *State) credits(a *Account) int64 {
	return halve(a.Credits, s.Height-a.CreditsAt, s.Params.HalfLifeBlocks)
}

func (s *State) addCredits(a *Account, earned int64) {
	a.Credits = min(saturated, s.credits(a)+earned)
	if a.Credits > 0 {
		a.CreditsAt = s.Height
	}
}

const fractionBits = 96

// roots holds 2^(-1/2), 2^(-1/4) and so on, in fixed point.
var roots = sync.OnceValue(func() (all [64]*big.Int) {
	root := new(big.Int).Lsh(big.NewInt(1), fractionBits-1)
	for i := range all {
		root = new(big.Int).Sqrt(new(big.Int).Lsh(root, fractionBits))
		all[i] = root
	}
	return all
})

// halve returns v × 2^(-elapsed/halfLife) to the nearest unit, one binary digit of the exponent at a time.
func halve(v, elapsed, halfLife int64) int64 {
	if v == 0 || elapsed/halfLife > 62 {
		return 0
	}
	x := new(big.Int).Lsh(big.NewInt(v), uint(fractionBits-elapsed/halfLife))
	for rest, i := elapsed%halfLife, 0; rest > 0 && i < len(roots()); i++ {
		rest *= 2
		if rest >= halfLife {
			rest -= halfLife
			x.Rsh(x.Mul(x, roots()[i]), fractionBits)
		}
	}
	return (x.Rsh(x, fractionBits-1).Int64() + 1) / 2
}

// delegate lets another account's stake count this one's credits. The credits themselves never move.
func (s *State) delegate(id, to string) error {
	if to == id {
		to = ""
	}
	if a := s.peek(id); to == a.Delegate || to != "" && s.peek(to).Bond == 0 {
		return errors.New("credits are delegated to an account with a bond, other than the present one")
	}
	s.account(id).Delegate = to
	return nil
}

// stakes returns each bond with the credits that count for it: bond + alpha × min(credits, cap × bond).
func (s *State) stakes() map[string]Amount {
	backing := map[string]int64{}
	for id, a := range s.Accounts {
		if a.Delegate != "" {
			id = a.Delegate
		}
		backing[id] = min(saturated, backing[id]+s.credits(a))
	}
	p := s.Params
	stakes := map[string]Amount{}
	for id, a := range s.Accounts {
		if a.Bond > 0 {
			stakes[id] = a.Bond + p.Alpha.Of(min(scale(p.CreditValue, backing[id], creditUnit), scale(a.Bond, p.CreditCap, 1)))
		}
	}
	return stakes
}

// reward divides the epoch's reward by effective stake. What rounding leaves stays for the next epoch.
func (s *State) reward() {
	pot := min(s.Params.EpochReward, s.peek(Rewards).Balance)
	stakes := s.stakes()
	total := new(big.Int)
	for _, stake := range stakes {
		total.Add(total, big.NewInt(int64(stake)))
	}
	for _, id := range sortedKeys(stakes) {
		part := new(big.Int).Mul(big.NewInt(int64(pot)), big.NewInt(int64(stakes[id])))
		amount := Amount(part.Quo(part, total).Int64())
		s.debit(Rewards, "", Sent, amount, ReasonReward)
		s.credit(id, "", Received, amount, ReasonReward)
	}
}
