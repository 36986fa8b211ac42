package ledger

import "github.com/minerd/minerd/verify"

// The ledger's own reasons for a posting.
const (
	ReasonWindow       = "verification_window"
	ReasonPassed       = "passed"
	ReasonLate         = "after_deadline"
	ReasonOverLimit    = "over_claim_limit"
	ReasonUnused       = "not_spent"
	ReasonDisputed     = "disputed"
	ReasonPanel        = "panel_ruling"
	ReasonBounty       = "replay_bounty"
	ReasonInsurance    = "insurance"
	ReasonSlashShare   = "share_of_slash"
	ReasonDeposit      = "dispute_deposit"
	ReasonPanelFee     = "panel_fee"
	ReasonGrant        = "grant"
	ReasonTransfer     = "transfer"
	ReasonReward       = "epoch_reward"
	ReasonClaimable    = "claimable"
	ReasonVaultDeposit = "vault_deposit"
	ReasonPayment      = "x402_payment"
	ReasonPaymentFee   = "x402_fee"
	ReasonReversed     = "payment_reversed"
	ReasonReturned     = "deposit_returned"
	ReasonCashOut      = "cash_out"
	ReasonDust         = "dust"
)

var explanations = map[string]string{
	ReasonWindow:       "it passed, and is paid when the time for disputes is over",
	ReasonPassed:       "it passed, and no dispute overturned that",
	ReasonLate:         "the task was not finished by its deadline and grace, so the client had its money back",
	ReasonOverLimit:    "the task's value was over this miner's limit",
	ReasonUnused:       "it was not needed for any answer that passed",
	ReasonDisputed:     "a dispute is open, and a panel will replay the answer",
	ReasonPanel:        "a panel replayed the answer and changed the verdict",
	ReasonBounty:       "the bounty for a blind replay",
	ReasonInsurance:    "the charge that funds canaries",
	ReasonSlashShare:   "a share of a convicted miner's bond",
	ReasonDeposit:      "the deposit for a dispute",
	ReasonPanelFee:     "the fee for sitting on a panel",
	ReasonGrant:        "a grant by the coordinator",
	ReasonTransfer:     "a transfer between accounts",
	ReasonReward:       "the epoch's reward, by effective stake",
	ReasonClaimable:    "it passed and had no price, so it earns a claim to tokens; see `minerd claims list`",
	ReasonVaultDeposit: "a deposit in the vault",
	ReasonPayment:      "a payment by x402",
	ReasonPaymentFee:   "the fee for the gas of a payment by x402",
	ReasonReversed:     "the chain undid a payment after it had been credited",
	ReasonReturned:     "a deposit for no usable account, on its way back to its sender",
	ReasonCashOut:      "the vault pays it; see `minerd claims list`",
	ReasonDust:         "less than the token's smallest unit",
}

// Explain puts a posting's reason into words.
func Explain(reason string) string {
	if words, ok := explanations[reason]; ok {
		return words
	}
	return verify.Explain(reason)
}
