// Package verify turns evidence, checks and policy into verdicts. It does no I/O and reads no clock.
//
// A [Case] is the transcript of one task. A coordinator builds it entry by entry and asks
// [Case.Judge] which replays are still needed; an auditor loads the finished transcript and gets the
// same outcome from the same code. [Audit] does that for a published record.
package verify

// Rules is the version of the verdict rules. Any change to an outcome needs a new version.
const Rules = 1
