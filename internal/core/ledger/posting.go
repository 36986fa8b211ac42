package ledger

// Posting is a line in an account's statement.
type Posting struct {
	Account string `json:"account"`
	Height  int64  `json:"height"`
	Task    string `json:"task,omitempty"`
	Kind    string `json:"kind"`
	Amount  Amount `json:"amount"`
	// Reason is a code from this package or from package verify. [Explain] puts either kind into words.
	Reason string `json:"reason,omitempty"`
	// Wallet is the address that a CashedOut posting is to be paid to.
	Wallet string `json:"wallet,omitempty"`
}

// The kinds of posting. Held, Withheld and Frozen move nothing into or out of the balance.
const (
	Held      = "held"
	Paid      = "paid"
	Withheld  = "withheld"
	Frozen    = "frozen"
	Slashed   = "slashed"
	Restored  = "restored"
	Locked    = "locked"
	Refunded  = "refunded"
	Received  = "received"
	Sent      = "sent"
	Bonded    = "bonded"
	Unbonded  = "unbonded"
	CashedOut = "cashed_out"
)

// post makes a posting, and changes no balance.
func (s *State) post(account, task, kind string, amount Amount, reason string) {
	p := Posting{Account: account, Height: s.Height, Task: task, Kind: kind, Amount: amount, Reason: reason}
	s.postings = append(s.postings, p)
}

// addCoins adds to a balance, with a posting. The caller must take the amount from somewhere else.
func (s *State) addCoins(account, task, kind string, amount Amount, reason string) {
	if amount > 0 {
		s.account(account).Balance += amount
		s.post(account, task, kind, amount, reason)
	}
}

// takeCoins takes from a balance, with a posting. The caller must have checked that the balance covers the amount.
func (s *State) takeCoins(account, task, kind string, amount Amount, reason string) {
	if amount > 0 {
		s.account(account).Balance -= amount
		s.post(account, task, kind, amount, reason)
	}
}

// divide pays an amount in equal parts. The pool gets the remainder, or the whole amount if among is empty.
func (s *State) divide(among []string, task string, amount Amount, reason string) {
	part := amount / Amount(max(len(among), 1))
	for _, id := range among {
		s.addCoins(id, task, Received, part, reason)
		amount -= part
	}
	s.addCoins(Pool, task, Received, amount, reason)
}
