package canary_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func TestParse(t *testing.T) {
	want := []canary.Question{{Prompt: "2+2?", Expect: "4"}, {Prompt: "語", Model: "m", Raw: true}}
	first, second := `{"prompt":"2+2?","expect":"4"}`, `{"prompt":"語","model":"m","raw":true}`
	for _, file := range []string{
		first + "\n" + second, "\ufeff" + first + "\r\n\r\n" + second + "\r\n", "[\n" + first + ",\n" + second + "]",
	} {
		if got, err := canary.Parse([]byte(file)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, %v", file, got, err)
		}
	}
	for file, message := range map[string]string{
		first + "\n\n" + `{"prompt":"x","answer":"y"}`: `line 3: json: unknown field "answer"`,
		first + "\n" + `{"prompt":" "}`:                "line 2: the prompt is empty",
		"What is 2+2?":                                 "line 1",
		"[" + first:                                    "line 1",
		first + "]":                                    "after the questions",
	} {
		if _, err := canary.Parse([]byte(file)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%q: %v, want %q", file, err, message)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`[{"prompt":"a","expect":"b"}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		questions, _ := canary.Parse(data)
		for _, q := range questions {
			if err := (task.Input{Prompt: q.Prompt}).Validate(); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestFreshQuestionsFollowTheLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, length := range []int{200, 2000, 10000} {
		if prompt := canary.Fresh(random, length).Prompt; len(prompt) < length-60 || len(prompt) > length+60 ||
			strings.Contains(prompt, "{") {
			t.Errorf("for %d bytes: %d, %.80q", length, len(prompt), prompt)
		}
	}
}

type shape struct{ client, k, maxTokens, price int }

// seen is a task as a miner sees it, but for its prompt.
type seen struct {
	features []float64
	canary   bool
}

// traffic runs real tasks with the given pauses, and the canaries that imitate them.
func traffic(random *rand.Rand, pause func() time.Duration,
	disguise func(shape, time.Duration) (shape, time.Duration)) (all []seen) {
	t := canary.NewTraffic[shape](canary.DefaultRate, rand.New(rand.NewPCG(random.Uint64(), 0)))
	var now, last time.Time
	now = now.Add(time.Hour)
	show := func(at time.Time, s shape, isCanary bool) {
		all = append(all, seen{
			[]float64{float64(s.client), float64(s.k), float64(s.maxTokens), float64(s.price), at.Sub(last).Seconds()}, isCanary,
		})
		last = at
	}
	for range 60_000 {
		client := random.IntN(3) * random.IntN(3)
		s := shape{client, 1 + random.IntN(2+client), 64 << random.IntN(4), (1 + client) * (1 + random.IntN(5))}
		show(now, s, false)
		delay, due := t.Observe(now, s)
		gap := pause()
		if copied, ok := t.Shape(); due && ok {
			copied, delay = disguise(copied, delay)
			if delay < gap {
				show(now.Add(delay), copied, true)
			}
		}
		now = now.Add(gap)
	}
	return all
}

// area trains naive Bayes on one half, over deciles of each feature, and returns its ROC area on the other.
func area(all []seen) float64 {
	train, test := all[:len(all)/2], all[len(all)/2:]
	scores := make([]float64, len(test))
	for f := range all[0].features {
		var values []float64
		for _, s := range train {
			values = append(values, s.features[f])
		}
		slices.Sort(values)
		bin := func(s seen) int {
			rank, _ := slices.BinarySearch(values, s.features[f])
			return min(9, 10*rank/len(values))
		}
		var canaries, total [10]float64
		for _, s := range train {
			total[bin(s)]++
			if s.canary {
				canaries[bin(s)]++
			}
		}
		for i, s := range test {
			scores[i] += math.Log((canaries[bin(s)] + 1) / (total[bin(s)] + 20))
		}
	}
	var ordinary []float64
	for i, s := range test {
		if !s.canary {
			ordinary = append(ordinary, scores[i])
		}
	}
	slices.Sort(ordinary)
	var wins, pairs float64
	for i, s := range test {
		if s.canary {
			below, _ := slices.BinarySearch(ordinary, scores[i])
			notAbove, _ := slices.BinarySearch(ordinary, math.Nextafter(scores[i], math.Inf(1)))
			wins, pairs = wins+float64(below+notAbove)/2, pairs+float64(len(ordinary))
		}
	}
	return wins / pairs
}

func TestAClassifierDoesNoBetterThanChance(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	steady := func() time.Duration { return time.Duration(random.ExpFloat64() * float64(time.Second)) }
	bursty := func() time.Duration { return steady() * time.Duration(1+299*(random.IntN(5)/4)) / 10 }
	same := func(s shape, d time.Duration) (shape, time.Duration) { return s, d }
	for name, pause := range map[string]func() time.Duration{"steady": steady, "bursty": bursty} {
		all := traffic(random, pause, same)
		share := float64(len(all)-60_000) / float64(len(all))
		// With 1,500 canaries in the test half, chance is 0.5 with a standard error of 0.008.
		if got := area(all); math.Abs(got-0.5) > 0.024 || math.Abs(share-canary.DefaultRate) > 0.005 {
			t.Errorf("%s traffic: ROC area %.3f, and %.1f%% are canaries", name, got, 100*share)
		}
	}
	// The same classifier does see through a poorer disguise.
	for name, disguise := range map[string]func(shape, time.Duration) (shape, time.Duration){
		"a fixed k":      func(s shape, d time.Duration) (shape, time.Duration) { s.k = 1; return s, d },
		"a random delay": func(s shape, _ time.Duration) (shape, time.Duration) { return s, steady() },
	} {
		if got := area(traffic(random, steady, disguise)); got < 0.6 {
			t.Errorf("%s goes unnoticed: ROC area %.3f", name, got)
		}
	}
}

func TestHeadersDifferOnlyInACommitment(t *testing.T) { synctest.Test(t, compareHeaders) }

func compareHeaders(t *testing.T) {
	var headers []task.Header
	now := time.Now()
	for _, c := range []*verify.Canary{nil, {Expect: "blue"}} {
		n := simtest.Network(t, 1, nil)
		job := simtest.Job(0, n.Add(nil, nil))
		job.Canary = c
		headers = append(headers, simtest.Must(n.Open(job, now))(t).Header().Body)
	}
	if headers[0].Secret == headers[1].Secret {
		t.Error("the header does not commit to being a canary")
	}
	headers[1].Secret = headers[0].Secret
	if !slices.Equal(codec.MustMarshal(headers[0]), codec.MustMarshal(headers[1])) {
		t.Errorf("%+v\n%+v", headers[0], headers[1])
	}
}
