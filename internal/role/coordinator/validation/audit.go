package validation

import (
	"cmp"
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
	dossier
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
	r.Note("task_root", unless(slices.Equal(leaves, a.Leaves) && attest.TaskRoot(leaves) == a.TaskRoot, "task_root does not follow from the tasks in the evidence"))
	err = a.checkStages()
	r.Note("stages", err)
	if err != nil {
		return
	}
	policy := a.dossier.Policy
	if found := a.checkRules(); found == nil {
		r.Unchecked = append(r.Unchecked, "rules: they were too costly to apply")
	} else {
		r.Note("rules", unless(reflect.DeepEqual(found, a.Rules), "the rules give other findings"))
	}
	if lexical := (builtin.Lexical{}); a.PoI != nil && policy.PoI.EmbeddingModel == lexical.Name() {
		found, err := measure(ctx, lexical, a.transcripts[0].answers(), a.candidate.Text, policy)
		r.Note("poi", cmp.Or(err, unless(err == nil && samePoI(found, a.PoI), "the miners' answers give other figures")))
	} else if a.PoI != nil {
		r.Unchecked = append(r.Unchecked, "poi: repeating its figures takes the embedding model "+policy.PoI.EmbeddingModel)
	}
	if a.PoUW != nil {
		found := rubric(policy.PoUW.Rubric).score(a.transcripts[1].answers(), policy.PoUW.K)
		r.Note("pouw", unless(reflect.DeepEqual(found, a.PoUW), "the judge's scorecards give other scores"))
	}
	r.Note("decision", unless(reflect.DeepEqual(decide(policy, a.Findings), a.Decision), "the decision does not follow from the findings"))
}

func unless(holds bool, problem string) error {
	if holds {
		return nil
	}
	return errors.New(problem)
}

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
	if err := decodeStored(body, &a.dossier); err != nil {
		return err
	}
	if a.candidate, err = rules.ParseCandidate(a.Candidate); err != nil {
		return err
	}
	inEvidence, _ := hashOf(a.dossier.Policy) // a failure makes them differ
	signed, err := attest.HashJSON(a.Attestation.Policy)
	return cmp.Or(err, unless(inEvidence == signed && a.dossier.JobID == a.Attestation.JobID, "the evidence is of another job or policy"),
		a.Matches(a.Attestation), a.openTasks(tree))
}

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
		if err := cmp.Or(err, unless(record.Body.Header.Task == a.TaskIDs[i], "it is of another task")); err != nil {
			return fmt.Errorf("the %s record: %w", stages[i], err)
		}
		a.transcripts = append(a.transcripts, t)
	}
	return nil
}

// checkStages makes sure that exactly the stages ran which the policy calls for, and on this job's texts.
func (a *audit) checkStages() error {
	p := a.dossier.Policy
	if a.Rules == nil || p.PoI.DispersionThreshold == nil || p.PoI.CandidateThreshold == nil || p.PoUW != nil && (p.PoUW.ScoreThreshold == nil || len(p.PoUW.Rubric) == 0) {
		return errors.New("the policy or the findings are incomplete")
	}
	ran := len(a.transcripts)
	if (a.PoI != nil) != a.Rules.Passed || (a.PoI != nil) != (ran > 0) ||
		(a.PoUW != nil) != (a.PoI != nil && wantsJudge(p, a.PoI)) || (a.PoUW != nil) != (ran > 1) {
		return errors.New("the stages that ran are not those that the policy calls for")
	}
	asked := a.Input.Prompt
	if n := len(a.Input.Messages); n > 0 {
		asked = a.Input.Messages[n-1].Content
	}
	if ran > 0 && !a.transcripts[0].asks(asked, p.K) || ran > 1 && !a.transcripts[1].asks(a.candidate.Text, p.PoUW.K) {
		return errors.New("a task was not about this job's input or candidate, or had another k")
	}
	return nil
}

// asks reports whether k miners were given a text. A chat template may change its spacing.
func (t *transcript) asks(text string, k int) bool {
	bare := func(s string) string { return strings.Join(strings.Fields(strings.ReplaceAll(s, "\u200b", "")), "") }
	return t.record.Body.Header.K == k && strings.Contains(bare(t.Opening().Input.Prompt), bare(text))
}

// checkRules returns nil if the rules were too costly, there or here.
func (a *audit) checkRules() *attest.RuleFindings {
	gaveUp := func(f *attest.RuleFindings) bool { return !f.Passed && len(f.Violations) == 0 }
	checker, err := a.dossier.Policy.Rules.Compile()
	if errors.Is(err, rules.ErrCostly) || gaveUp(a.Rules) {
		return nil
	} else if err != nil {
		return new(attest.RuleFindings) // which matches no findings
	}
	if found := checker.Check(a.candidate); !gaveUp(found) {
		return found
	}
	return nil
}

// samePoI allows for processors that round differently.
func samePoI(a, b *attest.PoIFindings) bool {
	figures := func(f *attest.PoIFindings) []*float64 {
		return []*float64{f.Dispersion, f.IQR, f.CentroidDistance, f.Agreement, f.CandidateDistance}
	}
	return a.Answers == b.Answers && slices.Equal(a.Anomalies, b.Anomalies) && slices.EqualFunc(figures(a), figures(b), func(x, y *float64) bool {
		return x == y || x != nil && y != nil && math.Abs(*x-*y) < 1e-5
	})
}

// Matches returns an error unless an attestation is about this input and this candidate.
func (w Work) Matches(a *attest.Attestation) error {
	input, errInput := hashOf(w.Input)
	candidate, errCandidate := attest.HashJSON(w.Candidate)
	return cmp.Or(errInput, errCandidate,
		unless(input == a.InputHash, "the attestation is about another input"),
		unless(candidate == a.CandidateHash, "the attestation is about another candidate"))
}
