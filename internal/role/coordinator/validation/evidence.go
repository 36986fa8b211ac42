package validation

import (
	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// kindValidation is the kind of a job's evidence tree. Its body is a jobEvidence, and its children are the cases of
// the job's tasks.
const kindValidation = "validation"

// jobEvidence holds the data behind an attestation's hashes.
type jobEvidence struct {
	Version int    `json:"version"`
	JobID   string `json:"job_id"`
	Work
	Policy ValidationPolicy  `json:"policy"`
	Leaves []attest.TaskLeaf `json:"leaves"`
	// Records has the record of each stage's task, in the order in which the stages ran.
	Records []task.Signed `json:"records"`
}

// transcript is one of a job's finished tasks.
type transcript struct {
	stage  string
	record *task.Verified[task.Record]
	tree   *evidence.Tree
	*verify.Case
}

// openTranscript loads a record's case, and checks that the record's verdicts follow from the case.
func openTranscript(stage string, record *task.Verified[task.Record], trees verify.Trees) (t *transcript, err error) {
	t = &transcript{stage: stage, record: record}
	if t.tree, err = trees(record.Body.Case); err != nil {
		return nil, err
	}
	t.Case, err = verify.Audit(record, t.tree)
	return t, err
}

// answers returns the answers whose verdict is pass.
func (t *transcript) answers() (passed []answer) {
	for _, m := range t.record.Body.Outcome.Miners {
		if m.Verdict == task.Pass {
			passed = append(passed, answer{m.ID, t.Replica(m.ID).Bundle.Output})
		}
	}
	return passed
}

// leavesOf returns a leaf for the job itself, and then one for every assignee of the job's tasks. An assignee's leaf
// has the same hashes as its receipt.
func leavesOf(a *attest.Attestation, transcripts []*transcript) []attest.TaskLeaf {
	leaves := []attest.TaskLeaf{{
		TaskID:     a.JobID,
		Node:       a.Issuer,
		InputHash:  a.InputHash,
		OutputHash: a.CandidateHash,
		Meta:       "job/" + a.Decision.Verdict,
	}}

	for _, t := range transcripts {
		header := t.record.Body.Header
		for _, m := range t.record.Body.Outcome.Miners {
			leaf := attest.TaskLeaf{
				TaskID:    header.Task,
				Node:      m.ID,
				Model:     header.Model,
				InputHash: "0x" + header.Input.String(),
				Meta:      t.stage + "/" + string(m.Verdict),
			}
			if bundle := t.Replica(m.ID).Bundle; bundle != nil {
				leaf.OutputHash = "0x" + task.Salted([]byte(bundle.Output), t.Opening().Input.Salt).String()
			}
			leaves = append(leaves, leaf)
		}
	}
	return leaves
}
