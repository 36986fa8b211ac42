package validation

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// freshTime is how long an attestation counts as recent. Its signature verifies for good.
const freshTime = time.Hour

// finish stores a job's evidence, and then its attestation together with the session's new root.
// A crash between the two writes leaves only an unused evidence tree.
func (s *Service) finish(ctx context.Context, j *job, f attest.Findings, transcripts []*transcript) error {
	a := &attest.Attestation{
		Version:    attest.AttestationVersion,
		Issuer:     s.Self.ID(),
		JobID:      j.id,
		Network:    s.Self.Network,
		SessionID:  "sess_" + task.Sum("session", s.Self.ID(), j.owner).String()[:32],
		Findings:   f,
		Decision:   decide(j.Policy, f),
		Buyer:      j.Metadata.Buyer,
		TraceID:    j.Metadata.TraceID,
		ChainID:    j.Policy.Finalize.ChainID,
		Settlement: j.Paid,
	}

	tree, err := j.pack(a, transcripts)
	if err != nil {
		return err
	}
	if err := s.Evidence.Put(ctx, tree, time.Now(), s.readersOf(j, transcripts)...); err != nil {
		return err
	}

	status, err := s.status(ctx, j)
	if err != nil {
		return err
	}
	status.Status = StatusCompleted
	status.Decision = &a.Decision
	if len(transcripts) > 0 {
		s.recordDuration(time.Since(time.UnixMilli(j.CreatedAt)))
	}
	return s.signAndClose(ctx, j, a, status)
}

// readersOf returns who may read a job's evidence: the auditors, and the client unless a task is withheld from it.
func (s *Service) readersOf(j *job, transcripts []*transcript) []string {
	readers := []string{protocol.Auditors(s.Self.ID())}
	withheld := slices.ContainsFunc(transcripts, func(t *transcript) bool {
		return coordinator.HidesAnswers(t.record.Body)
	})
	if !withheld {
		readers = append(readers, protocol.Client(j.owner))
	}
	return readers
}

// signAndClose appends an attestation to its owner's session, signs it, and closes the job.
func (s *Service) signAndClose(ctx context.Context, j *job, a *attest.Attestation, status *JobStatus) error {
	s.sessionMu.Lock()
	defer s.sessionMu.Unlock()

	session, err := s.Store.Session(ctx, j.owner)
	if err != nil {
		return err
	}
	a.SessionSeq = session.Seq + 1
	a.PreviousSessionRoot = cmp.Or(session.Root, "0x"+task.Hash{}.String())
	if a.SessionRoot, err = attest.SessionRoot(a.PreviousSessionRoot, a.TaskRoot); err != nil {
		return err
	}

	now := time.Now()
	a.IssuedAt = now.Unix()
	a.ExpiresAt = now.Add(freshTime).Unix()
	signed, err := s.Keys.sign(ctx, a, j.Policy.Finalize.Attestation)
	if err != nil {
		return err
	}

	next := &store.Session{Seq: a.SessionSeq, Root: a.SessionRoot}
	return s.close(ctx, Outcome{Status: status, Attestation: signed}, next)
}

// pack makes the job's evidence, and fills in the attestation's fields that commit to the evidence.
func (j *job) pack(a *attest.Attestation, transcripts []*transcript) (*evidence.Tree, error) {
	var inputErr, candidateErr, policyErr error
	a.InputHash, inputErr = hashOf(j.Input)
	a.CandidateHash, candidateErr = attest.HashJSON(j.Candidate)
	a.Policy, policyErr = json.Marshal(j.Policy)
	if err := errors.Join(inputErr, candidateErr, policyErr); err != nil {
		return nil, err
	}

	content := jobEvidence{
		Version: formatVersion,
		JobID:   j.id,
		Work:    j.Work,
		Policy:  j.Policy,
		Leaves:  leavesOf(a, transcripts),
		Records: []task.Signed{},
	}
	var cases []*evidence.Tree
	a.TaskIDs = []string{}
	for _, t := range transcripts {
		a.TaskIDs = append(a.TaskIDs, t.record.Body.Header.Task)
		content.Records = append(content.Records, t.record.Raw)
		cases = append(cases, t.tree)
	}

	body, err := json.Marshal(content)
	if err != nil {
		return nil, err
	}
	tree, err := evidence.Pack(kindValidation, body, cases...)
	if err != nil {
		return nil, err
	}
	a.TaskRoot = attest.TaskRoot(content.Leaves)
	a.Evidence.IPFS = "ipfs://" + tree.Root().String()
	return tree, nil
}

// giveUp frees a job's miners and closes the job without an attestation. It tries until it succeeds or the service
// stops.
func (s *Service) giveUp(ctx context.Context, j *job, state, problem string) {
	logged := false
	for ctx.Err() == nil {
		s.Coordinator.Cancel(j.taskID(stagePoI))
		s.Coordinator.Cancel(j.taskID(stagePoUW))
		err := s.refund(ctx, j, state, problem)
		if err == nil {
			return
		}

		if !logged && ctx.Err() == nil {
			s.Log.Error("cannot close a validation job; is the disk full?", "job", j.id, "error", err)
			logged = true
		}
		routine.Sleep(ctx, retryTime)
	}
}

// refund closes a job with a signed admission that the client got nothing for its tasks.
func (s *Service) refund(ctx context.Context, j *job, state, problem string) error {
	status, err := s.status(ctx, j)
	if err != nil {
		return err
	}
	status.Status = state
	status.Problem = problem

	token, err := s.RefundToken(ctx, j.owner, j.id, state, status.TaskIDs)
	if err != nil {
		return err
	}
	return s.close(ctx, Outcome{Status: status, RefundToken: token}, nil)
}

// close stores a job's outcome, together with its session's new root if there is one.
func (s *Service) close(ctx context.Context, o Outcome, session *store.Session) error {
	o.Version = formatVersion
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return s.Store.CloseJob(ctx, o.Status.ID, data, session, time.Now())
}
