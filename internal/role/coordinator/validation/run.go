package validation

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation/rules"
	"github.com/minerd/minerd/task"
)

// retryTime is the pause before a job that was held up runs again.
const retryTime = 500 * time.Millisecond

// run works on a job until it is closed or the service stops.
func (s *Service) run(ctx context.Context, j *job) {
	jobCtx, cancel := context.WithDeadline(ctx, j.deadline())
	defer cancel()

	var lastErr error
	for jobCtx.Err() == nil {
		err := s.attempt(jobCtx, j)
		if err == nil {
			return
		}
		if isPermanent(err) {
			s.giveUp(ctx, j, StatusFailed, err.Error())
			return
		}
		if jobCtx.Err() != nil {
			break
		}

		if lastErr == nil && !errors.Is(err, coordinator.ErrUnavailable) {
			s.Log.Warn("a validation job is held up, and will be tried again", "job", j.id, "error", err)
		}
		lastErr = err
		routine.Sleep(jobCtx, retryTime)
	}

	problem := fmt.Sprintf("the job did not finish within its ttl_sec of %d", j.Metadata.TTL)
	if errors.Is(lastErr, coordinator.ErrUnavailable) {
		problem += "; " + lastErr.Error()
	}
	s.giveUp(ctx, j, StatusExpired, problem)
}

// isPermanent reports whether an error fails a job, as opposed to one after which the job is tried again.
func isPermanent(err error) bool {
	for _, permanent := range []error{coordinator.ErrInvalid, ledger.ErrFunds, evidence.ErrNotFound} {
		if errors.Is(err, permanent) {
			return true
		}
	}
	overLimit := errors.As(err, new(*limits.Error))
	return overLimit && !errors.Is(err, coordinator.ErrUnavailable)
}

// attempt takes a job from its plan to its attestation.
func (s *Service) attempt(ctx context.Context, j *job) error {
	row, err := s.Store.Job(ctx, j.id)
	if err != nil {
		return err
	}
	if row.Outcome != nil { // the job is already closed
		return nil
	}

	candidate, err := rules.ParseCandidate(j.Candidate)
	if err != nil {
		return invalid("candidate: %v", err)
	}
	var f attest.Findings
	if f.Rules, err = s.checkRules(ctx, j.Policy.Rules, candidate); err != nil {
		return err
	}
	if !f.Rules.Passed {
		return s.finish(ctx, j, f, nil)
	}

	answered, err := s.runStage(ctx, j, stagePoI, candidate.Text)
	if err != nil {
		return err
	}
	embedder := s.Embedder()
	if embedder.Name() != j.Policy.PoI.EmbeddingModel {
		return fmt.Errorf("%w: the embedding model %s has gone",
			coordinator.ErrUnavailable, j.Policy.PoI.EmbeddingModel)
	}
	if f.PoI, err = measure(ctx, embedder, answered.answers(), candidate.Text, j.Policy); err != nil {
		return err
	}
	j.setFindings(f)
	if !wantsJudge(j.Policy, f.PoI) {
		return s.finish(ctx, j, f, []*transcript{answered})
	}

	judged, err := s.runStage(ctx, j, stagePoUW, candidate.Text)
	if err != nil {
		return err
	}
	f.PoUW = rubric(j.Policy.PoUW.Rubric).score(judged.answers(), j.Policy.PoUW.K)
	j.setFindings(f)
	return s.finish(ctx, j, f, []*transcript{answered, judged})
}

// setFindings makes the findings so far visible in the job's status.
func (j *job) setFindings(f attest.Findings) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.findings = f
}

// checkRules waits for its turn among the checkers, and then applies a client's rules.
func (s *Service) checkRules(ctx context.Context, r rules.Rules, c rules.Candidate) (*attest.RuleFindings, error) {
	if err := s.checking.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.checking.Release(1)

	checker, err := r.Compile()
	if err != nil {
		return nil, invalid("policy.rules: %v", err)
	}
	return checker.Check(c), nil
}

// runStage runs a stage's task, or finds that the task has run.
func (s *Service) runStage(ctx context.Context, j *job, stage, candidate string) (*transcript, error) {
	id, err := s.Coordinator.Submit(ctx, j.order(stage, j.owner, candidate))
	if err != nil {
		return nil, err
	}
	s.Coordinator.Wait(ctx, id, nil)

	row, err := s.Store.Task(ctx, id)
	switch {
	case err != nil:
		return nil, err
	case row.Request != nil, row.Refusal == coordinator.RefusalNoMiners:
		return nil, fmt.Errorf("%w: the miners have not answered", coordinator.ErrUnavailable)
	case row.Refusal == coordinator.RefusalUnfunded:
		return nil, fmt.Errorf("%w: it no longer covered the %s task when its turn came", ledger.ErrFunds, stage)
	case row.Record == nil:
		return nil, invalid("%s: its task never ran (%s); submit the job again", stage, row.Refusal)
	}

	record, err := task.Open[task.Record](row.Record, s.Self.Network)
	if err != nil {
		return nil, err
	}
	return openTranscript(stage, record, func(address string) (*evidence.Tree, error) {
		root, err := evidence.ParseCID(address)
		if err != nil {
			return nil, err
		}
		return s.Evidence.Get(ctx, root)
	})
}
