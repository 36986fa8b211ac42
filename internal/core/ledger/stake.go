package ledger

import (
	"errors"
	"math/big"
)

// delegate lets another account's stake count an account's credits. The credits themselves never move.
func (s *State) delegate(id, to string) error {
	if to == id {
		to = "" // Delegating to oneself ends a delegation.
	}

	unchanged := to == s.peek(id).Delegate
	lacksBond := to != "" && s.peek(to).Bond == 0
	if unchanged || lacksBond {
		return errors.New("credits are delegated to an account with a bond, other than the present one")
	}

	s.account(id).Delegate = to
	return nil
}

// stakes returns the effective stake of each account with a bond: bond + alpha × min(credits' value, cap × bond).
func (s *State) stakes() map[string]Amount {
	credits := map[string]int64{}
	for id, a := range s.Accounts {
		countedBy := id
		if a.Delegate != "" {
			countedBy = a.Delegate
		}
		credits[countedBy] = min(saturated, credits[countedBy]+s.credits(a))
	}

	stakes := map[string]Amount{}
	for id, a := range s.Accounts {
		if a.Bond > 0 {
			value := scale(s.Params.CreditValue, credits[id], creditUnit)
			ceiling := scale(a.Bond, s.Params.CreditCap, 1)
			stakes[id] = a.Bond + s.Params.Alpha.Of(min(value, ceiling))
		}
	}
	return stakes
}

// payEpochReward divides the epoch's reward by effective stake. What rounding leaves stays for the next epoch.
func (s *State) payEpochReward() {
	reward := min(s.Params.EpochReward, s.peek(Rewards).Balance)
	stakes := s.stakes()

	total := new(big.Int)
	for _, stake := range stakes {
		total.Add(total, big.NewInt(int64(stake)))
	}

	for _, id := range sortedKeys(stakes) {
		part := big.NewInt(int64(reward))
		part.Mul(part, big.NewInt(int64(stakes[id])))
		part.Quo(part, total)

		amount := Amount(part.Int64())
		s.takeCoins(Rewards, "", Sent, amount, ReasonReward)
		s.addCoins(id, "", Received, amount, ReasonReward)
	}
}
