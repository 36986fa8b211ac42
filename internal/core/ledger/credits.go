package ledger

import (
	"errors"
	"fmt"

	"github.com/minerd/minerd/task"
)

const (
	// creditUnit is one credit. Accounts hold millionths, so that decay rounds away almost nothing.
	creditUnit = 1_000_000
	// MaxCreditBatch bounds the receipts in one reveal.
	MaxCreditBatch = 256
	// MaxCommits bounds the commitments that one miner has open.
	MaxCommits = 16
)

// UncreditedWork is resolved work that has not yet been turned into credits. It expires after the height Until.
type UncreditedWork struct {
	Model  string `json:"model"`
	Tokens int64  `json:"tokens"`
	Until  int64  `json:"until"`
	// From is set if the work is the sum of several tasks. The sum can grow until that height.
	From int64 `json:"from,omitempty"`
}

// addUncredited notes resolved work, for which the miner can then collect credits. Once a whole batch is waiting,
// each block's work with a model is summed under one made-up job ID.
func (s *State) addUncredited(a *Account, job, model string, tokens int64) {
	work := UncreditedWork{Model: model, Tokens: tokens, Until: s.Height + s.Params.ClaimBlocks}
	if len(a.Uncredited) >= MaxCreditBatch {
		job = task.Sum("claims", s.Height, model).String()[:32]
		work.Tokens = min(tokens+a.Uncredited[job].Tokens, saturated/creditUnit)
		work.From = s.Height + 1
	}
	put(&a.Uncredited, job, work)
}

// Deadline is the heights between which a commitment can be revealed.
type Deadline struct {
	From  int64 `json:"from"`
	Until int64 `json:"until"`
}

// CreditCommit binds a miner to a batch of credit receipts.
type CreditCommit struct {
	Hash task.Hash `json:"hash"`
}

// CreditReceipt asks for the credits for one job.
type CreditReceipt struct {
	Job         string `json:"job_id"`
	Model       string `json:"model_id"`
	Tokens      int64  `json:"tokens_out"`
	TEEAttested bool   `json:"tee_attested,omitempty"`
}

// CreditReveal opens a commitment.
type CreditReveal struct {
	Receipts []CreditReceipt `json:"receipts"`
	// Height is a height that the miner had seen when it committed.
	Height int64     `json:"commit_height"`
	Salt   task.Hash `json:"salt"`
}

// Commitment is what a miner commits to before it reveals.
func (r CreditReveal) Commitment(miner string) task.Hash { return task.Sum("credits", miner, r) }

func (s *State) commitCredit(miner string, c CreditCommit) error {
	a := s.peek(miner)
	hash := c.Hash.String()
	_, repeated := a.Commits[hash]
	if repeated || len(a.Commits) >= MaxCommits || len(a.Uncredited) == 0 {
		return fmt.Errorf("a host with work to claim has at most %d different commitments open", MaxCommits)
	}

	// The account has uncredited work, so peek has returned the stored account.
	deadline := Deadline{From: s.Height + s.Params.RevealDelay, Until: s.Height + s.Params.RevealBlocks}
	put(&a.Commits, hash, deadline)
	return nil
}

func (s *State) revealCredit(miner string, r CreditReveal) error {
	a := s.peek(miner)
	hash := r.Commitment(miner).String()
	deadline, committed := a.Commits[hash]
	// The miner has RevealBlocks to commit after it has seen a height, and as long again to reveal.
	oldest := s.Height - 2*s.Params.RevealBlocks
	switch {
	case !committed:
		return errors.New("there is no such commitment; it may have expired")
	case s.Height < deadline.From:
		return fmt.Errorf("the commitment can be revealed from height %d", deadline.From)
	case r.Height > s.Height || r.Height < oldest || len(r.Receipts) > MaxCreditBatch:
		return errors.New("the commitment's height is in the future or too old, or it has too many receipts")
	}

	var earned int64
	jobs := map[string]bool{}
	for _, receipt := range r.Receipts {
		work, uncredited := a.Uncredited[receipt.Job]
		matches := uncredited && work.Model == receipt.Model && work.Tokens == receipt.Tokens
		if !matches || jobs[receipt.Job] {
			return fmt.Errorf("job %.40q is not the host's settled and uncredited work", receipt.Job)
		}
		if receipt.TEEAttested {
			return errors.New("the receipt claims an attestation, and none has been verified")
		}

		jobs[receipt.Job] = true
		earned = min(saturated, earned+s.creditsFor(a, work))
	}

	drop(&a.Uncredited, func(job string, _ UncreditedWork) bool { return jobs[job] })
	drop(&a.Commits, func(h string, _ Deadline) bool { return h == hash })
	s.addCredits(a, earned)
	return nil
}

// creditsFor returns the credits for some work: tokens × weight × (1 − the rate of failed replays).
func (s *State) creditsFor(a *Account, work UncreditedWork) int64 {
	if s.Params.RequireTEE {
		return 0 // No hardware attestation can be verified yet.
	}

	weight := s.Listing(work.Model).Weight
	credits := scale(work.Tokens*creditUnit, int64(weight), int64(whole))

	replays := int64(len(a.Replays))
	if replays == 0 {
		return credits
	}
	return scale(credits, replays-a.Replays.failures(), replays)
}

// credits returns an account's credits, decayed to the present height. It does not change the account.
func (s *State) credits(a *Account) int64 {
	return halve(a.Credits, s.Height-a.CreditsAt, s.Params.HalfLifeBlocks)
}

// addCredits decays an account's credits to the present height, and adds to them.
func (s *State) addCredits(a *Account, earned int64) {
	a.Credits = min(saturated, s.credits(a)+earned)
	if a.Credits > 0 {
		a.CreditsAt = s.Height
	}
}
