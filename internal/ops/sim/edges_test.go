package sim_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// eachToken is an engine that changes every token of its answers.
func eachToken(engine inference.Engine, change func(i int, token *inference.Token)) inference.Engine {
	return simtest.Altered{Engine: engine, Alter: func(_ inference.Request, r *inference.Result) error {
		for i := range r.Tokens {
			change(i, &r.Tokens[i])
		}
		return nil
	}}
}

// noisy moves every log-probability by up to an amount, as other hardware would, and keeps their order.
func noisy(engine inference.Engine, amount float64) inference.Engine {
	random := rand.New(rand.NewPCG(1, 1))
	return eachToken(engine, func(_ int, token *inference.Token) {
		for i := 1; i < len(token.Top); i++ {
			chosen := token.Logprob == token.Top[i].Logprob && token.Logprob != token.Top[0].Logprob
			token.Top[i].Logprob = min(token.Top[i-1].Logprob, token.Top[i].Logprob+amount*(2*random.Float64()-1))
			if chosen {
				token.Logprob = token.Top[i].Logprob
			}
		}
	})
}

func alone(t *testing.T, reference, engine inference.Engine, change func(*sim.Job)) task.MinerOutcome {
	t.Helper()
	n := simtest.Network(t, 1, reference)
	job := simtest.Job(0, n.Add(engine, nil))
	if change != nil {
		change(&job)
	}
	return simtest.Run(t, n, job).Of(job.Miners[0])
}

func TestHonestAnswersOfEveryShapePass(t *testing.T) {
	for name, change := range map[string]func(*sim.Job){
		"one token":       func(j *sim.Job) { j.Sampling.MaxTokens = 1 },
		"token limit":     func(j *sim.Job) { j.Sampling.MaxTokens = 20 },
		"stop string":     func(j *sim.Job) { j.Input.Stop = []string{"."} },
		"stop in a token": func(j *sim.Job) { j.Input.Stop = []string{"lor"} },
		"stop of words":   func(j *sim.Job) { j.Input.Stop = []string{", and the"} },
		"emoji and CJK":   func(j *sim.Job) { j.Input.Prompt = "User: 为什么天空是蓝色的？🌤️\nAssistant:" },
		"trailing space":  func(j *sim.Job) { j.Input.Prompt += " " },
		"end of context":  func(j *sim.Job) { j.Input.Prompt = strings.Repeat("你", 160) + j.Input.Prompt },
		"warm":            func(j *sim.Job) { j.Sampling.Temperature = 0.7 },
		"hot":             func(j *sim.Job) { j.Sampling.Temperature, j.Sampling.TopK = 1.5, 40 },
		"nucleus":         func(j *sim.Job) { j.Sampling.Temperature, j.Sampling.TopP = 1, 0.5 },
	} {
		t.Run(name, func(t *testing.T) {
			engine := simtest.Engine(t)
			want(t, alone(t, engine, noisy(engine, 0.1), change), task.Pass, verify.ReasonReplayed, verify.ReasonUncalibrated)
			// The close look, which a wrong known answer brings about, must clear them too.
			got := alone(t, engine, noisy(engine, 0.1), func(j *sim.Job) {
				change(j)
				j.Canary = &verify.Canary{Expect: "no such words"}
			})
			want(t, got, task.Pass, verify.ReasonCanaryMissed)
			if !slices.Contains(got.Checked, verify.CheckedDeepReplay) {
				t.Errorf("checked only %v", got.Checked)
			}
		})
	}
}

func TestOneTokenNeverConvicts(t *testing.T) {
	engine := simtest.Engine(t)
	far := eachToken(engine, func(_ int, token *inference.Token) {
		for i := 1; i < len(token.Top); i++ {
			token.Top[i].Logprob -= 5
		}
	})
	want(t, alone(t, engine, far, func(j *sim.Job) { j.Sampling.MaxTokens = 1 }), task.Inconclusive,
		verify.ReasonWrongModel)
	want(t, alone(t, engine, far, nil), task.Fail, verify.ReasonWrongModel)
}

func TestThinAndPaddedListsNeverPass(t *testing.T) {
	pad := func(below float64) func(int, *inference.Token) {
		return func(_ int, token *inference.Token) {
			for i := 1; i < len(token.Top); i++ {
				token.Top[i] = inference.Alternative{Text: fmt.Sprint("junk", i), Logprob: token.Logprob - below}
			}
		}
	}
	for name, change := range map[string]func(int, *inference.Token){
		"empty":          func(_ int, token *inference.Token) { token.Top = nil },
		"top one":        func(_ int, token *inference.Token) { token.Top = token.Top[:1] },
		"repeated":       func(_ int, token *inference.Token) { token.Top = slices.Repeat(token.Top[:1], 10) },
		"half empty":     func(i int, token *inference.Token) { token.Top = token.Top[:i%2*5] },
		"likely junk":    pad(0.01),
		"unlikely junk":  pad(30),
		"minus infinity": pad(math.Inf(1)),
	} {
		t.Run(name, func(t *testing.T) {
			engine := simtest.Engine(t)
			if got := alone(t, engine, eachToken(engine, change), nil); got.Verdict == task.Pass {
				t.Errorf("passed with %v", got.Reasons)
			}
		})
	}
}

func TestMissingLogprobsAreNeitherPassNorConviction(t *testing.T) {
	engine := simtest.Engine(t)
	bare := simtest.Altered{Engine: engine, Alter: func(_ inference.Request, r *inference.Result) error {
		r.Tokens = nil
		return nil
	}}
	empty := simtest.Altered{Engine: engine, Alter: func(_ inference.Request, r *inference.Result) error {
		r.Text, r.Tokens, r.OutputTokens = "", nil, 1
		return nil
	}}
	for reason, engine := range map[string]inference.Engine{verify.ReasonSparse: bare, verify.ReasonEmpty: empty} {
		n := simtest.Network(t, 1, simtest.Engine(t))
		job := simtest.Job(0, n.Add(engine, nil), n.Add(engine, nil))
		result := simtest.Run(t, n, job)
		for _, id := range job.Miners { // though the two are alike
			want(t, result.Of(id), task.Inconclusive, reason)
		}
	}
}

func TestFailureIsAdmittedAndTheTaskReassigned(t *testing.T) {
	engine := simtest.Engine(t)
	failing := func(err error) inference.Engine {
		return simtest.Altered{Engine: engine, Alter: func(inference.Request, *inference.Result) error { return err }}
	}
	for failure, broken := range map[attest.FailureType]inference.Engine{
		attest.FailureHonestInability: eachToken(engine, func(_ int, token *inference.Token) {
			token.Top[2].Logprob = math.NaN()
		}),
		attest.FailureServiceCrash:     failing(errors.New("the runner died")),
		attest.FailureResourceExceeded: failing(inference.ErrResources),
	} {
		n := simtest.Network(t, 1, engine)
		first, spare := n.Add(broken, nil), n.Add(engine, nil)
		n.Standing[first] = task.Standing{Clean: 7}
		result := simtest.Run(t, n, simtest.Job(0, first))
		want(t, result.Of(first), task.Inconclusive, verify.ReasonFailure)
		want(t, result.Of(spare), task.Pass)
		if got := result.Case.Replica(first).Failure; got != failure || result.Of(first).Standing.Clean != 7 {
			t.Errorf("failure %s and %+v, want %s at no cost", got, result.Of(first).Standing, failure)
		}
	}
}

func TestBadInputIsNotPassedAroundTheNetwork(t *testing.T) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 1, engine)
	job := simtest.Job(0, n.Add(engine, nil))
	for range 5 {
		n.Add(engine, nil)
	}
	job.Input.Prompt = strings.Repeat("longer than the context ", 500)
	outcome := simtest.Run(t, n, job).Record.Body.Outcome
	if outcome.Verdict != task.Inconclusive || len(outcome.Miners) != 2 {
		t.Errorf("%s after %d miners, want inconclusive after 2", outcome.Verdict, len(outcome.Miners))
	}
}

func TestBreakingTheVerifierIsNoEscape(t *testing.T) {
	engine, prompt := simtest.Engine(t), simtest.Prompts[0]
	for name, c := range map[string]struct {
		fails  func(inference.Request) error
		reason string
	}{
		"every probe": {func(inference.Request) error { return inference.ErrInput }, verify.ReasonUnusable},
		"all but the first": {func(r inference.Request) error {
			return map[bool]error{true: inference.ErrUnusable}[r.Prompt != prompt]
		}, verify.ReasonUnusable},
		"the engine": {func(inference.Request) error { return errors.New("crash") }, verify.ReasonNoVerifier},
	} {
		t.Run(name, func(t *testing.T) {
			reference := simtest.Altered{
				Engine: engine, Alter: func(r inference.Request, _ *inference.Result) error { return c.fails(r) },
			}
			for _, worker := range []inference.Engine{engine, simtest.Kit(t).Other} {
				n := simtest.Network(t, 1, reference)
				id := n.Add(worker, nil)
				n.Standing[id] = task.Standing{Clean: 9}
				got := simtest.Run(t, n, simtest.Job(0, id)).Of(id)
				want(t, got, task.Inconclusive, c.reason)
				if got.Standing.Clean != 0 {
					t.Errorf("the record is still clean: %+v", got.Standing)
				}
			}
		})
	}
}

// A model can sample two tokens that a verifier reads back as one. Everything after then differs.
func TestRetokenizedTextNeverConvicts(t *testing.T) {
	engine, prompt := simtest.Engine(t), simtest.Prompts[0]
	for name, lost := range map[string]int{"into fewer tokens": 1, "into as many": 0} {
		t.Run(name, func(t *testing.T) {
			reference := simtest.Altered{Engine: engine, Alter: func(req inference.Request, r *inference.Result) error {
				if len(req.Prompt) > len(prompt)+40 {
					r.PromptTokens -= lost
					for _, token := range r.Tokens {
						for i := 1; i < len(token.Top); i++ {
							token.Top[i].Logprob -= 2
						}
					}
				}
				return nil
			}}
			want(t, alone(t, reference, engine, nil), task.Inconclusive)
		})
	}
}

func TestCheapTextAtATemperatureIsUnlikely(t *testing.T) {
	engine := simtest.Engine(t)
	forger := sim.Forger{Engine: engine, Cheap: simtest.Kit(t).Other}
	got := alone(t, engine, forger, func(j *sim.Job) { j.Input.Prompt, j.Sampling.Temperature = simtest.Prompts[2], 0.1 })
	want(t, got, task.Inconclusive, verify.ReasonUnlikely, verify.ReasonWeaker)
}

func TestSmallSteadyExcessIsConvictedOnlyWhenCalibrated(t *testing.T) {
	if testing.Short() {
		t.Skip("runs dozens of deep replays")
	}
	engine := simtest.Engine(t)
	between := eachToken(engine, func(_ int, token *inference.Token) {
		for i := 1; i < len(token.Top); i++ {
			token.Top[i].Logprob -= 0.25 // a distance of 0.2, between the two limits
		}
	})
	for _, profile := range []*task.Profile{nil, new(verify.DefaultProfile())} {
		model := simtest.Model(t)
		model.Profile = profile
		n := simtest.Must(sim.NewNetwork(1, model, engine))(t)
		id := n.Add(between, nil)
		var verdicts []task.Verdict
		for i := 0; i < 12 && !slices.Contains(verdicts, task.Fail); i++ {
			job := simtest.Job(i, id)
			job.Sampling.MaxTokens = 20
			verdicts = append(verdicts, simtest.Run(t, n, job).Of(id).Verdict)
		}
		// Nine strikes in a row are the fewest that reach odds of a million.
		expected := slices.Repeat([]task.Verdict{task.Inconclusive}, 12)
		if profile != nil {
			expected = append(expected[:8], task.Fail)
		}
		if !slices.Equal(verdicts, expected) {
			t.Errorf("profile %v: %v", profile, verdicts)
		}
	}
}

func TestCanaryNeedsTheModelAndOpensForAuditors(t *testing.T) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 1, engine)
	job := simtest.Job(0)
	model := simtest.Model(t)
	answer := simtest.Must(engine.Generate(t.Context(),
		miner.RequestFor(model.Digest, model.Context, job.Input, job.Sampling, 1, nil)))(t)
	reference := simtest.Must(evidence.NewBundle(evidence.Run{}, answer))(t)
	if _, _, err := canary.Commit(canary.Question{Expect: "no such words"}, reference); !errors.Is(err, canary.ErrUnfair) {
		t.Errorf("a question that the model gets wrong: %v", err)
	}
	var err error
	if job.Canary, job.Reference, err = canary.Commit(canary.Question{Expect: "SUNLIGHT  holds"}, reference); err != nil {
		t.Fatal(err)
	}
	// This one knows the whole right text, but not the model's numbers.
	honest, parrot := n.Add(engine, nil), n.Add(noisy(engine, 3), nil)
	for id, verdict := range map[string]task.Verdict{honest: task.Pass, parrot: task.Fail} {
		n.Standing[id], job.Miners = task.Standing{Clean: 1e6}, []string{id}
		result := simtest.Run(t, n, job)
		want(t, result.Of(id), verdict)
		if !slices.Contains(result.Of(id).Checked, verify.CheckedReplay) {
			t.Error("a veteran's canary was not replayed")
		}
		if opened := simtest.Must(verify.LoadCase(result.Tree))(t).Opening().Secret.Canary; *opened != *job.Canary {
			t.Errorf("the case opens %+v", opened)
		}
	}
}
