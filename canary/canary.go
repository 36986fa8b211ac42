// Package canary makes tasks whose answers the coordinator knows beforehand, and paces them so
// that they look like real traffic.
//
// Every task's header carries a commitment to a [verify.Secret], which says whether the task is a canary.
// The task's case reveals the secret to auditors.
//
// Package verify grades a canary. Every answer to one is replayed, and an answer that departs from the known
// one is replayed more closely. So the right text alone does not pass; only the model's log-probabilities do.
package canary

import (
	"errors"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/verify"
)

// DefaultRate is the share of all tasks that are canaries.
const DefaultRate = 0.05

// ErrUnfair means that the model itself does not give a question's known answer.
var ErrUnfair = errors.New("the reference engine does not give the expected answer")

// Commit returns what a coordinator commits to for a question, and the evidence that goes with it.
// reference is the reference engine's answer. If reference is nil, so is the returned tree.
func Commit(q Question, reference *format.Bundle) (*verify.Canary, *format.Tree, error) {
	c := &verify.Canary{Expect: q.Expect}
	if reference == nil {
		return c, nil, nil
	}
	if !verify.Contains(reference.Output, q.Expect) {
		return nil, nil, ErrUnfair
	}

	tree, err := reference.Encode()
	if err != nil {
		return nil, nil, err
	}
	c.Reference = tree.Root().String()
	return c, tree, nil
}
