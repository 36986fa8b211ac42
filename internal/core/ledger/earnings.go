package ledger

// Earning is what became of one task for one account, or one movement that belongs to no task.
type Earning struct {
	Task   string `json:"task,omitempty"`
	Height int64  `json:"height"`
	// State is the kind of the latest posting that tells the task's fate.
	State  string `json:"state"`
	Amount Amount `json:"amount"`
	Reason string `json:"reason,omitempty"`
	Why    string `json:"why,omitempty"`
	// Other holds the task's further postings, such as a bounty or a slashed bond.
	Other []Posting `json:"other,omitempty"`
}

// Earnings sums up postings by task. The postings must be in order, newest first.
func Earnings(postings []Posting) []Earning {
	earnings := []Earning{}
	indexOf := map[string]int{}
	for _, p := range postings {
		i, seen := indexOf[p.Task]
		switch {
		case !seen || p.Task == "":
			indexOf[p.Task] = len(earnings)
			earnings = append(earnings, earningOf(p))
		case !isPay(p.Kind):
			earnings[i].Other = append(earnings[i].Other, p)
		case !isPay(earnings[i].State):
			// The pay heads a task's line even if another posting came later. That posting moves to Other.
			later := earnings[i]
			earnings[i] = earningOf(p)
			earnings[i].Other = append([]Posting{later.posting(p.Account)}, later.Other...)
		default:
			// This posting about the pay is dropped, because a newer one has replaced it.
		}
	}
	return earnings
}

// isPay reports whether a kind of posting tells what became of a miner's pay.
func isPay(kind string) bool { return kind == Held || kind == Paid || kind == Withheld }

func earningOf(p Posting) Earning {
	return Earning{
		Task:   p.Task,
		Height: p.Height,
		State:  p.Kind,
		Amount: p.Amount,
		Reason: p.Reason,
		Why:    Explain(p.Reason),
	}
}

// posting is the reverse of earningOf.
func (e Earning) posting(account string) Posting {
	return Posting{Account: account, Height: e.Height, Task: e.Task, Kind: e.State, Amount: e.Amount, Reason: e.Reason}
}
