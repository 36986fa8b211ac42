package ledger

import "encoding/json"

// The routes by which a chain pays.
const (
	// RouteVault pays coins that were cashed out, and RouteClaims mints tokens for work that had no price.
	RouteVault  = "vault"
	RouteClaims = "claims"
)

// The states of a payout, in order. A claim begins unauthorized, and a withdrawal ready.
const (
	PayoutUnauthorized = "unauthorized"
	PayoutRejected     = "rejected"
	PayoutReady        = "ready"
	PayoutBatched      = "batched"
	PayoutPublished    = "published"
	PayoutRevoked      = "revoked"
	PayoutClaimed      = "claimed"
)

// Payout is tokens that a chain owes because of a posting. Once the payout is published, anyone can collect it into
// the payout's wallet.
type Payout struct {
	Seq     int64           `json:"seq"`
	Route   string          `json:"route" enum:"vault,claims"`
	State   string          `json:"state" enum:"unauthorized,rejected,ready,batched,published,revoked,claimed"`
	Task    string          `json:"task,omitempty"`
	Wallet  string          `json:"wallet,omitempty"`
	Coins   Amount          `json:"coins,omitempty" doc:"What was cashed out."`
	Amount  string          `json:"amount,omitempty" doc:"In the token's smallest unit."`
	ID      string          `json:"receipt_id,omitempty" doc:"The contract pays each once."`
	Root    string          `json:"root,omitempty"`
	Proof   []string        `json:"proof,omitempty"`
	Claim   json.RawMessage `json:"claim,omitempty" doc:"The receipt behind a claim, in AIPOU's format."`
	Problem string          `json:"problem,omitempty" doc:"Why it was rejected, or waits."`
}

// Payouts is a page of payouts, oldest first. An empty page is the last.
type Payouts struct {
	Chain   *Chain   `json:"chain,omitempty"`
	Payouts []Payout `json:"payouts"`
}
