package attest

import (
	"fmt"
	"slices"
)

const (
	policyAll       = "all"
	policyMajority  = "majority"
	policyThreshold = "threshold"
)

// hasQuorum reports whether the signed content asks for the multi-signature rules.
func (r *Receipt) hasQuorum() bool { return r.fields.Threshold != 0 || r.fields.QuorumPolicy != "" }

// tally counts the distinct trusted signers of one receipt.
type tally struct {
	trust    *Trust
	profile  Profile
	message  []byte
	provider string

	keyIDs  map[string]bool // the key ids of all entries so far
	keys    map[string]bool // the public keys of the good signatures
	signers map[string]bool // the signer ids of the good signatures

	good              int
	providerSigned    bool
	coordinatorSigned bool
}

func (r *Receipt) checkSignatures(report *Report, trust *Trust, o Options, message []byte) {
	entries, err := r.signatures(o.Profile)
	if err != nil {
		report.fail(codeLayout, "%v", err)
		return
	}
	if len(entries) == 0 {
		report.fail(codeUnsigned, "the receipt has no signature; ask its issuer for the signed copy")
		return
	}

	t := tally{
		trust:    trust,
		profile:  o.Profile,
		message:  message,
		provider: r.fields.Provider,
		keyIDs:   map[string]bool{},
		keys:     map[string]bool{},
		signers:  map[string]bool{},
	}
	for _, s := range entries {
		report.Signers = append(report.Signers, t.count(s))
	}

	need := max(r.quorum(report, len(entries)), o.MinSignatures)
	if o.Profile == ProfileAITBC {
		need = max(need, len(entries))
	}
	shortfalls := r.shortfalls(&t, need, report.Status)

	// Anyone can append an entry, so a bad entry spoils the receipt only if the good ones are not enough.
	// A repeated signer always spoils it.
	for _, s := range report.Signers {
		switch {
		case s.Valid:
		case len(shortfalls) > 0 || s.Problem.Code == codeDuplicate:
			report.Problems = append(report.Problems, *s.Problem)
		case s.Problem.Code == codeUntrusted || s.Problem.Code == codeAlgorithm:
			report.skip(fmt.Sprintf("signature by %.64q: %s; the quorum is met without it", s.KeyID, s.Problem.Code))
		}
	}
	report.Problems = append(report.Problems, shortfalls...)
}

// quorum returns how many good signatures a receipt with n entries asks for.
func (r *Receipt) quorum(report *Report, n int) int {
	threshold := r.fields.Threshold
	policy := r.fields.QuorumPolicy
	if threshold > n {
		// The receipt is still collecting signatures, or has been stripped of some.
		return threshold
	}

	need := n
	switch {
	case policy == policyMajority:
		need = n/2 + 1
	case policy != policyAll && threshold > 0:
		need = threshold
	}

	if threshold > 0 && threshold != need {
		report.fail(codeBadQuorum, "threshold is %d, but quorum_policy %q needs %d of %d signatures; "+
			"entries were added or removed, or the issuer must make the two agree", threshold, policy, need, n)
	}
	return need
}

// shortfalls lists the signatures that the receipt still lacks.
func (r *Receipt) shortfalls(t *tally, need int, status Status) []Problem {
	var lacking Report
	if t.good < need {
		lacking.fail(codeQuorum, "quorum not met: %d good signatures of the %d needed; "+
			"get the fully signed copy, or trust more of its signers", t.good, need)
	}

	// A coordinator may vouch alone only in the single-signature form.
	single := t.profile == ProfileAITBC || r.parts.Signature != nil
	vouched := t.coordinatorSigned && single && !r.hasQuorum()
	if t.good > 0 && !t.providerSigned && !vouched {
		lacking.fail(codeMiner, "no good signature is by the provider, %.64q; "+
			"the trust list must give its key that signer_id and the role miner", t.provider)
	}

	// The miner writes the threshold itself, and two miners could meet a threshold of 2 between them.
	if t.good > 0 && status == StatusSuccess && !t.coordinatorSigned {
		lacking.fail(codeCoordinator, "no trusted coordinator has signed this claim of success; "+
			"the work has not passed its checks, or the trust list lacks the coordinator")
	}
	return lacking.Problems
}

// count adds one entry to the tally, and returns the entry's outcome.
func (t *tally) count(s signature) SignerReport {
	result := SignerReport{KeyID: s.KeyID}
	listed, p := t.identify(s)
	t.keyIDs[s.KeyID] = true
	if p != nil {
		result.Problem = p
		return result
	}

	result.SignerID = listed.SignerID
	result.Role = listed.Role
	if t.keys[string(listed.PublicKey)] || t.signers[listed.SignerID] {
		result.Problem = duplicate(s)
		return result
	}

	t.keys[string(listed.PublicKey)] = true
	t.signers[listed.SignerID] = true
	t.good++
	if isCoordinator(listed) {
		t.coordinatorSigned = true
	}
	if t.isProvider(listed) {
		t.providerSigned = true
		// A coordinator that also mines signs once, as the miner.
		if slices.ContainsFunc(t.trust.listings(s.KeyID), isCoordinator) {
			t.coordinatorSigned = true
		}
	}

	result.Valid = true
	return result
}

func isCoordinator(k TrustedKey) bool { return k.Role == RoleCoordinator }

func (t *tally) isProvider(k TrustedKey) bool { return k.Role == RoleMiner && k.SignerID == t.provider }

func duplicate(s signature) *Problem {
	return problem(codeDuplicate, "the key or signer behind %.64q appears more than once; remove the repeat", s.KeyID)
}

// identify verifies a signature and returns the trust list's entry for it.
func (t *tally) identify(s signature) (TrustedKey, *Problem) {
	listings := t.trust.listings(s.KeyID)
	switch {
	case t.keyIDs[s.KeyID]:
		return TrustedKey{}, duplicate(s)
	case s.Alg != algEd25519:
		return TrustedKey{}, problem(codeAlgorithm, "key %.64q signs with %.64q; only %s is approved",
			s.KeyID, s.Alg, algEd25519)
	case len(listings) == 0:
		return TrustedKey{}, problem(codeUntrusted, "key %.64q is not in the trust list; "+
			"add it if you trust its owner", s.KeyID)
	case !s.verifies(t.profile, listings[0].PublicKey, t.message):
		return TrustedKey{}, problem(codeSignature, "the signature by %.64q does not match: "+
			"the receipt was changed after signing, or %s is not the issuer's profile", s.KeyID, t.profile)
	}

	matching := slices.DeleteFunc(slices.Clone(listings), s.contradicts)
	if len(matching) == 0 {
		return TrustedKey{}, problem(codeMismatch, "key %.64q claims to be %.64q with role %.64q, "+
			"which the trust list does not grant it; the entry was altered, or the list is out of date",
			s.KeyID, s.SignerID, s.Role)
	}

	// An entry that names no role may match several listings. It takes the role that matters most to this receipt.
	if i := slices.IndexFunc(matching, t.isProvider); i >= 0 {
		return matching[i], nil
	}
	if i := slices.IndexFunc(matching, isCoordinator); i >= 0 {
		return matching[i], nil
	}
	return matching[0], nil
}

// contradicts reports whether an entry names a role or a signer id other than the listing's.
func (s signature) contradicts(k TrustedKey) bool {
	otherRole := s.Role != "" && s.Role != k.Role
	otherSigner := s.SignerID != "" && s.SignerID != k.SignerID
	return otherRole || otherSigner
}
