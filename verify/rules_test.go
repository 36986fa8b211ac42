package verify

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

func list(costs ...int) (top []evidence.Candidate) {
	for i, cost := range costs {
		top = append(top, evidence.Candidate{Token: evidence.TokenID(i), Cost: task.Cost(cost)})
	}
	return top
}

func TestDistance(t *testing.T) {
	base := list(10, 20, 30, 40, 50)
	otherLast := append(list(10, 20, 30, 40), evidence.Candidate{Token: 9, Cost: 110})
	for name, c := range map[string]struct {
		other []evidence.Candidate
		want  int
		ok    bool
	}{
		"the same":                {base, 0, true},
		"each 5 apart":            {list(15, 15, 35, 45, 55), 5, true},
		"a token is only bounded": {otherLast, 60 / 6, true},
		"a longer list":           {list(10, 20, 30, 40, 50, 60, 70), 0, true},
		"a short list":            {base[:4], 0, false},
	} {
		for _, pair := range [][2][]evidence.Candidate{{base, c.other}, {c.other, base}} {
			if got, ok := distance(pair[0], pair[1]); got != c.want || ok != c.ok {
				t.Errorf("%s: %d %v, want %d %v", name, got, ok, c.want, c.ok)
			}
		}
	}
}

func TestNoSingleOutlierConvictsAndNoLongStartHides(t *testing.T) {
	limits := toleranceOf(DefaultProfile())
	for n := 1; n <= 300; n++ {
		distances := make([]int, n)
		distances[n/2] = maxDistance
		if limits.convicts(distances) {
			t.Fatalf("one outlier among %d convicts", n)
		}
	}
	if !limits.convicts(append(make([]int, 5000), slices.Repeat([]int{2 * limits.fail}, window)...)) {
		t.Error("a bad ending hides behind a long honest start")
	}
}

// bundles generates well-formed answers with gaps, thin lists and characters of several bytes.
func bundles(t *rapid.T) *evidence.Bundle {
	b := &evidence.Bundle{Run: evidence.Run{
		Model: "sha256:" + task.Hash{}.String(), Context: 512, Finish: inference.FinishStop,
		Sampling: task.Sampling{MaxTokens: 999},
	}}
	for _, piece := range rapid.SliceOfN(rapid.SampledFrom([]string{"a", " b", "ab", "語", "😀😀😀"}), 1,
		400).Draw(t, "pieces") {
		if depth := rapid.SampledFrom([]int{5, 5, 5, 2, -1}).Draw(t, "depth"); depth >= 0 {
			step := rapid.IntRange(0, 3000).Draw(t, "step")
			b.Trace = append(b.Trace, evidence.Position{
				Offset: len(b.Output), Length: len(piece), Top: list(0, step, 2*step, 3*step, 4*step)[:depth],
			})
		}
		b.Output += piece
	}
	return b
}

func TestBothReplicasMeasureTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := bundles(t), bundles(t)
		if x, y := Compare(a, b), Compare(b, a); x != y {
			t.Fatalf("%+v and %+v", x, y)
		}
		if self := Compare(a, a); self.Distance != 0 || self.Divergence != -1 {
			t.Fatalf("an answer differs from itself: %+v", self)
		}
	})
}

func TestEveryPlanIsAValidRequestThatReachesTheEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := newSubject(task.Hash{}.String()[:32], task.Input{Prompt: "p"}, task.Model{}, bundles(t))
		focus := s.siteAt(rapid.IntRange(0, len(s.Output)-1).Draw(t, "focus"))
		sample, deep := s.sample(task.Sum("draw", rapid.Uint64().Draw(t, "draw")), []int{focus}), s.deep(focus)
		for _, p := range []plan{sample, deep, s.chain(0, openingProbes)} {
			if err := s.request(p).Validate(); err != nil {
				t.Fatal(err)
			}
		}
		if !sample.end || sample.sites[0] != 0 || !slices.Contains(sample.sites, focus) ||
			!slices.Contains(deep.sites, focus) {
			t.Fatalf("the plans miss the start, the end or site %d", focus)
		}
	})
}

func TestReplayRateFallsToOneInTwenty(t *testing.T) {
	for clean, want := range map[int64]float64{0: 1, 10: 1, 20: 0.5, 100: 0.1, 200: 0.05, 1e9: 0.05} {
		if got := replayRate(task.Standing{Clean: clean}); got != want {
			t.Errorf("after %d passes: %v, want %v", clean, got, want)
		}
	}
}

// life returns the trial at which a miner with a strike rate from some trial on is convicted, or 0.
func life(random *rand.Rand, rate float64, from, trials int) (convictedAt int, peak float64) {
	var s task.Standing
	for i := 1; i <= trials; i++ {
		var convicted bool
		s, convicted = trial(s, i > from && random.Float64() < rate)
		if convicted {
			return i - from, drainOdds
		}
		peak = max(peak, s.Suspicion)
	}
	return 0, peak
}

func TestDrainBoundHoldsAtTheWorstHonestRate(t *testing.T) {
	// Odds of a million cannot be observed, but the same inequality bounds odds of 20.
	const miners, odds = 2000, 20
	random, reached := rand.New(rand.NewPCG(1, 2)), 0
	for range miners {
		at, peak := life(random, honestStrikes, 0, 3000)
		if at != 0 {
			t.Fatal("an honest miner was convicted")
		}
		if peak >= odds {
			reached++
		}
	}
	if reached == 0 || reached > miners/odds {
		t.Errorf("%d of %d reached odds of %d", reached, miners, odds)
	}
}

func TestDrainIsFoundHoweverLongTheHonestPast(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, past := range []int{0, 100_000} {
		var lives []int
		for range 51 {
			at, _ := life(random, drainStrikes, past, past+5000)
			lives = append(lives, at)
		}
		slices.Sort(lives)
		if lives[0] == 0 || lives[25] > 500 {
			t.Errorf("after %d honest trials: convicted at %v", past, lives)
		}
	}
}

// sampleRun draws 200 tokens at one temperature from made-up distributions, and tests them as if drawn at another.
func sampleRun(random *rand.Rand, drawn float64, claimed task.Sampling) bool {
	var test likelihood
	for range 200 {
		logits, total := make([]float64, 60), 0.0
		for i := 1; i < len(logits); i++ {
			logits[i] = logits[i-1] - 2*random.ExpFloat64()/float64(i)
		}
		for _, l := range logits {
			total += math.Exp(l)
		}
		chosen, best := 0, math.Inf(-1)
		costs := make([]int, len(logits))
		for i, l := range logits {
			costs[i] = int(task.CostOf(l - math.Log(total)))
			if score := l/drawn - math.Log(random.ExpFloat64()); score > best && (claimed.TopK == 0 || i < claimed.TopK) {
				chosen, best = i, score
			}
		}
		test.add(list(costs[:5]...), costs[chosen], claimed)
	}
	return test.rejects()
}

func TestLikelihoodAcceptsHonestSamplingAndRejectsLooser(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, s := range []task.Sampling{
		{Temperature: 0.2}, {Temperature: 0.7}, {Temperature: 1}, {Temperature: 2}, {Temperature: 1.5, TopK: 10},
	} {
		for range 40 {
			if sampleRun(random, s.Temperature, s) {
				t.Fatalf("honest sampling at %+v was rejected", s)
			}
		}
	}
	if !sampleRun(random, 1, task.Sampling{Temperature: 0.5}) {
		t.Error("tokens drawn at twice the temperature were accepted")
	}
}

func TestUnknownReasonsExplainThemselves(t *testing.T) {
	if Explain(ReasonSlowDrain) == ReasonSlowDrain || Explain("from_a_later_release") != "from_a_later_release" {
		t.Error("Explain must word known codes and keep unknown ones")
	}
}
