package calibrate

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

func write(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLimitsComeFromHonestNoiseAndSeparateTheCheat(t *testing.T) {
	q4 := write(t, "<b>q4.gguf", simtest.Must(gguf.Quantize(builtin.ModelFile(), "Q4_0"))(t))
	setup := Setup{
		Honest: []string{"builtin", write(t, "copy.gguf", builtin.ModelFile())}, Cheats: []string{q4}, Count: MinPrompts,
		MaxTokens: 16,
	}
	plan := simtest.Must(setup.Plan(context.Background()))(t)
	plan.Honest[1].Engine = simtest.Altered{Engine: plan.Honest[1].Engine,
		Alter: func(_ inference.Request, r *inference.Result) error {
			for _, token := range r.Tokens {
				for i := 1; i < len(token.Top); i++ {
					token.Top[i].Logprob -= 0.025 // a distance of 0.02
				}
			}
			return nil
		}}
	report := simtest.Must(Run(context.Background(), plan))(t)
	if p := report.Profile; math.Abs(p.Pass-0.03) > 0.002 || p.Fail != 2*p.Pass || p.Samples != MinPrompts {
		t.Errorf("the profile is %+v", p)
	}
	for _, g := range report.Groups {
		if wanted := map[bool]int{true: g.Answers}[g.Cheat]; g.Answers != MinPrompts/2 || g.OverFail != wanted ||
			g.OverPass != wanted {
			t.Errorf("%+v", g)
		}
	}
	if curves := report.Groups[2].Curves; len(curves) != 3 || math.Abs(curves[2].Area-1) > 1e-9 {
		t.Errorf("the curves are %+v", curves)
	}
	var page strings.Builder
	if err := report.WriteHTML(&page); err != nil || strings.Count(page.String(), "<polyline") != 3 ||
		!strings.Contains(page.String(), "&lt;b&gt;q4") {
		t.Errorf("%v:\n%s", err, page.String())
	}
}

func TestHeldOutAnswersSetNoLimit(t *testing.T) {
	samples := make([]Sample, 20)
	samples[0].Distance = 0.1
	samples[1].Distance, samples[1].HeldOut = 0.9, true
	samples[2].Distance, samples[2].Cheat = 0.9, true
	if p := simtest.Must(fit(samples))(t); math.Abs(p.Pass-0.15) > 0.0002 || p.Samples != 18 {
		t.Errorf("%+v", p)
	}
	if report := newReport(File{Profile: simtest.Must(fit(samples))(t)}, "", samples); len(report.Warnings) == 0 {
		t.Error("a held-out honest answer over the limit goes unmentioned")
	}
}

func TestROCTreatsTiesAsChance(t *testing.T) {
	score := func(s Sample) float64 { return s.Cosine }
	honest, cheats := []Sample{{Cosine: 1}, {Cosine: 2}}, []Sample{{Cosine: 2, Cheat: true}, {Cosine: 3, Cheat: true}}
	if got := roc("", score, honest, cheats).Area; got != 0.875 {
		t.Errorf("area %v, want 0.875", got)
	}
}

func TestSetupRefusals(t *testing.T) {
	same := write(t, "same.gguf", builtin.ModelFile())
	q8 := write(t, "q8.gguf", simtest.Must(gguf.Quantize(builtin.ModelFile(), "Q8_0"))(t))
	for message, setup := range map[string]Setup{
		"two or more":         {Honest: []string{"builtin"}, Count: 20},
		"given twice":         {Honest: []string{"builtin", "builtin"}},
		"share their weights": {Honest: []string{"builtin", q8}},
		"cheats have others":  {Honest: []string{"builtin"}, Cheats: []string{same}},
		"at least 20":         {Honest: []string{"builtin", same}, Count: 3},
		"--model":             {Honest: []string{"127.0.0.1:1"}},
	} {
		if _, err := setup.Plan(context.Background()); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%v, want %q", err, message)
		}
	}
}

func TestQuestionsUnderAStrayLineAreNotTakenForPrompts(t *testing.T) {
	if got, err := ParsePrompts([]byte("// exported\n{\"prompt\": \"Why?\"}\n")); err == nil ||
		!strings.Contains(err.Error(), "line 1") {
		t.Errorf("%v, %v", got, err)
	}
}

func FuzzParsePrompts(f *testing.F) {
	f.Add([]byte("one\n\n two \n"))
	f.Add([]byte(`[{"prompt":"one"}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		questions, err := ParsePrompts(data)
		for _, q := range questions {
			if err != nil || strings.TrimSpace(q.Prompt) == "" {
				t.Fatalf("%+v, %v", q, err)
			}
		}
	})
}
