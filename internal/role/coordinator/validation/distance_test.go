package validation

import (
	"slices"
	"testing"

	"github.com/minerd/minerd/attest"
)

func TestOnlyMiniLMHasAMeasuredDistance(t *testing.T) {
	for embedder, want := range map[string]float64{
		"all-minilm@0123456789ab":                             0.6,
		"all-minilm:latest@0123456789ab":                      0.6,
		"all-minilm:22m@0123456789ab":                         0.6,
		"sentence-transformers/all-MiniLM-L6-v2@0123456789ab": 0.6,
		"all-minilm:33m@0123456789ab":                         0.25, // the model of twelve layers
		"nomic-embed-text@0123456789ab":                       0.25,
		"builtin-lexical/1":                                   0.25,
	} {
		if got := DefaultDistance(embedder); got != want {
			t.Errorf("%s: got %v, want %v", embedder, got, want)
		}
	}
}

func TestAClientsThresholdsComeBeforeTheDefaults(t *testing.T) {
	for poi, want := range map[string][2]float64{
		`{}`:                           {0.6, 0.6},
		`{"dispersion_threshold":0.1}`: {0.1, 0.1},
		`{"candidate_threshold":0}`:    {0.6, 0},
	} {
		p, err := planFor(`{` + sampleWork + `,"policy":{"poi":` + poi + `}}`)
		if err != nil {
			t.Fatal(err)
		}
		got := [2]float64{*p.Policy.PoI.DispersionThreshold, *p.Policy.PoI.CandidateThreshold}
		if got != want {
			t.Errorf("%s: got the dispersion and candidate thresholds %v, want %v", poi, got, want)
		}
	}
}

func TestAStoredJobIsDecidedByItsOwnThresholds(t *testing.T) {
	const stored = `{"version":1,"policy":{"k":1,"poi":{"embedding_model":"all-minilm@0123456789ab",
		"distance":"cosine","dispersion_threshold":0.25,"candidate_threshold":0.25}}}`
	var p plan
	if err := decodeStored([]byte(stored), &p); err != nil {
		t.Fatal(err)
	}

	decision := decide(p.Policy, attest.Findings{
		Rules: &attest.RuleFindings{Passed: true},
		PoI:   &attest.PoIFindings{Answers: 1, CandidateDistance: new(0.4)},
	})
	if !slices.Contains(decision.Reasons, "poi_candidate_far") {
		t.Errorf("got %v, want a candidate that is too far", decision.Reasons)
	}
}
