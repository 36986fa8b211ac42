package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/task"
)

// Ranks is the number of ranks.
const Ranks = 5

// Params are a network's figures. Lengths of time are in blocks.
type Params struct {
	Version      int   `json:"version" doc:"The version of the rules."`
	BlockSeconds int64 `json:"block_seconds" doc:"How often the height advances, while the coordinator runs."`
	EpochBlocks  int64 `json:"epoch_blocks" doc:"The period of rewards and of reputation's decay."`
	EpochActions int64 `json:"epoch_actions" doc:"How many transfers and other free actions an account may enter in an epoch."`

	WindowBlocks int64       `json:"window_blocks" doc:"How long a payment is held, and can be disputed."`
	FreeWindow   int64       `json:"free_window" doc:"How many passed tasks without a price can be disputed at once. Beyond that, the oldest settle early."`
	GraceBlocks  int64       `json:"grace_blocks" doc:"How long after its deadline an unfinished task is refunded."`
	Bounty       BasisPoints `json:"bounty_bp" doc:"The share of a price that pays for blind replays."`
	MinBounty    Amount      `json:"min_bounty" doc:"A smaller bounty goes to the pool."`
	Insurance    BasisPoints `json:"insurance_bp" doc:"Charged on top of a price, for the pool that funds canaries."`
	TierValues   [3]Amount   `json:"tier_values" doc:"The task values from which the medium, high and critical tiers apply."`

	BondMultiplier  int64       `json:"bond_multiplier" doc:"A miner's active tasks may be worth this many times its bond."`
	CooldownBlocks  int64       `json:"cooldown_blocks" doc:"How long after its last task a miner may withdraw its bond."`
	SlashChallenger BasisPoints `json:"slash_challenger_bp" doc:"The share of a slashed bond for whoever exposed the fault."`
	SlashPool       BasisPoints `json:"slash_pool_bp" doc:"The pool's share. The client gets the rest."`

	RankLimits     [Ranks]Amount    `json:"rank_limits" doc:"The value that a miner may have active, in each reputation tier."`
	RankBonds      [Ranks]Amount    `json:"rank_bonds" doc:"The bond that each tier needs."`
	RankTasks      [Ranks - 1]int64 `json:"rank_tasks" doc:"The passes in each tier that unlock the next."`
	Decay          BasisPoints      `json:"decay_bp" doc:"The reputation that is lost in an epoch without work."`
	HistoryTasks   int64            `json:"history_tasks" doc:"Over how many tasks, or audits, a failure rate is taken."`
	HistoryMinimum int64            `json:"history_minimum" doc:"How many tasks it takes before that rate counts."`
	WarnRate       BasisPoints      `json:"warn_bp" doc:"A higher failure rate halves a miner's weight."`
	SuspendRate    BasisPoints      `json:"suspend_bp" doc:"A higher one suspends it."`
	MissedLimit    int64            `json:"missed_limit" doc:"So do this many missed receipts in a row."`
	SuspendBlocks  int64            `json:"suspend_blocks" doc:"How long a suspension lasts. The miner then starts afresh."`

	RatingBlocks int64       `json:"rating_blocks" doc:"The time to commit to a rating, and again to reveal it."`
	DisputeFee   BasisPoints `json:"dispute_fee_bp" doc:"A challenger's deposit, as a share of the price. It pays the panel."`
	Panels       [2]int64    `json:"panels" doc:"The seats on a panel, and on appeal."`
	VoteBlocks   int64       `json:"vote_blocks" doc:"The time to commit to a vote, to reveal it, and to appeal."`

	HalfLifeBlocks int64       `json:"half_life_blocks" doc:"The half-life of credits."`
	RevealDelay    int64       `json:"reveal_delay_blocks" doc:"How soon a commitment to credits may be revealed."`
	RevealBlocks   int64       `json:"reveal_blocks" doc:"How late."`
	ClaimBlocks    int64       `json:"claim_blocks" doc:"How long settled work can be claimed as credits."`
	RequireTEE     bool        `json:"require_tee" doc:"Credit only attested work. No attestation can be verified yet, so this stops all credits."`
	CreditValue    Amount      `json:"credit_value" doc:"The stake that one credit stands for."`
	Alpha          BasisPoints `json:"alpha_bp" doc:"The weight of credits in an effective stake."`
	CreditCap      int64       `json:"credit_cap" doc:"Credits count up to this many times the bond."`
	EpochReward    Amount      `json:"epoch_reward" doc:"Paid from the account rewards each epoch, by effective stake."`
}

// DefaultParams returns a new network's parameters.
func DefaultParams() Params {
	const day = 720 // in blocks of 120 seconds

	return Params{
		Version:      Version,
		BlockSeconds: 120,
		EpochBlocks:  day,
		EpochActions: 2000,

		WindowBlocks: 100,
		FreeWindow:   2048,
		GraceBlocks:  10,
		Bounty:       200,
		MinBounty:    Coin / 1000,
		Insurance:    50,
		TierValues:   [3]Amount{Coin / 10, 5 * Coin, 50 * Coin},

		BondMultiplier:  2,
		CooldownBlocks:  100,
		SlashChallenger: 5000,
		SlashPool:       3000,

		RankLimits:     [Ranks]Amount{Coin / 100, Coin / 10, Coin, 10 * Coin, 100 * Coin},
		RankBonds:      [Ranks]Amount{0, 0, Coin, 5 * Coin, 20 * Coin},
		RankTasks:      [Ranks - 1]int64{10, 10, 20, 50},
		Decay:          100,
		HistoryTasks:   100,
		HistoryMinimum: 10,
		WarnRate:       2000,
		SuspendRate:    4000,
		MissedLimit:    3,
		SuspendBlocks:  30,

		RatingBlocks: 50,
		DisputeFee:   1000,
		Panels:       [2]int64{3, 5},
		VoteBlocks:   15,

		HalfLifeBlocks: 14 * day,
		RevealDelay:    1,
		RevealBlocks:   100,
		ClaimBlocks:    7 * day,
		CreditValue:    Coin / 1_000_000,
		Alpha:          whole,
		CreditCap:      4,
	}
}

const (
	maxBlocks = 1 << 32
	maxPanel  = 15
)

// between returns an error for the first value that lies outside low to high, both included.
func between[T ~int64](name string, low, high T, values ...T) error {
	for _, v := range values {
		if v < low || v > high {
			return fmt.Errorf("%s is %v, but must be from %v to %v", name, v, low, high)
		}
	}
	return nil
}

// Validate checks each figure, and those that depend on each other.
func (p Params) Validate() error {
	if p.Version > Version {
		return needsUpgrade(p.Version)
	}

	var order error
	if !slices.IsSorted(p.TierValues[:]) || !slices.IsSorted(p.RankLimits[:]) || !slices.IsSorted(p.RankBonds[:]) {
		order = errors.New("tier_values, rank_limits and rank_bonds must each ascend")
	}

	lengths := []int64{
		p.EpochBlocks, p.WindowBlocks, p.SuspendBlocks, p.VoteBlocks, p.HalfLifeBlocks, p.RevealBlocks, p.ClaimBlocks,
	}
	shares := []BasisPoints{
		p.Bounty, p.Insurance, p.SlashChallenger, p.SlashPool, p.Decay, p.WarnRate, p.SuspendRate, p.DisputeFee,
	}
	amounts := slices.Concat(p.TierValues[:], p.RankLimits[:], p.RankBonds[:])
	amounts = append(amounts, p.MinBounty, p.CreditValue, p.EpochReward)
	counts := append([]int64{p.MissedLimit, p.HistoryMinimum}, p.RankTasks[:]...)

	return errors.Join(
		order,
		between("version", 1, Version, int64(p.Version)),
		between("block_seconds", 1, 86400, p.BlockSeconds),
		between("a length in blocks", 1, maxBlocks, lengths...),
		between("epoch_actions", 10, maxBlocks, p.EpochActions),
		between("free_window", 1, 1_000_000, p.FreeWindow),
		between("grace_blocks", 0, maxBlocks, p.GraceBlocks),
		between("cooldown_blocks, which must cover window_blocks,", p.WindowBlocks, maxBlocks, p.CooldownBlocks),
		between("rating_blocks, which must fit twice in window_blocks,", 0, p.WindowBlocks/2, p.RatingBlocks),
		between("reveal_delay_blocks", 0, p.RevealBlocks, p.RevealDelay),
		between("a share in basis points", 0, whole, shares...),
		between("slash_challenger_bp and slash_pool_bp together", 0, whole, p.SlashChallenger+p.SlashPool),
		between("alpha_bp", 0, 10*whole, p.Alpha),
		between("an amount", 0, MaxSupply, amounts...),
		between("the first of rank_bonds", 0, 0, p.RankBonds[0]),
		between("a count of tasks", 1, 100_000, counts...),
		between("history_tasks", 1, 1000, p.HistoryTasks),
		between("bond_multiplier", 1, 1000, p.BondMultiplier),
		between("credit_cap", 0, 10, p.CreditCap),
		between("the first of panels", 2, maxPanel-1, p.Panels[0]),
		between("the second of panels", p.Panels[0]+1, maxPanel, p.Panels[1]),
	)
}

// TierOf returns the lowest verification tier that a task of a value may have.
func (p Params) TierOf(value Amount) task.Tier {
	tiers := []task.Tier{task.TierMicro, task.TierMedium, task.TierHigh, task.TierCritical}
	tier := 0
	for tier < len(p.TierValues) && value > 0 && value >= p.TierValues[tier] {
		tier++
	}
	return tiers[tier]
}

func (s *State) setParams(p Params) error {
	if err := p.Validate(); err != nil {
		return err
	}

	// Up to this height, credits have decayed at the old rate. So that decay is applied before the rate changes.
	if p.HalfLifeBlocks != s.Params.HalfLifeBlocks {
		for _, a := range s.Accounts {
			s.addCredits(a, 0)
		}
	}

	s.Params = p
	return nil
}
