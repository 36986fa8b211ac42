// Package protocol defines what the roles send each other in direct calls. Package calls has the calls
// themselves, so that the cores can use these types without linking the network.
package protocol

import (
	"time"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

// Timing that both sides rely on.
const (
	// HeartbeatInterval is the longest that a miner stays silent, and HeartbeatLife how long a heartbeat holds.
	HeartbeatInterval = 5 * time.Second
	HeartbeatLife     = 4 * HeartbeatInterval
	// PollTime is the longest that a call waits for progress.
	PollTime = 20 * time.Second
	// MessageLife is how long after it is signed a message about a task may be acted on.
	MessageLife = 24 * time.Hour
)

// None is an empty response.
type None struct{}

// Signed carries one envelope.
type Signed struct {
	Message task.Signed `json:"message"`
}

// Greeting introduces a miner or an auditor.
type Greeting struct {
	Heartbeat task.Signed `json:"heartbeat,omitempty"`
	// Working lists the caller's unfinished tasks from this coordinator. The coordinator offers the
	// caller's other tasks again.
	Working []string `json:"working,omitempty"`
	// Ticket comes from an auditor's invite, and asks for admission as one.
	Ticket []byte `json:"ticket,omitempty"`
}

// Welcome is the coordinator's current policy and its clock.
type Welcome struct {
	Policy task.Signed `json:"policy"`
	Now    int64       `json:"now"`
	// Tasks is the number of the last task that the coordinator has opened.
	Tasks int64 `json:"tasks,omitempty"`
}

// Weights names a model.
type Weights struct {
	Digest string `json:"digest"`
}

// Trace is the reference engine's answer to a raw prompt that is no client's.
type Trace struct {
	Prompt string `json:"prompt"`
	// Evidence is a bundle's blocks, the root first.
	Evidence [][]byte `json:"evidence"`
}

// Stage is how far a task has come.
type Stage int

// The stages, in order.
const (
	Running  Stage = iota // miners work and commit
	Sealed                // miners reveal, and verifiers replay
	Checking              // replicas may read each other's evidence
	Closed                // the task has its record
)

// About names a task. For Await, Stage is the one that the caller has seen.
type About struct {
	Task  string `json:"task"`
	Stage Stage  `json:"stage,omitempty"`
}

// Job is what an assignee needs beyond the header.
type Job struct {
	Input task.Input `json:"input"`
	// BudgetMS is the time left to commit. It is a duration, so that clocks need not agree.
	BudgetMS int64 `json:"budget_ms"`
	// Stream asks for the text as it is generated.
	Stream bool `json:"stream,omitempty"`
}

// Piece is part of an answer, from a byte offset on.
type Piece struct {
	Task   string `json:"task"`
	Offset int    `json:"offset"`
	Text   string `json:"text"`
}

// Submission is a miner's contribution to a task: a message, or a receipt with its evidence.
type Submission struct {
	About
	Message task.Signed `json:"message,omitempty"`
	Receipt []byte      `json:"receipt,omitempty"`
	// Evidence is a tree's blocks, the root first.
	Evidence [][]byte `json:"evidence,omitempty"`
}

// Tree assembles the submission's evidence. It returns nil if there is none.
func (s Submission) Tree() (*format.Tree, error) {
	if len(s.Evidence) == 0 {
		return nil, nil
	}
	blocks := make([]format.Block, len(s.Evidence))
	for i, data := range s.Evidence {
		blocks[i] = format.NewBlock(data)
	}
	return format.Assemble(blocks[0].CID, blocks)
}

// Blocks is the inverse of Submission.Tree.
func Blocks(tree *format.Tree) (blocks [][]byte) {
	if tree != nil {
		for _, b := range tree.Blocks() {
			blocks = append(blocks, b.Data)
		}
	}
	return blocks
}

// Progress is a task as one of its assignees may see it.
type Progress struct {
	Stage Stage       `json:"stage"`
	Seal  task.Signed `json:"seal,omitempty"`
	// Ack answers a receipt.
	Ack task.Signed `json:"ack,omitempty"`
	// Peers are the other revealed answers, from the stage Checking on.
	Peers  []Peer      `json:"peers,omitempty"`
	Record task.Signed `json:"record,omitempty"`
}

// Peer is another replica's answer.
type Peer struct {
	Miner    string `json:"miner"`
	Evidence string `json:"evidence"`
	// Blocks are the evidence's blocks, the root first. If there are none, the evidence must be fetched.
	Blocks [][]byte `json:"blocks,omitempty"`
}

// Cursor asks for the records after a sequence number.
type Cursor struct {
	After int64 `json:"after"`
}

// Records is a page of the feed or of the ledger's log. Head is the coordinator's latest sequence number.
type Records struct {
	Records []task.Signed `json:"records"`
	Head    int64         `json:"head"`
}

// Cosignatures are copies of a task's receipts that the caller has signed.
type Cosignatures struct {
	Task     string   `json:"task"`
	Receipts [][]byte `json:"receipts"`
}

// Auditors is the group of readers that a coordinator has admitted as auditors.
func Auditors(coordinator string) string { return "auditors:" + coordinator }

// Client is the reader that stands for one of a coordinator's API keys. That reader uses only HTTP.
func Client(key string) string { return "key:" + key }
