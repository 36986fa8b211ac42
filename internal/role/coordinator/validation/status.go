package validation

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/storage/store"
)

// The states of a job.
const (
	StatusQueued    = "queued"
	StatusRunning   = "running"
	StatusCompleted = "completed"
	StatusExpired   = "expired"
	StatusFailed    = "failed"
)

// JobStatus is a job as its client sees it.
type JobStatus struct {
	ID       string           `json:"jobId"`
	Status   string           `json:"status" enum:"queued,running,completed,expired,failed" doc:"A completed job has an attestation, whatever its decision."`
	K        int              `json:"k"`
	ETA      int              `json:"eta_sec" doc:"Seconds left, judging by recent jobs. Before the first has ended, the time to live."`
	Progress JobProgress      `json:"progress"`
	TaskIDs  []string         `json:"task_ids"`
	PoI      *PoIProgress     `json:"poi,omitempty"`
	PoUW     *PoUWProgress    `json:"pouw,omitempty"`
	Decision *attest.Decision `json:"decision,omitempty"`
	Problem  string           `json:"problem,omitempty" doc:"Why the job expired or failed, or why a task gave no answer."`
}

// JobProgress counts the miners of the job's tasks so far.
type JobProgress struct {
	Assigned  int `json:"assigned"`
	Completed int `json:"completed"`
}

// PoIProgress is the gist of Proof of Inference, once it is measured.
type PoIProgress struct {
	Dispersion        *float64 `json:"dispersion,omitempty"`
	CandidateDistance *float64 `json:"candidate_distance,omitempty"`
	Outliers          []string `json:"outliers"`
}

// PoUWProgress is the gist of Proof of Useful Work, once it is scored.
type PoUWProgress struct {
	Sampled int      `json:"sampled"`
	Score   *float64 `json:"avg_score,omitempty"`
}

// Outcome is a job's status. A closed job also has either an attestation or a refund token.
type Outcome struct {
	Version     int                `json:"version"`
	Status      *JobStatus         `json:"status"`
	Attestation *SignedAttestation `json:"attestation,omitempty"`
	RefundToken string             `json:"refund_token,omitempty"`
}

// Outcome waits until a job has closed or patience has run out, and returns the job as it is then. For another
// owner's job, it returns store.ErrNotFound.
func (s *Service) Outcome(ctx context.Context, owner, id string, patience time.Duration) (Outcome, error) {
	s.mu.Lock()
	j := s.jobs[id]
	s.mu.Unlock()
	if j != nil && j.owner == owner {
		select {
		case <-j.closed:
		case <-time.After(patience):
		case <-ctx.Done():
		}
	}

	row, err := s.Store.Job(ctx, id)
	if err != nil {
		return Outcome{}, err
	}
	if row.Owner != owner {
		return Outcome{}, store.ErrNotFound
	}
	return s.outcome(ctx, row)
}

// ParseOutcome reads the stored outcome of a closed job.
func ParseOutcome(stored []byte) (o Outcome, err error) {
	err = decodeStored(stored, &o)
	return o, err
}

// outcome returns a closed job's stored outcome, or an open job's status. It starts an open job if need be.
func (s *Service) outcome(ctx context.Context, row store.Job) (Outcome, error) {
	if row.Outcome != nil {
		return ParseOutcome(row.Outcome)
	}

	j, err := s.ensureRunning(row)
	if err != nil {
		return Outcome{}, err
	}
	status, err := s.status(ctx, j)
	if err != nil {
		return Outcome{}, err
	}
	status.ETA = s.eta(j)
	return Outcome{Status: status}, nil
}

// status asks the coordinator how an open job's tasks stand.
func (s *Service) status(ctx context.Context, j *job) (*JobStatus, error) {
	status := &JobStatus{ID: j.id, Status: StatusQueued, K: j.Policy.K, TaskIDs: []string{}}
	for _, stage := range []string{stagePoI, stagePoUW} {
		result, err := s.Coordinator.Result(ctx, j.owner, j.taskID(stage))
		if errors.Is(err, store.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}

		status.TaskIDs = append(status.TaskIDs, result.TaskID)
		status.Progress.Assigned += result.Assigned
		status.Progress.Completed += result.Committed
		if result.Problem != "" {
			status.Problem = stage + ": " + result.Problem
		}
	}
	if status.Progress.Assigned > 0 {
		status.Status = StatusRunning
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	if poi := j.findings.PoI; poi != nil {
		status.PoI = &PoIProgress{poi.Dispersion, poi.CandidateDistance, poi.Anomalies}
	}
	if pouw := j.findings.PoUW; pouw != nil {
		status.PoUW = &PoUWProgress{pouw.Sampled, pouw.Score}
	}
	return status, nil
}

// eta estimates the seconds that an open job has left.
func (s *Service) eta(j *job) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	left := time.Until(j.deadline())
	if s.usualTime > 0 {
		left = min(left, s.usualTime-time.Since(time.UnixMilli(j.CreatedAt)))
	}
	return max(1, int(math.Ceil(left.Seconds())))
}

// recordDuration adds a finished job's time to the moving average.
func (s *Service) recordDuration(took time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.usualTime == 0 {
		s.usualTime = took
	}
	s.usualTime += (took - s.usualTime) / 4
}
