package miner

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

var (
	errNoInput = errors.New("the input could not be fetched")
	errStorage = errors.New("the evidence could not be stored")
	errOffTask = errors.New("the coordinator has taken this miner off the task")
)

// inputTime is how long a miner tries to fetch an input.
const inputTime = time.Minute

// work runs a task up to the point where its answer or failure is on disk. It returns nil if there
// is nothing to send. A crash before that point leaves nothing behind, and the task is offered again.
func (m *Miner) work(
	ctx context.Context, header *task.Verified[task.Header], weights string,
) (*store.Answer, *evidence.Tree) {
	// A task is never answered twice, so the miner goes on only if the disk says that there is no answer yet.
	ref := task.Ref{Coordinator: header.From, Task: header.Body.Task}
	if _, err := m.Store.Answer(ctx, ref); !errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}

	started := time.Now()
	stored := store.Answer{Ref: ref, Header: header.Raw}
	var tree *evidence.Tree
	answer, err := m.compute(ctx, header, weights)
	switch {
	case ctx.Err() != nil || errors.Is(err, errOffTask):
		return nil, nil
	case err == nil:
		tree = answer.Tree
		stored.Commit = answer.Commit
		stored.Receipt = answer.Receipt
		stored.Evidence = tree.Root().String()
	default:
		m.logFailure(ref, err)
		if stored.Receipt, err = SignFailure(m.Self, header, started, err); err != nil {
			m.Log.Error("cannot sign a failure receipt", "task", ref.Task, "error", err)
			return nil, nil
		}
	}

	if err := m.Store.AddAnswer(ctx, stored, time.Now()); err != nil {
		m.Log.Error("cannot store an answer, so it is not sent; is the disk full?", "task", ref.Task, "error", err)
		m.mu.Lock()
		m.diskFailed = time.Now()
		m.mu.Unlock()
		return nil, nil
	}
	return &stored, tree
}

func (m *Miner) logFailure(ref task.Ref, err error) {
	attrs := []any{"task", ref.Task, "failure", failureOf(err)}
	if !errors.Is(err, inference.ErrInput) { // such a message may quote the prompt
		attrs = append(attrs, "error", err)
	}
	m.Log.Warn("could not finish a task", attrs...)
}

// compute accepts a task, has the worker answer it, and stores the evidence.
func (m *Miner) compute(ctx context.Context, header *task.Verified[task.Header], weights string) (*Answer, error) {
	job, err := m.accept(ctx, header)
	if err != nil {
		return nil, err
	}

	// The margin lets a failure receipt arrive before the deadline does.
	budget := time.Duration(min(job.BudgetMS, protocol.MessageLife.Milliseconds())) * time.Millisecond
	margin := min(budget/10, 5*time.Second)
	limited, cancel := context.WithTimeout(ctx, budget-margin)
	defer cancel()

	assignment := Assignment{Header: header, Input: job.Input, Weights: weights}
	if job.Stream {
		assignment.OnText = m.stream(limited, header)
	}
	answer, err := m.Worker.Answer(limited, assignment)
	if err != nil {
		return nil, err
	}

	if err := m.Evidence.Put(ctx, answer.Tree, time.Now()); err != nil {
		return nil, fmt.Errorf("%w: %w", errStorage, err)
	}
	return answer, nil
}

// accept fetches a task's input from the coordinator, and checks it against the header.
func (m *Miner) accept(ctx context.Context, header *task.Verified[task.Header]) (protocol.Job, error) {
	ctx, cancel := context.WithTimeout(ctx, inputTime)
	defer cancel()

	job, err := calls.Retry(ctx, m.Net, calls.Accept, header.From, protocol.About{Task: header.Body.Task})
	switch {
	case errors.Is(err, gossip.ErrRefused):
		return job, errOffTask
	case err != nil:
		// The cause is not wrapped, or failureOf would take a timeout here for a lack of resources.
		return job, fmt.Errorf("%w: %s", errNoInput, err.Error())
	case job.Input.Validate() != nil || job.Input.Commitment() != header.Body.Input:
		return job, fmt.Errorf("%w: it is not the one that the header commits to", inference.ErrInput)
	}
	return job, nil
}
