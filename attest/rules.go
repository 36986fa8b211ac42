package attest

import (
	"errors"
	"time"
)

// clockSkew is how far ahead of the verifier's clock an honest signer's may run.
const clockSkew = 5 * time.Minute

// checkRules applies the rules that need no keys, clock or signatures, and returns the first that is broken.
func (r *Receipt) checkRules() error {
	if r == nil || r.root == nil {
		return errZeroReceipt
	}
	return r.content.rules()
}

// applyRules is checkRules without the cache.
func (r *Receipt) applyRules() error {
	var report Report
	r.checkFields(&report)
	r.checkExecution(&report)
	if len(report.Problems) > 0 {
		return errors.New("receipt: " + report.Problems[0].Message)
	}
	return nil
}

func (r *Receipt) checkFields(report *Report) {
	const fix = "; the issuer must correct it and sign again"
	f := r.fields
	if f.Version != "1.0" && f.Version != "1.1" {
		report.fail(codeVersion, "version %.64q is not supported; this verifier reads 1.0 and 1.1", f.Version)
	}

	if f.CompletedAt < f.StartedAt {
		report.fail(codeField, "completed_at %d is before started_at %d"+fix, f.CompletedAt, f.StartedAt)
	}
	if f.StartedAt < 0 {
		report.fail(codeField, "started_at %d is negative"+fix, f.StartedAt)
	}
	if f.Units < 0 {
		report.fail(codeField, "units %v is negative"+fix, f.Units)
	}
	if f.Price != nil && *f.Price < 0 {
		report.fail(codeField, "price %v is negative"+fix, *f.Price)
	}
	if f.DurationMS != nil && *f.DurationMS < 0 {
		report.fail(codeField, "duration_ms %d is negative"+fix, *f.DurationMS)
	}

	if r.root["threshold"] != nil && f.Threshold < 1 {
		report.fail(codeBadQuorum, "threshold %d is below 1"+fix, f.Threshold)
	}
	switch r.root["quorum_policy"] {
	case nil, policyAll, policyMajority, policyThreshold:
	default:
		report.fail(codeBadQuorum, "quorum_policy %.64q is not all, majority or threshold"+fix, f.QuorumPolicy)
	}
}

func (r *Receipt) checkAge(report *Report, o Options) {
	if o.MaxAge <= 0 {
		report.skip("retention: no maximum age was given")
		return
	}

	now := o.Now
	if now.IsZero() {
		now = time.Now()
	}

	// Seconds are compared as integers, because time.Unix overflows on values that a receipt can hold.
	switch completed := r.fields.CompletedAt; {
	case completed < now.Add(-o.MaxAge).Unix():
		report.fail(codeExpired, "completed_at %d is older than the retention period of %v; "+
			"allow a greater age to accept it", completed, o.MaxAge)
	case completed > now.Add(clockSkew).Unix():
		report.fail(codeFuture, "completed_at %d is in the future, so the receipt has no age; "+
			"check this machine's clock and the issuer's", completed)
	}
}

func (r *Receipt) checkChain(report *Report, want *int64) {
	switch got := r.fields.ChainID; {
	case got == nil && want == nil:
	case got == nil:
		report.skip("chain_id: the receipt names no chain")
	case want == nil:
		report.skip("chain_id: no chain was given to compare it with")
	case *got != *want:
		report.fail(codeChain, "the receipt is for chain %d, not %d; present it to that chain's network", *got, *want)
	}
}
