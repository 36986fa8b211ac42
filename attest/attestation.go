package attest

import (
	"crypto/sha256"
	"encoding/json"

	"github.com/minerd/minerd/attest/internal/strict"
)

const (
	// AttestationVersion is the format of an [Attestation], of its task root and of its EIP-712 form.
	AttestationVersion = 1
	// AttestationType is the "typ" in the header of an attestation's JWS.
	AttestationType = "minerd-attestation+jwt"
)

// Attestation is a coordinator's statement on one validation job: the payload of a JWS.
// Hashes and roots are SHA-256, written as 0x and 64 hex digits. Times are Unix seconds.
type Attestation struct {
	Version int    `json:"version"`
	Issuer  string `json:"iss"` // the coordinator's node ID
	JobID   string `json:"sub"`
	Network string `json:"network_id"`
	// A session is all the jobs of one API key, counted from 1 in the order of their ending.
	SessionID  string   `json:"session_id"`
	SessionSeq int64    `json:"session_seq"`
	TaskIDs    []string `json:"task_ids"`
	// InputHash and CandidateHash are computed by [HashJSON].
	InputHash     string `json:"input_hash"`
	CandidateHash string `json:"candidate_hash"`
	// Policy is the request's policy, with every default filled in.
	Policy json.RawMessage `json:"policy"`
	Findings
	Decision            Decision    `json:"decision"`
	TaskRoot            string      `json:"task_root"`
	PreviousSessionRoot string      `json:"previous_session_root"`
	SessionRoot         string      `json:"session_root"`
	Evidence            EvidenceRef `json:"evidence"`
	Settlement          *Settlement `json:"settlement,omitempty"`
	// Buyer and TraceID are the client's own labels, which nobody has checked.
	Buyer     string `json:"buyer,omitempty"`
	TraceID   string `json:"trace_id,omitempty"`
	ChainID   int64  `json:"chain_id,omitempty"` // of the EIP-712 domain
	IssuedAt  int64  `json:"iat"`
	ExpiresAt int64  `json:"exp"`
}

// EvidenceRef says where a job's evidence is.
type EvidenceRef struct {
	IPFS string `json:"ipfs"` // ipfs:// and a CID
}

// Decision is the verdict that follows from the findings.
type Decision struct {
	Valid   bool     `json:"valid"` // the verdict is pass
	Verdict string   `json:"verdict" enum:"pass,fail,inconclusive"`
	Reasons []string `json:"reasons"` // stable codes, listed in docs/validation.md
}

// Findings are the measurements of a job's three stages. A stage that did not run is nil.
type Findings struct {
	Rules *RuleFindings `json:"rules,omitempty"`
	PoI   *PoIFindings  `json:"poi,omitempty"`
	PoUW  *PoUWFindings `json:"pouw,omitempty"`
}

// RuleFindings say whether a candidate keeps the client's rules.
type RuleFindings struct {
	Passed bool `json:"passed"` // false without violations if the rules were too costly to apply
	Tokens int  `json:"tokens"` // an estimate that needs no tokenizer
	// Violations name the rules that were broken, and never quote the candidate.
	Violations []string `json:"violations"`
}

// PoIFindings compare the miners' own answers with each other and with the candidate, by cosine
// distance. A figure that could not be measured is nil, as dispersion is for a single answer.
type PoIFindings struct {
	Method            string   `json:"method"`
	Answers           int      `json:"answers"` // how many answers passed the network's checks
	Dispersion        *float64 `json:"dispersion,omitempty"`
	IQR               *float64 `json:"iqr,omitempty"`
	CentroidDistance  *float64 `json:"centroid_distance,omitempty"`
	Agreement         *float64 `json:"agreement,omitempty"`
	CandidateDistance *float64 `json:"candidate_distance,omitempty"`
	Anomalies         []string `json:"anomalies"` // the miners whose answers are outliers
}

// PoUWFindings are a judge's scores, from 0 to 1. The scores are absent unless most of the miners that ran
// the judge gave usable ones.
type PoUWFindings struct {
	Sampled      int                `json:"sampled"` // usable scorecards
	Score        *float64           `json:"score,omitempty"`
	RubricScores map[string]float64 `json:"rubric_scores,omitempty"`
}

// HashJSON returns the SHA-256 of a JSON value's RFC 8785 form. It refuses text that two JSON
// libraries could read differently, such as a repeated key.
func HashJSON(data []byte) (string, error) {
	v, err := strict.Parse(data)
	if err != nil {
		return "", err
	}
	canonical, err := strict.JCS(v)
	if err != nil {
		return "", err
	}
	return formatHash(sha256.Sum256(canonical)), nil
}
