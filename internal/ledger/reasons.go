package ledger

import "github.com/minerd/minerd/verify"

// The ledger's own reasons for a posting.
const (
	ReasonWindow     = "verification_window"
	ReasonPassed     = "passed"
	ReasonLate       = "after_deadline"
	ReasonUnclaimed  = "over_claim_limit"
	ReasonUnused     = "not_spent"
	ReasonDisputed   = "disputed"
	ReasonPanel      = "panel_ruling"
	ReasonBounty     = "replay_bounty"
	ReasonInsurance  = "insurance"
	ReasonSlashShare = "share_of_slash"
	ReasonDeposit    = "dispute_deposit"
	ReasonPanelFee   = "panel_fee"
	ReasonGrant      = "grant"
	ReasonTransfer   = "transfer"
	ReasonReward     = "epoch_reward"
)

var explanations = map[string]string{
	ReasonWindow:     "it passed, and is paid when the time for disputes is over",
	ReasonPassed:     "it passed, and no dispute overturned that",
	ReasonLate:       "the task was not finished by its deadline and grace, so the client had its money back",
	ReasonUnclaimed:  "the task's value was over this miner's limit",
	ReasonUnused:     "it was not needed for any answer that passed",
	ReasonDisputed:   "a dispute is open, and a panel will replay the answer",
	ReasonPanel:      "a panel replayed the answer and changed the verdict",
	ReasonBounty:     "the bounty for a blind replay",
	ReasonInsurance:  "the charge that funds canaries",
	ReasonSlashShare: "a share of a convicted miner's bond",
	ReasonDeposit:    "the deposit for a dispute",
	ReasonPanelFee:   "the fee for sitting on a panel",
	ReasonGrant:      "a grant by the coordinator",
	ReasonTransfer:   "a transfer between accounts",
	ReasonReward:     "the epoch's reward, by effective stake",
}

// Explain puts a posting's reason into words.
func Explain(reason string) string {
	if words, ok := explanations[reason]; ok {
		return words
	}
	return verify.Explain(reason)
}
