package validation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/role/coordinator/validation/rules"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// audit is an attestation with its evidence opened.
type audit struct {
	*attest.Attestation
	jobEvidence
	candidate   rules.Candidate
	transcripts []*transcript
}

// Audit checks a report's attestation against the blocks of its evidence, and adds what it finds to the report.
// It recomputes the tasks' verdicts, the leaves, the findings and the decision, and needs no network.
func Audit(ctx context.Context, r *attest.AttestationReport, blocks []evidence.Block) {
	a := &audit{Attestation: r.Attestation}
	err := a.open(blocks)
	r.Note("evidence", err)
	if err != nil {
		return
	}

	leaves := leavesOf(a.Attestation, a.transcripts)
	sameRoot := slices.Equal(leaves, a.Leaves) && attest.TaskRoot(leaves) == a.TaskRoot
	r.Note("task_root", unless(sameRoot, "task_root does not follow from the tasks in the evidence"))

	err = a.checkStages()
	r.Note("stages", err)
	if err != nil {
		return
	}

	policy := a.jobEvidence.Policy
	if found := a.checkRules(); found == nil {
		r.Unchecked = append(r.Unchecked, "rules: they were too costly to apply")
	} else {
		r.Note("rules", unless(reflect.DeepEqual(found, a.Rules), "the rules give other findings"))
	}
	if a.PoI != nil {
		a.checkPoI(ctx, r)
	}
	if a.PoUW != nil {
		found := rubric(policy.PoUW.Rubric).score(a.transcripts[1].answers(), policy.PoUW.K)
		r.Note("pouw", unless(reflect.DeepEqual(found, a.PoUW), "the judge's scorecards give other scores"))
	}

	sameDecision := reflect.DeepEqual(decide(policy, a.Findings), a.Decision)
	r.Note("decision", unless(sameDecision, "the decision does not follow from the findings"))
}

// checkPoI measures the answers again. An audit has no engine, so it can do that only for the built-in embedder.
func (a *audit) checkPoI(ctx context.Context, r *attest.AttestationReport) {
	policy := a.jobEvidence.Policy
	model := policy.PoI.EmbeddingModel
	lexical := builtin.Lexical{}
	if model != lexical.Name() {
		r.Unchecked = append(r.Unchecked, "poi: repeating its figures takes the embedding model "+model)
		return
	}

	found, err := measure(ctx, lexical, a.transcripts[0].answers(), a.candidate.Text, policy)
	if err == nil && !samePoI(found, a.PoI) {
		err = errors.New("the miners' answers give other figures")
	}
	r.Note("poi", err)
}

// unless returns a problem as an error, unless a condition holds.
func unless(holds bool, problem string) error {
	if holds {
		return nil
	}
	return errors.New(problem)
}

// open assembles the evidence from its blocks, and checks that it belongs to the attestation.
func (a *audit) open(blocks []evidence.Block) error {
	root, err := evidence.ParseCID(strings.TrimPrefix(a.Evidence.IPFS, "ipfs://"))
	if err != nil {
		return err
	}
	tree, err := evidence.Assemble(root, blocks)
	if err != nil {
		return fmt.Errorf("%w; `minerd evidence export %s` writes this job's whole CAR", err, root)
	}
	body, err := tree.Unpack(kindValidation)
	if err != nil {
		return err
	}

	if err := decodeStored(body, &a.jobEvidence); err != nil {
		return err
	}
	if a.candidate, err = rules.ParseCandidate(a.Candidate); err != nil {
		return err
	}

	policyInEvidence, _ := hashOf(a.jobEvidence.Policy) // after a failure, the two hashes differ
	signedPolicy, err := attest.HashJSON(a.Attestation.Policy)
	if err != nil {
		return err
	}
	if policyInEvidence != signedPolicy || a.jobEvidence.JobID != a.Attestation.JobID {
		return errors.New("the evidence is of another job or policy")
	}
	if err := a.Matches(a.Attestation); err != nil {
		return err
	}
	return a.openTasks(tree)
}

// openTasks opens the record and the case of each of the job's tasks.
func (a *audit) openTasks(tree *evidence.Tree) error {
	stages := []string{stagePoI, stagePoUW}
	if len(a.Records) != len(a.TaskIDs) || len(a.Records) > len(stages) {
		return errors.New("the evidence does not have one record for each task")
	}

	for i, raw := range a.Records {
		record, err := task.OpenFrom[task.Record](raw, a.Network, a.Issuer)
		if err != nil {
			return fmt.Errorf("the %s record: %w", stages[i], err)
		}
		t, err := openTranscript(stages[i], record, verify.Within(tree))
		if err == nil && record.Body.Header.Task != a.TaskIDs[i] {
			err = errors.New("it is of another task")
		}
		if err != nil {
			return fmt.Errorf("the %s record: %w", stages[i], err)
		}
		a.transcripts = append(a.transcripts, t)
	}
	return nil
}

// checkStages makes sure that the stages which ran are those that the policy calls for, and that they ran on this
// job's texts.
func (a *audit) checkStages() error {
	p := a.jobEvidence.Policy
	poiComplete := p.PoI.DispersionThreshold != nil && p.PoI.CandidateThreshold != nil
	pouwComplete := p.PoUW == nil || (p.PoUW.ScoreThreshold != nil && len(p.PoUW.Rubric) > 0)
	if a.Rules == nil || !poiComplete || !pouwComplete {
		return errors.New("the policy or the findings are incomplete")
	}

	// A stage must have both findings and a task if it was due, and neither if it was not.
	hasPoI := a.PoI != nil
	hasPoUW := a.PoUW != nil
	ranPoI := len(a.transcripts) > 0
	ranPoUW := len(a.transcripts) > 1
	poiDue := a.Rules.Passed
	pouwDue := hasPoI && wantsJudge(p, a.PoI)
	if hasPoI != poiDue || ranPoI != poiDue || hasPoUW != pouwDue || ranPoUW != pouwDue {
		return errors.New("the stages that ran are not those that the policy calls for")
	}

	asked := a.Input.Prompt
	if n := len(a.Input.Messages); n > 0 {
		asked = a.Input.Messages[n-1].Content
	}
	wrongPoI := ranPoI && !a.transcripts[0].asks(asked, p.K)
	wrongPoUW := ranPoUW && !a.transcripts[1].asks(a.candidate.Text, p.PoUW.K)
	if wrongPoI || wrongPoUW {
		return errors.New("a task was not about this job's input or candidate, or had another k")
	}
	return nil
}

// asks reports whether the task gave a text to k miners. A chat template may change spacing, so spacing is ignored.
func (t *transcript) asks(text string, k int) bool {
	bare := func(s string) string {
		s = strings.ReplaceAll(s, "\u200b", "")
		return strings.Join(strings.Fields(s), "")
	}
	return t.record.Body.Header.K == k && strings.Contains(bare(t.Opening().Input.Prompt), bare(text))
}

// checkRules applies the rules again. It returns nil if they were too costly, either for the job or for the audit.
func (a *audit) checkRules() *attest.RuleFindings {
	gaveUp := func(f *attest.RuleFindings) bool { return !f.Passed && len(f.Violations) == 0 }

	checker, err := a.jobEvidence.Policy.Rules.Compile()
	if errors.Is(err, rules.ErrCostly) || gaveUp(a.Rules) {
		return nil
	}
	if err != nil {
		return new(attest.RuleFindings) // these match no real findings, so the check fails
	}

	found := checker.Check(a.candidate)
	if gaveUp(found) {
		return nil
	}
	return found
}

// samePoI compares two sets of findings. It allows for processors that round differently.
func samePoI(a, b *attest.PoIFindings) bool {
	if a.Answers != b.Answers || !slices.Equal(a.Anomalies, b.Anomalies) {
		return false
	}

	figures := func(f *attest.PoIFindings) []*float64 {
		return []*float64{f.Dispersion, f.IQR, f.CentroidDistance, f.Agreement, f.CandidateDistance}
	}
	return slices.EqualFunc(figures(a), figures(b), func(x, y *float64) bool {
		if x == y {
			return true
		}
		return x != nil && y != nil && math.Abs(*x-*y) < 1e-5
	})
}

// Matches returns an error unless an attestation is about this input and this candidate.
func (w Work) Matches(a *attest.Attestation) error {
	input, err := hashOf(w.Input)
	if err != nil {
		return err
	}
	candidate, err := attest.HashJSON(w.Candidate)
	if err != nil {
		return err
	}

	if input != a.InputHash {
		return errors.New("the attestation is about another input")
	}
	if candidate != a.CandidateHash {
		return errors.New("the attestation is about another candidate")
	}
	return nil
}
