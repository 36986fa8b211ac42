// Package validation runs validation jobs: rules, then Proof of Inference, then Proof of Useful Work, and
// a signed attestation of the result.
//
// A job is stored once as a plan and once as an outcome. The IDs of its tasks follow from the plan. So after a
// restart or a failed write, the job simply runs again, and finds its tasks under way or done.
package validation

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// checkers is how many jobs apply their rules at once, so that costly rules cannot take every core.
const checkers = 2

// Config is what the service is made of.
type Config struct {
	Self        protocol.Self
	Coordinator *coordinator.Coordinator
	Store       Store
	Evidence    *evidence.Store
	// Embedder returns the embedder in use, which can change while the node runs.
	Embedder func() inference.Embedder
	// Registry is nil without a chain.
	Registry Registry
	Log      *slog.Logger
}

// Service runs validation jobs.
type Service struct {
	Config
	Keys     Keyring
	group    *routine.Group
	checking *semaphore.Weighted
	// sessionMu is held from the reading of a session's root until its next root is stored.
	sessionMu sync.Mutex

	mu   sync.Mutex
	jobs map[string]*job // every job that is not closed
	// usualTime is a moving average of how long jobs with a task have taken.
	usualTime time.Duration
}

// job is an open job.
type job struct {
	id, owner string
	*plan
	closed chan struct{}

	mu       sync.Mutex
	findings attest.Findings
}

// Start resumes the open jobs.
func Start(ctx context.Context, c Config) (*Service, error) {
	s := &Service{
		Config:   c,
		Keys:     Keyring{Node: c.Self.Key, Store: c.Store},
		group:    routine.NewGroup(),
		checking: semaphore.NewWeighted(checkers),
		jobs:     map[string]*job{},
	}

	if err := s.resume(ctx); err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot resume the validation jobs: %w", err)
	}
	return s, nil
}

func (s *Service) resume(ctx context.Context) error {
	open, err := s.Store.OpenJobs(ctx)
	if err != nil {
		return err
	}

	for _, id := range open {
		row, err := s.Store.Job(ctx, id)
		if err != nil {
			return err
		}
		if _, err := s.ensureRunning(row); err != nil {
			return err
		}
	}
	return nil
}

// Close stops at once. Open jobs are on disk and resume at the next start.
func (s *Service) Close() { s.group.Stop() }

// Submit stores a job and starts it. A request that repeats an idempotency key gets the earlier job.
// paid is nil unless the request came with a payment.
func (s *Service) Submit(
	ctx context.Context, key store.Key, r ValidationRequest, idempotencyKey string, paid *attest.Settlement,
) (*JobStatus, error) {
	fingerprint, err := hashOf(r)
	if err != nil {
		return nil, invalid("%v", err)
	}

	// The job's ID follows from the idempotency key, so a repeated request finds the earlier row.
	id := "job_" + s.Self.Derive("job", key.ID, cmp.Or(idempotencyKey, task.NewID())).String()[:32]
	row, err := s.Store.Job(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		row, err = s.add(ctx, key, r, paid, store.Job{ID: id, Owner: key.ID, Fingerprint: fingerprint})
	}
	if err != nil {
		return nil, err
	}
	if row.Fingerprint != fingerprint {
		return nil, invalid("this idempotency key was used for a different request; use a new one")
	}

	o, err := s.outcome(ctx, row)
	return o.Status, err
}

// add plans a new job and stores it. It returns the row that the database then holds.
func (s *Service) add(
	ctx context.Context, key store.Key, r ValidationRequest, paid *attest.Settlement, row store.Job,
) (store.Job, error) {
	p, err := s.newPlan(ctx, key, r)
	if err != nil {
		return row, err
	}
	p.Paid = paid
	if row.Plan, err = json.Marshal(p); err != nil {
		return row, err
	}
	if err := s.reserve(ctx, p, row.ID); err != nil {
		return row, err
	}

	// A write that reports an error may have succeeded, and a concurrent request with the same idempotency key may
	// have written first. So the row is read back, whatever the write reported.
	_, writeErr := s.Store.AddJob(ctx, row)
	if row, err = s.Store.Job(context.WithoutCancel(ctx), row.ID); err != nil {
		return row, fmt.Errorf("%w: the job cannot be stored: %w", coordinator.ErrUnavailable, cmp.Or(writeErr, err))
	}
	return row, nil
}

// ensureRunning returns the running job of an open row. It starts the job if need be.
func (s *Service) ensureRunning(row store.Job) (*job, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if j := s.jobs[row.ID]; j != nil {
		return j, nil
	}

	j := &job{id: row.ID, owner: row.Owner, plan: new(plan), closed: make(chan struct{})}
	if err := decodeStored(row.Plan, j.plan); err != nil {
		return nil, err
	}

	s.jobs[j.id] = j
	s.group.Go(func(ctx context.Context) {
		s.run(ctx, j)

		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.jobs, j.id)
		close(j.closed)
	})
	return j, nil
}
