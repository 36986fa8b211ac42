package task

import (
	"cmp"
	"math"

	"github.com/minerd/minerd/internal/base/limits"
)

// Ref names a task. A miner's signed messages carry the coordinator's ID. Otherwise another
// coordinator could reuse the task ID to collect a second answer.
type Ref struct {
	Coordinator string `json:"coordinator"`
	Task        string `json:"task"`
}

// Validate checks the form of both IDs.
func (r Ref) Validate() error { return cmp.Or(checkNode(r.Coordinator), CheckID(r.Task)) }

// Commit binds a miner to an answer that nobody can read yet.
type Commit struct {
	Ref
	Commitment Hash `json:"commitment"`
}

// Kind implements Message.
func (Commit) Kind() string { return "commit" }

// Commitment returns the hash to which a miner commits. It covers the CID of the miner's evidence,
// and the salt that is inside that evidence.
func Commitment(task, miner, evidence string, salt Hash) Hash {
	return Sum("commit", task, miner, evidence, salt)
}

// Seal closes the set of answers to a task. Only then do miners reveal.
type Seal struct {
	Task    string   `json:"task"`
	Answers []Sealed `json:"answers"`
}

// Sealed is one miner's commitment in a seal.
type Sealed struct {
	Miner      string `json:"miner"`
	Commitment Hash   `json:"commitment"`
}

// Kind implements Message.
func (Seal) Kind() string { return "seal" }

// Validate implements Message.
func (s Seal) Validate() error {
	minerOf := func(a Sealed) string { return a.Miner }
	return cmp.Or(CheckID(s.Task), checkNodesOf("answers", s.Answers, limits.Replicas, minerOf))
}

// Ack is a coordinator's signed statement that it holds a miner's receipt.
// If the task's record then lacks that receipt, the Ack proves a fault.
type Ack struct {
	Task  string `json:"task"`
	Miner string `json:"miner"`
	// Receipt is the digest of the receipt's signed content.
	Receipt Hash `json:"receipt"`
}

// Kind implements Message.
func (Ack) Kind() string { return "ack" }

// Validate implements Message.
func (a Ack) Validate() error { return cmp.Or(CheckID(a.Task), checkNode(a.Miner)) }

// Check is what one replica measured between its own answer and the others'.
type Check struct {
	Ref
	// Embedder names the vector space of the cosines.
	Embedder    string       `json:"embedder"`
	Comparisons []Comparison `json:"comparisons"`
}

// Comparison measures one answer against another.
type Comparison struct {
	// Miner is the author of the other answer.
	Miner string `json:"miner"`
	// Cosine is the similarity of the two texts' embeddings, or nil if they could not be embedded.
	Cosine *float64 `json:"cosine,omitempty"`
	// Distance is the mean log-probability distance in nats. Positions counts the tokens that were compared:
	// those of the shared prefix, and the first at which the texts differ.
	Distance  float64 `json:"distance"`
	Positions int     `json:"positions"`
	// Divergence is the byte offset of the first token that differs, or -1 if the texts are the same.
	Divergence int `json:"divergence"`
}

// Kind implements Message.
func (Check) Kind() string { return "check" }

// Validate implements Message.
func (c Check) Validate() error {
	return cmp.Or(
		c.Ref.Validate(),
		CheckLabel("embedder", c.Embedder),
		checkNodesOf("comparisons", c.Comparisons, limits.Replicas-1, func(m Comparison) string { return m.Miner }),
		checkEach("comparisons", c.Comparisons, limits.Replicas-1, Comparison.validate),
	)
}

func (c Comparison) validate() error {
	var cosine float64
	if c.Cosine != nil {
		cosine = *c.Cosine
	}

	return cmp.Or(
		checkRange("cosine", cosine, -1, 1),
		checkRange("distance", c.Distance, 0, math.MaxFloat64),
		checkRange("positions", c.Positions, 0, math.MaxInt32),
		checkRange("divergence", c.Divergence, -1, limits.OutputBytes),
	)
}
