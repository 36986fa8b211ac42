package ledger

import "slices"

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

// Earnings sums up postings, which are newest first, by task.
func Earnings(postings []Posting) []Earning {
	isPay := func(kind string) bool { return slices.Contains([]string{Held, Paid, Withheld}, kind) }
	earnings := []Earning{}
	at := map[string]int{}
	for _, p := range postings {
		line := Earning{Task: p.Task, Height: p.Height, State: p.Kind, Amount: p.Amount, Reason: p.Reason, Why: Explain(p.Reason)}
		i, seen := at[p.Task]
		switch {
		case !seen || p.Task == "":
			at[p.Task] = len(earnings)
			earnings = append(earnings, line)
		case !isPay(p.Kind):
			earnings[i].Other = append(earnings[i].Other, p)
		case !isPay(earnings[i].State): // the pay leads, though something else came later
			e := earnings[i]
			line.Other = append([]Posting{{Account: p.Account, Height: e.Height, Task: e.Task, Kind: e.State, Amount: e.Amount, Reason: e.Reason}}, e.Other...)
			earnings[i] = line
		}
	}
	return earnings
}
