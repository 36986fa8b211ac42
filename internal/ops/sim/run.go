package sim

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
)

// Run takes a job to its record. Time jumps ahead whenever the machine has only a deadline to wait for.
func (n *Network) Run(ctx context.Context, job Job) (*Result, error) {
	r := &run{Network: n, now: time.Now(), answers: map[string]*miner.Answer{}, acks: map[string]task.Signed{}}
	var err error
	if r.machine, err = n.Open(job, r.now); err != nil {
		return nil, err
	}
	for {
		fx, err := r.machine.Advance(r.now, n)
		if err != nil {
			return nil, err
		}
		if fx.Ready {
			return r.close()
		}

		acted, err := r.act(ctx, fx)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		if acted {
			continue
		}

		if fx.Wake.IsZero() {
			return nil, errors.New("the task is stuck")
		}
		r.now = fx.Wake
	}
}

// run plays the miners' and the coordinator's shells for one task.
type run struct {
	*Network
	machine           *lifecycle.Machine
	now               time.Time
	answers           map[string]*miner.Answer
	acks              map[string]task.Signed
	revealed, checked bool
}

// act does whatever the machine is waiting for, and reports whether there was anything to do.
func (r *run) act(ctx context.Context, fx lifecycle.Effects) (acted bool, err error) {
	switch {
	case r.machine.Stage() == protocol.Running:
		return r.work(ctx)
	case !r.revealed:
		r.revealed = true
		return true, r.reveal()
	case r.machine.Stage() == protocol.Checking && !r.checked:
		r.checked = true
		return true, r.check(ctx)
	}
	return len(fx.Asks) > 0, r.replay(ctx, fx)
}

// reveal hands over each miner's receipt and evidence, and keeps the acknowledgements.
func (r *run) reveal() (err error) {
	for _, replica := range r.machine.Replicas() {
		answer := r.answers[replica.ID]
		if answer == nil {
			continue
		}

		// The machine refuses some cheats' evidence, which is no failure of the run.
		if refusal := r.machine.AddSubmission(nil, answer.Receipt, answer.Tree, r.now); refusal != nil {
			continue
		}
		r.acks[replica.ID], err = r.machine.Ack(replica.ID, r.now)
	}
	return err
}

// replay has each verifier answer its request. A replay that the machine refuses is reported to it as missing.
func (r *run) replay(ctx context.Context, fx lifecycle.Effects) (err error) {
	for _, ask := range fx.Asks {
		var answer task.Signed
		if ask.Verifier == r.Self.ID() {
			answer, _ = replay.Answer(ctx, r.Reference, r.Self, r.Self.ID(), ask.Request)
		} else {
			answer, _ = r.workers[ask.Verifier].Replay(ctx, r.Self.ID(), ask.Request)
		}

		if refusal := r.machine.AddReplay(ask, answer, r.now); refusal != nil {
			err = errors.Join(err, r.machine.AddReplay(ask, nil, r.now))
		}
	}
	return err
}

// work has the assignees answer side by side, as one may be waiting to copy another.
func (r *run) work(ctx context.Context) (acted bool, err error) {
	ids := r.machine.Working()
	header := r.machine.Header()
	answers := make([]*miner.Answer, len(ids))
	errs := make([]error, len(ids))

	var wg sync.WaitGroup
	for i, id := range ids {
		job, err := r.machine.Accept(id, 0, r.now)
		if err != nil {
			return false, err
		}
		wg.Go(func() {
			answers[i], errs[i] = r.workers[id].Answer(ctx, miner.Assignment{Header: header, Input: job.Input})
		})
	}
	wg.Wait()

	for i, id := range ids {
		if errs[i] == nil {
			r.answers[id] = answers[i]
			err = r.machine.AddSubmission(answers[i].Commit, nil, nil, r.now)
		} else {
			err = r.reportFailure(id, header, errs[i])
		}
		if err != nil {
			return false, fmt.Errorf("miner %s: %w", id, err)
		}
	}
	return len(ids) > 0, nil
}

// reportFailure gives the machine a miner's receipt for a task that the miner could not run.
func (r *run) reportFailure(id string, header *task.Verified[task.Header], failure error) error {
	receipt, err := miner.SignFailure(r.selves[id], header, time.Now(), failure)
	if err != nil {
		return err
	}
	return r.machine.AddSubmission(nil, receipt, nil, r.now)
}

// check has each replica that revealed its answer cross-check the others.
func (r *run) check(ctx context.Context) error {
	replicas := r.machine.Revealed()
	for _, own := range replicas {
		var others []*evidence.Bundle
		for _, other := range replicas {
			if other != own && other.Bundle.Miner == other.ID {
				others = append(others, other.Bundle)
			}
		}

		measured := miner.CrossCheck(ctx, builtin.Lexical{}, own.Bundle, others)
		signed, err := protocol.Sign(r.selves[own.ID], r.now, measured)
		if err != nil {
			return err
		}
		if err := r.machine.AddSubmission(signed, nil, nil, r.now); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) close() (*Result, error) {
	place := lifecycle.Place{Seq: r.tasks, Previous: r.last, Standings: r.Standing}
	record, tree, err := r.machine.Close(place, r.now)
	if err != nil {
		return nil, err
	}

	r.last = record.Hash
	for _, m := range record.Body.Outcome.Miners {
		r.Standing[m.ID] = m.Standing
	}
	return &Result{Record: record, Tree: tree, Case: r.machine.Case, Acks: r.acks}, nil
}
