package verify

// The reasons for a verdict. The codes are stable; [Explain] gives each in words.
const (
	// Reasons for a pass.
	ReasonAgrees     = "replicas_agree"
	ReasonMajority   = "majority_only"
	ReasonReplayed   = "replay_confirms"
	ReasonShared     = "shares_replayed_answer"
	ReasonNotSampled = "not_sampled"

	// Reasons that can convict.
	ReasonTwoAnswers       = "two_answers"
	ReasonBrokenCommitment = "broken_commitment"
	ReasonWrongTask        = "wrong_task"
	ReasonFalseReceipt     = "false_receipt"
	ReasonWrongModel       = "logprob_mismatch"
	ReasonWrongTokens      = "token_mismatch"
	ReasonTruncated        = "ended_early"
	ReasonSlowDrain        = "slow_drain"

	// Reasons that withhold a pass.
	ReasonDeclined      = "declined"
	ReasonUnreachable   = "unreachable"
	ReasonWentSilent    = "went_silent"
	ReasonTimeout       = "timed_out"
	ReasonCancelled     = "cancelled"
	ReasonFailure       = "failure_receipt"
	ReasonWithheld      = "withheld"
	ReasonMalformed     = "malformed_evidence"
	ReasonEmpty         = "empty_output"
	ReasonSparse        = "missing_logprobs"
	ReasonNotTop        = "token_not_top"
	ReasonUnlikely      = "unlikely_tokens"
	ReasonCount         = "token_count"
	ReasonFalseCheck    = "false_check"
	ReasonDisagrees     = "replicas_disagree"
	ReasonUnusable      = "unusable_probes"
	ReasonNoVerifier    = "no_verifier"
	ReasonUnconfirmed   = "one_verifier_only"
	ReasonLoneReference = "reference_alone"
	ReasonRetokenized   = "retokenized"
	ReasonUnproven      = "unproven_mismatch"

	// Notes, which change no verdict.
	ReasonDissimilar   = "dissimilar_text"
	ReasonCanaryMissed = "canary_mismatch"
	ReasonUncalibrated = "uncalibrated"
	ReasonWeaker       = "weaker_test"
	ReasonProvoked     = "provoked"
)

// Earlier names of three reasons.
const (
	// Deprecated: Use [ReasonUnreachable].
	ReasonSilent = ReasonUnreachable
	// Deprecated: Use [ReasonWentSilent].
	ReasonLost = ReasonWentSilent
	// Deprecated: Use [ReasonSlowDrain].
	ReasonDrain = ReasonSlowDrain
)

// The checks that can run on an answer.
const (
	CheckedCommitment = "commitment"
	CheckedTrace      = "trace"
	CheckedPeers      = "cross_check"
	CheckedReplay     = "replay"
	CheckedDeepReplay = "deep_replay"
	CheckedLikelihood = "likelihood"
)

var explanations = map[string]string{
	ReasonAgrees:     "the other replicas wrote the same text with the same log-probabilities",
	ReasonMajority:   "most replicas agree with it, and no independent verifier could say more",
	ReasonReplayed:   "a blind replay gave the same log-probabilities",
	ReasonShared:     "it matches an answer that a blind replay confirmed",
	ReasonNotSampled: "the miner's record is clean and this task was not drawn for replay",

	ReasonTwoAnswers:       "the miner signed two different answers",
	ReasonBrokenCommitment: "the evidence is not what the miner committed to",
	ReasonWrongTask:        "the evidence is for another task, miner or set of parameters",
	ReasonFalseReceipt:     "the receipt contradicts the miner's own evidence",
	ReasonWrongModel:       "its log-probabilities are not this model's for this prompt",
	ReasonWrongTokens:      "it holds tokens that this model would not have chosen",
	ReasonTruncated:        "the model would not have stopped there",
	ReasonSlowDrain:        "too many of this miner's answers, over time, lie outside honest noise",

	ReasonDeclined:      "the miner was busy or paused and declined, at no cost",
	ReasonUnreachable:   "the miner did not respond",
	ReasonWentSilent:    "the miner accepted the task and then went silent",
	ReasonTimeout:       "the miner did not commit in time",
	ReasonCancelled:     "the client withdrew the task",
	ReasonFailure:       "the miner could not finish and signed a failure receipt",
	ReasonWithheld:      "the miner committed but revealed nothing",
	ReasonMalformed:     "the evidence or receipt is not in the expected form",
	ReasonEmpty:         "the output is empty, so there is nothing to check",
	ReasonSparse:        "too much of the answer has no log-probabilities",
	ReasonNotTop:        "its own trace shows tokens that greedy sampling cannot choose",
	ReasonUnlikely:      "its tokens are too unlikely for the pinned sampling",
	ReasonCount:         "the claimed token counts do not fit the text",
	ReasonFalseCheck:    "the miner signed a cross-check that the evidence contradicts",
	ReasonDisagrees:     "its log-probabilities differ from another replica's",
	ReasonUnusable:      "too many replay probes gave nothing to compare",
	ReasonNoVerifier:    "a replay was due, but no reference engine or other miner could do one",
	ReasonUnconfirmed:   "a replay spoke against it, but no second independent verifier agreed",
	ReasonLoneReference: "the replicas agree with each other but not with the reference engine, which may be at fault",
	ReasonRetokenized:   "its text reads back as other tokens than were sampled, so a replay cannot confirm it",
	ReasonUnproven:      "a replay is far off, but holes in its trace keep that from being proof",

	ReasonDissimilar:   "its text is unlike every other replica's",
	ReasonCanaryMissed: "it differs from the answer that the coordinator knew beforehand",
	ReasonUncalibrated: "the model is not calibrated, so cautious default limits applied",
	ReasonWeaker:       "with a temperature or a schema, a replay can withhold a pass but cannot convict",
	ReasonProvoked:     "the prompt makes the model repeat itself, at which some engines give up",
}

// Explain puts a reason's code into words. It returns an unknown code as it is.
func Explain(reason string) string {
	if words, ok := explanations[reason]; ok {
		return words
	}
	return reason
}
