package main

import (
	"encoding/json"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// evidenceView is a tree's content. At most one of Bundle, Case and Document is set.
type evidenceView struct {
	CID    string `json:"cid"`
	Kind   string `json:"kind"`
	Blocks int    `json:"blocks"`
	Bytes  int    `json:"bytes"`

	Bundle   *evidence.Bundle `json:"bundle,omitempty"`
	Case     *caseView        `json:"case,omitempty"`
	Document json.RawMessage  `json:"document,omitempty"`
}

// caseView is the gist of a task's transcript.
type caseView struct {
	Coordinator string         `json:"coordinator"`
	Header      task.Header    `json:"header"`
	Input       task.Input     `json:"input"`
	Canary      *verify.Canary `json:"canary,omitempty"`
	Replicas    []replicaView  `json:"replicas"`
}

// replicaView is one assignee's part.
type replicaView struct {
	Miner    string             `json:"miner"`
	Dropped  string             `json:"dropped,omitempty"`
	Failure  attest.FailureType `json:"failure,omitempty"`
	Evidence string             `json:"evidence,omitempty"`
	Output   string             `json:"output,omitempty"`
	Check    *task.Check        `json:"check,omitempty"`
}

// viewEvidence decodes a tree of any kind. One of an unknown kind gives only its size.
func viewEvidence(tree *evidence.Tree) (v *evidenceView, err error) {
	v = &evidenceView{CID: tree.Root().String(), Kind: tree.Kind()}
	for _, b := range tree.Blocks() {
		v.Blocks++
		v.Bytes += len(b.Data)
	}
	switch v.Kind {
	case evidence.KindBundle:
		v.Bundle, err = tree.Bundle()
	case verify.KindCase:
		v.Case, err = caseOf(tree)
	default:
		if body, err := tree.Unpack(v.Kind); err == nil && json.Valid(body) {
			v.Document = body
		}
	}
	return v, err
}

func caseOf(tree *evidence.Tree) (*caseView, error) {
	c, err := verify.LoadCase(tree)
	if err != nil {
		return nil, err
	}
	view := &caseView{Coordinator: c.Header().From, Header: c.Header().Body, Input: c.Opening().Input, Canary: c.Opening().Secret.Canary}
	for _, r := range c.Replicas() {
		replica := replicaView{Miner: r.ID, Dropped: r.Dropped, Failure: r.Failure, Check: r.Check}
		if r.Bundle != nil {
			replica.Evidence = r.Tree.Root().String()
			replica.Output = r.Bundle.Output
		}
		view.Replicas = append(view.Replicas, replica)
	}
	return view, nil
}
