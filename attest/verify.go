package attest

import (
	"fmt"
	"time"
)

// Options are a verifier's own demands. The zero value checks a receipt under [ProfileSpec] at any age.
type Options struct {
	Profile       Profile
	Now           time.Time     // zero: the system's clock
	MaxAge        time.Duration // the retention period, from completed_at; 0: no retention check
	ChainID       *int64        // nil: any chain
	MinSignatures int           // a floor under the receipt's own quorum

	// CheckAnchor confirms that an anchor's root is on a chain. It is called only if the proof leads to that root,
	// and its error fails the receipt. Nil: the chain is reported as unchecked.
	CheckAnchor func(Anchor) error
	// CheckProof verifies a receipt's zero-knowledge proof, as zk.Registry.Check does. It is called only if there is
	// a well-formed one, and its error fails the receipt. Nil: the proof is reported as unchecked.
	CheckProof func(*Receipt) (unchecked []string, err error)
}

// Report is the outcome of [Receipt.Verify]. Its slices are never nil.
type Report struct {
	ReceiptID string `json:"receipt_id"`
	Valid     bool   `json:"valid"` // there are no Problems
	// Status is set for minerd's receipts. A valid receipt may well attest a failure.
	Status   Status         `json:"status,omitempty"`
	Circuit  string         `json:"circuit_id,omitempty"` // set if a zero-knowledge proof was verified
	Problems []Problem      `json:"problems"`
	Signers  []SignerReport `json:"signers"`
	// Unchecked lists what was neither confirmed nor refuted, and why.
	Unchecked []string `json:"unchecked"`
	// Unsigned lists the members, other than signatures, that anyone could have added or changed.
	Unsigned []string `json:"unsigned"`
}

// Problem is one reason why a receipt is not valid.
type Problem struct {
	Code    string `json:"code"`    // stable, for programs; listed in docs/receipts.md
	Message string `json:"message"` // for people
}

// SignerReport is the outcome for one signature. SignerID and Role come from the trust list.
type SignerReport struct {
	KeyID    string   `json:"key_id"`
	SignerID string   `json:"signer_id,omitempty"`
	Role     Role     `json:"signer_role,omitempty"`
	Valid    bool     `json:"valid"`             // the signature counts towards the quorum
	Problem  *Problem `json:"problem,omitempty"` // why the signature does not count
}

// The values of Problem.Code. Scripts depend on them.
const (
	codeProfile     = "unknown_profile"
	codeVersion     = "unsupported_version"
	codeField       = "bad_field"
	codeNumber      = "unsafe_number"
	codeExecution   = "bad_execution"
	codeExpired     = "expired"
	codeFuture      = "from_the_future"
	codeChain       = "wrong_chain"
	codeLayout      = "bad_signature_layout"
	codeUnsigned    = "unsigned"
	codeAlgorithm   = "unsupported_algorithm"
	codeUntrusted   = "untrusted_key"
	codeSignature   = "bad_signature"
	codeMismatch    = "signer_mismatch"
	codeDuplicate   = "duplicate_signer"
	codeBadQuorum   = "bad_quorum"
	codeQuorum      = "quorum_not_met"
	codeMiner       = "no_miner_signature"
	codeCoordinator = "no_coordinator_signature"
	codeAnchor      = "bad_anchor"
	codeUnconfirmed = "anchor_unconfirmed"
	codeProof       = "bad_zk_proof"
)

// Verify applies every rule to the receipt and reports all that it finds. It does no I/O of its own.
func (r *Receipt) Verify(t *Trust, o Options) Report {
	report := Report{
		ReceiptID: r.fields.ReceiptID,
		Problems:  []Problem{},
		Signers:   []SignerReport{},
		Unchecked: []string{},
		Unsigned:  []string{},
	}
	var err error
	if o.Profile, err = ParseProfile(string(o.Profile)); err != nil {
		report.fail(codeProfile, "%v", err)
		return report
	}

	r.checkFields(&report)
	r.checkExecution(&report)
	r.checkAge(&report, o)
	r.checkChain(&report, o.ChainID)
	r.checkProof(&report, o)

	if message, err := r.message(o.Profile); err != nil {
		report.fail(codeNumber, "%v", err)
		report.skip("signatures: the receipt has no canonical form")
	} else {
		r.checkSignatures(&report, t, o, message)
		r.checkAnchor(&report, o)
	}
	if o.Profile == ProfileAITBC {
		r.reportLateMembers(&report)
	}

	report.Valid = len(report.Problems) == 0
	return report
}

// reportLateMembers lists as unsigned each of lateMembers that the receipt has.
func (r *Receipt) reportLateMembers(report *Report) {
	for _, name := range lateMembers {
		if r.root[name] != nil {
			report.Unsigned = append(report.Unsigned, name)
			report.skip(name + ": unsigned, because the issuer adds it after signing")
		}
	}
}

func problem(code, format string, args ...any) *Problem {
	return &Problem{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (r *Report) fail(code, format string, args ...any) {
	r.Problems = append(r.Problems, *problem(code, format, args...))
}

// skip records something that was neither confirmed nor refuted.
func (r *Report) skip(what string) { r.Unchecked = append(r.Unchecked, what) }
