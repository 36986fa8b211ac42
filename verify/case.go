package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
)

// KindCase is the [format.Tree.Kind] of a packed Case.
const KindCase = "case"

// Entry is one event in a task's transcript. Exactly one field after At is set.
type Entry struct {
	At      int64    `json:"at"`
	Opening *Opening `json:"opening,omitempty"`
	// Message is a header, commit, seal, replay or check.
	Message task.Signed `json:"message,omitempty"`
	// Receipt reveals an answer or admits a failure.
	Receipt []byte   `json:"receipt,omitempty"`
	Drop    *Drop    `json:"drop,omitempty"`
	Silence *Silence `json:"silence,omitempty"`
	// Standings are the assignees' before this task. They end the transcript.
	Standings map[string]task.Standing `json:"standings,omitempty"`
}

// Opening is the first entry: everything that the header commits to.
type Opening struct {
	Header task.Signed `json:"header"`
	Policy task.Signed `json:"policy"`
	Input  task.Input  `json:"input"`
	Roster task.Roster `json:"roster"`
	Secret Secret      `json:"secret"`
	// Rules is the version of the verdict rules that decides the case. It is left out for version 1.
	Rules int `json:"rules,omitempty"`
}

// Secret is what miners must not know while a task is open.
type Secret struct {
	// Draw decides which answers are replayed, where, and by whom.
	Draw task.Hash `json:"draw"`
	// Reference says that the coordinator had an engine with the model.
	Reference bool    `json:"reference"`
	Canary    *Canary `json:"canary,omitempty"`
}

// Commitment is the secret as it appears in a header, alike for canaries and real tasks.
func (s Secret) Commitment() task.Hash { return task.Sum("secret", s) }

// Canary is what the coordinator knew of a task's answer before it asked.
type Canary struct {
	// Expect is text that the answer should contain, if any.
	Expect string `json:"expect,omitempty"`
	// Reference is the CID of the reference engine's own answer, if any.
	Reference string `json:"reference,omitempty"`
}

// Drop removes an assignee that has not committed.
type Drop struct {
	Miner string `json:"miner"`
	// Reason is ReasonDeclined, ReasonUnreachable, ReasonWentSilent, ReasonTimeout or ReasonCancelled.
	Reason string `json:"reason"`
}

// Silence records that a verifier did not answer a request.
type Silence struct {
	Verifier string    `json:"verifier"`
	Request  task.Hash `json:"request"`
}

// Trees finds evidence by CID.
type Trees func(cid string) (*format.Tree, error)

// Case is a task's transcript and the state that follows from it. It is not safe for concurrent use.
type Case struct {
	network, coordinator string

	entries   []Entry
	opening   Opening
	rules     ruleSet
	model     task.Model
	canary    *format.Tree
	header    *task.Verified[task.Header]
	ranking   []string
	replicas  []*Replica // in the order of the assignees
	seal      *task.Verified[task.Seal]
	replays   map[Silence]*task.Replay // nil for a silence
	standings map[string]task.Standing
	pairs     map[[2]string]pairing
}

// Replica is one assignee's part in a case. Callers must not change it.
type Replica struct {
	ID string
	// Dropped is why the miner was taken off the task, if it was.
	Dropped string
	// Commit is nil until the miner commits.
	Commit *task.Verified[task.Commit]
	// Receipt is nil until the miner reveals or fails.
	Receipt *attest.Receipt
	// Failure is set if the receipt admits one.
	Failure attest.FailureType
	// Tree is the revealed evidence, and Bundle its content if it has the right form.
	Tree   *format.Tree
	Bundle *format.Bundle
	// Check is nil until the miner has cross-checked.
	Check *task.Check

	faults    []string
	malformed bool
	subject   *subject
}

// Active reports whether the miner is still expected to answer, or has.
func (r *Replica) Active() bool { return r.Dropped == "" && r.Failure == "" }

// NewCase returns an empty transcript for one of a coordinator's tasks.
func NewCase(network, coordinator string) *Case {
	rules, _ := rulesOf(Opening{}) // These hold until an opening names others, and they always exist.
	return &Case{
		network:     network,
		coordinator: coordinator,
		rules:       rules,
		replays:     map[Silence]*task.Replay{},
		pairs:       map[[2]string]pairing{},
	}
}

// Opening returns the first entry.
func (c *Case) Opening() Opening { return c.opening }

// Header returns the latest header.
func (c *Case) Header() *task.Verified[task.Header] { return c.header }

// Ranking returns the order in which miners are assigned.
func (c *Case) Ranking() []string { return slices.Clone(c.ranking) }

// Seal returns the seal, or nil before there is one.
func (c *Case) Seal() *task.Verified[task.Seal] { return c.seal }

// Entries returns the transcript.
func (c *Case) Entries() []Entry { return slices.Clone(c.entries) }

// Replicas returns every assignee so far, in order.
func (c *Case) Replicas() []*Replica { return slices.Clone(c.replicas) }

// Replica returns one assignee, or nil.
func (c *Case) Replica(id string) *Replica {
	if i := slices.IndexFunc(c.replicas, func(r *Replica) bool { return r.ID == id }); i >= 0 {
		return c.replicas[i]
	}
	return nil
}

// Standings returns the closing entry's standings, or nil while the case is open.
func (c *Case) Standings() map[string]task.Standing { return c.standings }

// Pack returns the transcript and all the evidence that it names as one tree.
func (c *Case) Pack() (*format.Tree, error) {
	body, err := codec.Marshal(c.entries)
	if err != nil {
		return nil, err
	}

	var children []*format.Tree
	if c.canary != nil {
		children = append(children, c.canary)
	}
	for _, r := range c.replicas {
		if r.Tree != nil {
			children = append(children, r.Tree)
		}
	}
	return format.Pack(KindCase, body, children...)
}

// LoadCase replays a packed transcript, checking each entry as the coordinator should have.
// It belongs to whoever signed its header, which the caller must compare with whom it expects.
func LoadCase(tree *format.Tree) (*Case, error) {
	body, err := tree.Unpack(KindCase)
	if err != nil {
		return nil, err
	}
	var entries []Entry
	if err := codec.Unmarshal(body, &entries); err != nil {
		return nil, fmt.Errorf("the transcript: %w", err)
	}
	if len(entries) == 0 || entries[0].Opening == nil {
		return nil, errors.New("the transcript has no opening")
	}

	// The header says whose case this is. Applying the opening then checks its signature.
	unverified, err := entries[0].Opening.Header.Peek()
	if err != nil {
		return nil, err
	}
	c := NewCase(unverified.Network, unverified.From)
	for i, e := range entries {
		if err := c.Apply(e, Within(tree)); err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
	}
	return c, nil
}

// Within returns the Trees that lie inside one tree, itself included.
func Within(tree *format.Tree) Trees {
	return func(s string) (*format.Tree, error) {
		root, err := format.ParseCID(s)
		switch {
		case err != nil:
			return nil, err
		case tree == nil:
			return nil, fmt.Errorf("%w: %s", format.ErrNotFound, s)
		case root.Equals(tree.Root()):
			return tree, nil
		}
		return tree.Sub(root)
	}
}
