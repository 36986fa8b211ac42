// Package verify turns evidence, checks and policy into verdicts. It does no I/O and reads no clock.
//
// A [Case] is the transcript of one task. A coordinator builds it entry by entry and asks
// [Case.Judge] which replays are still needed; an auditor loads the finished transcript and gets the
// same outcome from the same code. [Audit] does that for a published record.
//
// The transcript is the same under every version of the rules, and is kept by case.go, apply.go and
// reveal.go. rules.go picks the version. Version 1 starts in judge.go, and reasons.go has every reason.
package verify
