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

// freshTime is how long an attestation counts as recent. It verifies for good.
const freshTime = time.Hour

// seal stores a job's evidence, and then its attestation together with the session's new root.
// A crash between the two leaves only an unused tree.
func (s *Service) seal(ctx context.Context, j *job, f attest.Findings, transcripts []*transcript) error {
	self := s.Self
	a := &attest.Attestation{
		Version: attest.AttestationVersion, Issuer: self.ID(), JobID: j.id, Network: self.Network,
		SessionID: "sess_" + task.Sum("session", self.ID(), j.owner).String()[:32], Findings: f, Decision: decide(j.Policy, f),
		Buyer: j.Metadata.Buyer, TraceID: j.Metadata.TraceID, ChainID: j.Policy.Finalize.ChainID, Settlement: j.Paid,
	}
	tree, err := j.pack(a, transcripts)
	if err != nil {
		return err
	}
	readers := []string{protocol.Auditors(self.ID())}
	if !slices.ContainsFunc(transcripts, func(t *transcript) bool { return coordinator.Withheld(t.record.Body) }) {
		readers = append(readers, protocol.Client(j.owner))
	}
	if err := s.Evidence.Put(ctx, tree, time.Now(), readers...); err != nil {
		return err
	}
	status, err := s.status(ctx, j)
	if err != nil {
		return err
	}
	status.Status = StatusCompleted
	status.Decision = &a.Decision
	if len(transcripts) > 0 {
		s.learn(time.Since(time.UnixMilli(j.CreatedAt)))
	}

	s.sealing.Lock()
	defer s.sealing.Unlock()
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
	return s.close(ctx, Outcome{Status: status, Attestation: signed}, &store.Session{Seq: a.SessionSeq, Root: a.SessionRoot})
}

// pack makes the job's evidence, and adds to the attestation all that commits to it.
func (j *job) pack(a *attest.Attestation, transcripts []*transcript) (*evidence.Tree, error) {
	var errs [3]error
	a.InputHash, errs[0] = hashOf(j.Input)
	a.CandidateHash, errs[1] = attest.HashJSON(j.Candidate)
	a.Policy, errs[2] = json.Marshal(j.Policy)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	d := dossier{Version: formatVersion, JobID: j.id, Work: j.Work, Policy: j.Policy, Leaves: leavesOf(a, transcripts), Records: []task.Signed{}}
	var cases []*evidence.Tree
	a.TaskIDs = []string{}
	for _, t := range transcripts {
		a.TaskIDs = append(a.TaskIDs, t.record.Body.Header.Task)
		d.Records = append(d.Records, t.record.Raw)
		cases = append(cases, t.tree)
	}
	body, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	tree, err := evidence.Pack(kindValidation, body, cases...)
	if err == nil {
		a.TaskRoot = attest.TaskRoot(d.Leaves)
		a.Evidence.IPFS = "ipfs://" + tree.Root().String()
	}
	return tree, err
}

// giveUp frees a job's miners and closes it without an attestation, unless the service is stopping.
func (s *Service) giveUp(ctx context.Context, j *job, state, problem string) {
	for logged := false; ctx.Err() == nil; routine.Sleep(ctx, retryTime) {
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

func (s *Service) close(ctx context.Context, o Outcome, session *store.Session) error {
	o.Version = formatVersion
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return s.Store.CloseJob(ctx, o.Status.ID, data, session, time.Now())
}
