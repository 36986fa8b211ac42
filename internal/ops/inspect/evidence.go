package inspect

import (
	"encoding/json"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// EvidenceView is a tree's content. At most one of Bundle, Case and Document is set.
type EvidenceView struct {
	CID    string `json:"cid"`
	Kind   string `json:"kind"`
	Blocks int    `json:"blocks"`
	Bytes  int    `json:"bytes"`

	Bundle   *evidence.Bundle `json:"bundle,omitempty"`
	Case     *CaseView        `json:"case,omitempty"`
	Document json.RawMessage  `json:"document,omitempty"`
}

// CaseView is a summary of a task's case.
type CaseView struct {
	Coordinator string         `json:"coordinator"`
	Header      task.Header    `json:"header"`
	Input       task.Input     `json:"input"`
	Canary      *verify.Canary `json:"canary,omitempty"`
	Replicas    []ReplicaView  `json:"replicas"`
}

// ReplicaView is one assignee's part in a case.
type ReplicaView struct {
	Miner    string             `json:"miner"`
	Dropped  string             `json:"dropped,omitempty"`
	Failure  attest.FailureType `json:"failure,omitempty"`
	Evidence string             `json:"evidence,omitempty"`
	Output   string             `json:"output,omitempty"`
	Check    *task.Check        `json:"check,omitempty"`
}

// Evidence decodes a tree of any kind. If the tree is no bundle, case or JSON document, the view has only its size.
func Evidence(tree *evidence.Tree) (view *EvidenceView, err error) {
	view = &EvidenceView{CID: tree.Root().String(), Kind: tree.Kind()}
	for _, block := range tree.Blocks() {
		view.Blocks++
		view.Bytes += len(block.Data)
	}

	switch view.Kind {
	case evidence.KindBundle:
		view.Bundle, err = tree.Bundle()
	case verify.KindCase:
		view.Case, err = viewCase(tree)
	default:
		if body, err := tree.Unpack(view.Kind); err == nil && json.Valid(body) {
			view.Document = body
		}
	}
	return view, err
}

func viewCase(tree *evidence.Tree) (*CaseView, error) {
	c, err := verify.LoadCase(tree)
	if err != nil {
		return nil, err
	}

	view := &CaseView{
		Coordinator: c.Header().From,
		Header:      c.Header().Body,
		Input:       c.Opening().Input,
		Canary:      c.Opening().Secret.Canary,
	}
	for _, r := range c.Replicas() {
		replica := ReplicaView{Miner: r.ID, Dropped: r.Dropped, Failure: r.Failure, Check: r.Check}
		if r.Bundle != nil {
			replica.Evidence = r.Tree.Root().String()
			replica.Output = r.Bundle.Output
		}
		view.Replicas = append(view.Replicas, replica)
	}
	return view, nil
}
