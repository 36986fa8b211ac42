package main

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
)

func TestTheHalvesShareNoText(t *testing.T) {
	halfOf := map[string]string{}
	for _, half := range []string{settingHalf, heldOutHalf} {
		questions := must.Get(readQuestions(half))
		if len(questions) < 60 {
			t.Errorf("%s has only %d questions", half, len(questions))
		}

		for _, q := range questions {
			for _, text := range []string{q.Question, q.Reference, q.Paraphrase, q.Wrong, q.OffTopic, q.Junk} {
				if text == "" {
					t.Errorf("%q lacks an answer", q.Question)
				}
				if other, seen := halfOf[text]; seen && other != half {
					t.Errorf("%q is in both halves", text)
				}
				halfOf[text] = half
			}
		}
	}
}

func TestTheThresholdIsTheLowestThatSeparates(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		boundary := float64(1+random.IntN(thresholdSteps-1)) / thresholdSteps

		samples := make([]sample, 1+random.IntN(20))
		for i := range samples {
			samples[i].distances[paraphrase] = boundary - 0.04*random.Float64()
			for _, bad := range []class{wrong, offTopic, junk} {
				samples[i].distances[bad] = boundary + 0.01 + random.Float64()
			}
		}
		if got := pickThreshold(samples); got != boundary {
			t.Errorf("seed %d: got %v, want %v", seed, got, boundary)
		}
	}
}

func TestRatesHaveExactIntervals(t *testing.T) {
	// With no hits in n trials, the upper end is 1 - 0.025^(1/n).
	rates := map[int]string{0: "0/10 = 0% (0–31)", 5: "5/10 = 50% (18–82)", 10: "10/10 = 100% (69–100)"}
	for hits, want := range rates {
		if got := rate(hits, 10); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestMiniLMsDefaultIsTheMeasuredThreshold(t *testing.T) {
	weights := must.Get(os.ReadFile(testenv.Model(t, "all-minilm.gguf")))
	embedder, err := embedderOn(t.Context(), testenv.CurrentOllama(t), weights)
	if err != nil {
		t.Fatal(err)
	}
	samples, err := measure(t.Context(), embedder, settingHalf)
	if err != nil {
		t.Fatal(err)
	}

	measured := pickThreshold(samples)
	if inUse := validation.DefaultDistance(embedder.Name()); inUse != measured {
		t.Errorf("the default for %s is %v, but the setting half gives %v", embedder.Name(), inUse, measured)
	}
}
