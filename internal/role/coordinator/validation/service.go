// Package validation runs validation jobs: rules, then Proof of Inference, then Proof of Useful Work, and
// a signed attestation of the result.
//
// A job is stored once as a plan and once as an outcome. Its tasks have IDs that follow from the plan,
// so after a restart or a failed write it simply runs again and finds them under way or done.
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
	// Embedder returns the one in use, which can change while the node runs.
	Embedder func() inference.Embedder
	// Registry is nil without a chain.
	Registry Registry
	Log      *slog.Logger
}

// Service is the running job service.
type Service struct {
	Config
	Keys     Keyring
	group    *routine.Group
	checking *semaphore.Weighted
	sealing  sync.Mutex // the sessions

	mu   sync.Mutex
	jobs map[string]*job // every job that is not closed
	// usual is a moving average of how long jobs with a task have taken.
	usual time.Duration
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
		Config: c, Keys: Keyring{c.Self.Key, c.Store},
		group: routine.NewGroup(), checking: semaphore.NewWeighted(checkers), jobs: map[string]*job{},
	}
	open, err := s.Store.OpenJobs(ctx)
	for i := 0; i < len(open) && err == nil; i++ {
		var row store.Job
		if row, err = s.Store.Job(ctx, open[i]); err == nil {
			_, err = s.adopt(row)
		}
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot resume the validation jobs: %w", err)
	}
	return s, nil
}

// Close stops at once. Open jobs are on disk and resume at the next start.
func (s *Service) Close() { s.group.Stop() }

// Submit stores a job and starts it. A request that repeats an idempotency key gets the earlier job.
// paid is nil unless the request came with a payment.
func (s *Service) Submit(ctx context.Context, key store.Key, r ValidationRequest, idempotencyKey string, paid *attest.Settlement) (*JobStatus, error) {
	fingerprint, err := hashOf(r)
	if err != nil {
		return nil, invalid("%v", err)
	}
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

func (s *Service) add(ctx context.Context, key store.Key, r ValidationRequest, paid *attest.Settlement, row store.Job) (store.Job, error) {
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
	// The row is read back whatever the write reported: it may be there all the same, or be a twin's.
	_, failure := s.Store.AddJob(ctx, row)
	if row, err = s.Store.Job(context.WithoutCancel(ctx), row.ID); err != nil {
		return row, fmt.Errorf("%w: the job cannot be stored: %w", coordinator.ErrUnavailable, cmp.Or(failure, err))
	}
	return row, nil
}

// adopt returns the running job of an open row, and starts it if need be.
func (s *Service) adopt(row store.Job) (*job, error) {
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
