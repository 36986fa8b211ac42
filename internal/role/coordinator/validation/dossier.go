package validation

import (
	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// kindValidation is the kind of a job's evidence tree: a dossier, with its tasks' cases below it.
const kindValidation = "validation"

// dossier holds what an attestation has only the hashes of.
type dossier struct {
	Version int    `json:"version"`
	JobID   string `json:"job_id"`
	Work
	Policy ValidationPolicy  `json:"policy"`
	Leaves []attest.TaskLeaf `json:"leaves"`
	// Records are those of the stages that ran, in order.
	Records []task.Signed `json:"records"`
}

// transcript is one of a job's finished tasks.
type transcript struct {
	stage  string
	record *task.Verified[task.Record]
	tree   *evidence.Tree
	*verify.Case
}

// openTranscript loads a record's case, and checks that its verdicts follow from it.
func openTranscript(stage string, record *task.Verified[task.Record], trees verify.Trees) (t *transcript, err error) {
	t = &transcript{stage: stage, record: record}
	if t.tree, err = trees(record.Body.Case); err != nil {
		return nil, err
	}
	t.Case, err = verify.Audit(record, t.tree)
	return t, err
}

func (t *transcript) answers() (passed []answer) {
	for _, m := range t.record.Body.Outcome.Miners {
		if m.Verdict == task.Pass {
			passed = append(passed, answer{m.ID, t.Replica(m.ID).Bundle.Output})
		}
	}
	return passed
}

// leavesOf lists the job itself, and then every assignee of its tasks with the hashes that its receipt has.
func leavesOf(a *attest.Attestation, transcripts []*transcript) []attest.TaskLeaf {
	leaves := []attest.TaskLeaf{{TaskID: a.JobID, Node: a.Issuer, InputHash: a.InputHash, OutputHash: a.CandidateHash, Meta: "job/" + a.Decision.Verdict}}
	for _, t := range transcripts {
		header := t.record.Body.Header
		for _, m := range t.record.Body.Outcome.Miners {
			leaf := attest.TaskLeaf{TaskID: header.Task, Node: m.ID, Model: header.Model, InputHash: "0x" + header.Input.String(), Meta: t.stage + "/" + string(m.Verdict)}
			if bundle := t.Replica(m.ID).Bundle; bundle != nil {
				leaf.OutputHash = "0x" + task.Salted([]byte(bundle.Output), t.Opening().Input.Salt).String()
			}
			leaves = append(leaves, leaf)
		}
	}
	return leaves
}
