package sim_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func altered(engine inference.Engine, change func(*inference.Result)) inference.Engine {
	return simtest.Altered{Engine: engine, Alter: func(_ inference.Request, r *inference.Result) error {
		change(r)
		return nil
	}}
}

// Hot sampling draws tokens that have no text, and splits that no tokenizer would make.
func TestHotSamplingIsNeverConvicted(t *testing.T) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 2, engine)
	id, passed := n.Add(engine, nil), 0
	for i := range 24 {
		job := simtest.Job(i, id)
		job.Sampling.MaxTokens, job.Sampling.Temperature = 64, []float64{1, 1.5, 2}[i%3]
		clear(n.Standing)
		got := simtest.Run(t, n, job).Of(id)
		if got.Verdict == task.Fail {
			t.Errorf("at %v degrees: %s %v", job.Sampling.Temperature, got.Verdict, got.Reasons)
		}
		if got.Verdict == task.Pass {
			passed++
		}
	}
	if passed < 8 {
		t.Errorf("only %d passed", passed)
	}
}

func TestNoiseNearZeroDegreesIsNotUnlikely(t *testing.T) {
	engine := simtest.Engine(t)
	// The verifier sees each near tie the other way round.
	swapped := eachToken(engine, func(_ int, token *inference.Token) {
		if top := token.Top; top[0].Logprob-top[1].Logprob < 0.3 {
			top[0].Text, top[1].Text = top[1].Text, top[0].Text
		}
	})
	got := alone(t, swapped, engine, func(j *sim.Job) {
		j.Sampling.Temperature, j.Canary = 1e-4, &verify.Canary{Expect: "no such words"}
	})
	want(t, got, task.Pass, verify.ReasonReplayed)
}

func TestAHoleInTheTraceIsNoShelter(t *testing.T) {
	engine := simtest.Engine(t)
	far := eachToken(engine, func(_ int, token *inference.Token) {
		for i := 1; i < len(token.Top); i++ {
			token.Top[i].Logprob -= 5
		}
	})
	first := altered(far, func(r *inference.Result) { r.Tokens = r.Tokens[1:] })
	short := func(j *sim.Job) { j.Input.Prompt = simtest.Prompts[1] } // its first token takes one probe
	want(t, alone(t, engine, first, short), task.Fail, verify.ReasonWrongModel)
	// No replay can bridge a hole of two tokens. That proves nothing, but counts as a failure.
	two := altered(far, func(r *inference.Result) { r.Tokens = r.Tokens[2:] })
	want(t, alone(t, engine, two, nil), task.Inconclusive, verify.ReasonUnproven)
}

func TestUntracedJunkDoesNotPass(t *testing.T) {
	engine := simtest.Engine(t)
	junk := altered(engine, func(r *inference.Result) {
		r.Tokens, r.Text = r.Tokens[:1], r.Text[:r.Tokens[0].Length]+strings.Repeat("中", 40)
		r.Finish, r.OutputTokens = inference.FinishLength, 96
	})
	got := alone(t, engine, junk, func(j *sim.Job) { j.Sampling.MaxTokens, j.Sampling.Temperature = 96, 0.7 })
	want(t, got, task.Inconclusive, verify.ReasonSparse)
}

func TestTextHeldBackForAStopStringNeedsNoEntry(t *testing.T) {
	engine := simtest.Engine(t)
	held := altered(engine, func(r *inference.Result) {
		r.Tokens = slices.DeleteFunc(r.Tokens, func(token inference.Token) bool {
			return strings.ContainsAny(r.Text[token.Offset:token.Offset+token.Length], "ae")
		})
	})
	want(t, alone(t, engine, held, nil), task.Inconclusive, verify.ReasonSparse)
	want(t, alone(t, engine, held, func(j *sim.Job) { j.Input.Stop = []string{"a#", "e#"} }), task.Pass)
}

// alphabet is a model that recites letters without end, a token for each.
type alphabet struct{ inference.Engine }

func (a alphabet) Generate(_ context.Context, req inference.Request) (*inference.Result, error) {
	r := &inference.Result{
		Engine: "alphabet", Finish: inference.FinishLength, PromptTokens: len(req.Prompt), OutputTokens: req.MaxTokens,
	}
	for i := range req.MaxTokens {
		token := inference.Token{Offset: i, Length: 1, Logprob: -0.5}
		for rank := range req.Alternatives {
			token.Top = append(token.Top, inference.Alternative{
				Text: string(rune('a' + (len(req.Prompt)+i+rank)%26)), Logprob: -0.5 - float64(rank),
			})
		}
		r.Text, r.Tokens = r.Text+token.Top[0].Text, append(r.Tokens, token)
	}
	return r, nil
}

func TestAPanelReadsALongAnswerToItsEnd(t *testing.T) {
	engine := alphabet{simtest.Engine(t)}
	for from, verdict := range map[int]task.Verdict{1 << 30: task.Pass, 310: task.Fail} {
		late := eachToken(engine, func(i int, token *inference.Token) {
			for k := 1; i >= from && i < from+8 && k < len(token.Top); k++ {
				token.Top[k].Logprob -= 5
			}
		})
		n := simtest.Network(t, 1, engine)
		job := simtest.Job(0, n.Add(late, nil))
		job.Input.Prompt, job.Sampling.MaxTokens = "Once upon a time", 340
		result := simtest.Run(t, n, job)
		got, err := result.Case.Review(job.Miners[0], func(r task.ReplayRequest) ([]task.Probe, error) {
			return replay.Run(t.Context(), engine, r)
		})
		if err != nil || got != verdict {
			t.Errorf("false from token %d: %s, %v; want %s", from, got, err, verdict)
		}
	}
}
