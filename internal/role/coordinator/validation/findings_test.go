package validation

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// The -rapid.seed flag overrides this.
func init() { _ = flag.Set("rapid.seed", "1") }

// compass embeds a number of degrees as that direction in a plane, and any other text as nothing.
type compass struct{ err error }

func (compass) Name() string { return "compass" }

func (c compass) Embed(_ context.Context, texts []string) (vectors [][]float32, _ error) {
	for _, text := range texts {
		vector := []float32{0, 0}
		if degrees, err := strconv.ParseFloat(text, 64); err == nil {
			sin, cos := math.Sincos(degrees * math.Pi / 180)
			vector = []float32{float32(3 * sin), float32(3 * cos)}
		}
		vectors = append(vectors, vector)
	}
	return vectors, c.err
}

func answersOf(texts ...string) (answers []answer) {
	for i, text := range texts {
		answers = append(answers, answer{string(rune('a' + i)), text})
	}
	return answers
}

func policyOf(t *testing.T, source string) ValidationPolicy {
	t.Helper()
	p := plan{Work: Work{Candidate: json.RawMessage(`"text"`)}}
	if err := errors.Join(json.Unmarshal([]byte(source), &p.Policy), p.complete()); err != nil {
		t.Fatal(err)
	}
	p.Policy.PoI.useEmbedder("compass")
	return p.Policy
}

func TestPoIFigures(t *testing.T) {
	for _, c := range []struct {
		k                  int
		answers, candidate string
		want               string
	}{
		{1, "0", "60", `"answers":1,"candidate_distance":0.5,"anomalies":[]`},
		{
			2, "0,90", "0",
			`"answers":2,"dispersion":1,"iqr":0,"centroid_distance":0.292893,"agreement":0.5,` +
				`"candidate_distance":0,"anomalies":["b"]`,
		},
		{
			5, "180,0,0,0,0", "90",
			`"answers":5,"dispersion":0,"iqr":2,"centroid_distance":0.4,"agreement":0.8,` +
				`"candidate_distance":1,"anomalies":["a"]`,
		},
		{4, "0,0, ", "0", `"answers":2,"anomalies":[]`},
		{1, "0", "no direction", `"answers":1,"anomalies":[]`},
	} {
		found, err := measure(t.Context(), compass{}, answersOf(strings.Split(c.answers, ",")...), c.candidate,
			policyOf(t, `{"k":`+strconv.Itoa(c.k)+`}`))
		if got, _ := json.Marshal(found); err != nil || string(got) != `{"method":"cluster-median",`+c.want+`}` {
			t.Errorf("%s: %s, %v", c.answers, got, err)
		}
	}
	if _, err := measure(t.Context(), compass{inference.ErrResources}, answersOf("0"), "0",
		policyOf(t, `{"k":1}`)); err == nil {
		t.Error("a busy embedder was taken for a measurement")
	}
}

func TestDecisions(t *testing.T) {
	const good, bad, judged = `[8]`, `[7]`, `"pouw":{"rubric":["x"],"score_threshold":0.8,"k":1}`
	for _, c := range []struct{ policy, answers, candidate, card, want string }{
		{`"k":3`, "0,5,10", "20", "", "pass poi_low_dispersion poi_candidate_near"},
		{`"k":3`, "0,0,0", "90", "", "fail poi_low_dispersion poi_candidate_far"},
		{`"k":3,"poi":{"candidate_threshold":2}`, "0,0,0", "180", "", "pass poi_low_dispersion poi_candidate_near"},
		{`"k":1`, "0", "0", "", "pass poi_single_answer poi_candidate_near"},
		{`"k":3`, "0", "0", "", "inconclusive poi_too_few_answers"},
		{`"k":3`, "0,0,0", "?", "", "inconclusive poi_unusable_embedding"},
		{`"k":3,"eval":"never"`, "0,90,180", "0", "", "inconclusive poi_high_dispersion pouw_no_judge"},
		{`"k":3,"eval":"auto",` + judged, "0,0,0", "0", bad, "pass poi_low_dispersion poi_candidate_near"},
		{`"k":3,"eval":"auto",` + judged, "0,90,180", "0", good, "pass poi_high_dispersion pouw_score>=0.8"},
		{`"k":3,"eval":"auto",` + judged, "0,90,180", "0", bad, "fail poi_high_dispersion pouw_score<0.8"},
		{`"k":3,` + judged, "0,0,0", "0", bad, "fail poi_low_dispersion poi_candidate_near pouw_score<0.8"},
		{`"k":3,` + judged, "0,0,0", "90", good, "fail poi_low_dispersion poi_candidate_far pouw_score>=0.8"},
		{`"k":3,` + judged, "0,0,0", "0", "ten", "inconclusive poi_low_dispersion poi_candidate_near pouw_unusable"},
		{`"k":3,` + judged, "0,0,0", "90", "ten", "fail poi_low_dispersion poi_candidate_far pouw_unusable"},
	} {
		p, f := policyOf(t, "{"+c.policy+"}"), attest.Findings{Rules: &attest.RuleFindings{Passed: true}}
		f.PoI, _ = measure(t.Context(), compass{}, answersOf(strings.Split(c.answers, ",")...), c.candidate, p)
		if wantsJudge(p, f.PoI) {
			f.PoUW = rubric(p.PoUW.Rubric).score(answersOf(c.card), 1)
		}
		d := decide(p, f)
		if got := d.Verdict + " " + strings.Join(d.Reasons[1:], " "); got != c.want || d.Valid != (d.Verdict == "pass") {
			t.Errorf("%s on %s: %+v", c.policy, c.answers, d)
		}
	}
	if d := decide(policyOf(t, `{}`), attest.Findings{Rules: &attest.RuleFindings{}}); d.Verdict != "inconclusive" ||
		d.Reasons[0] != "rules_too_costly" {
		t.Errorf("rules that were given up: %+v", d)
	}
}

var unusableCards = []string{
	``, `null`, `{"a":8,"b":8}`, `[8]`, `[8,8,8]`, `[8,11]`, `[8,-1]`, `[8,0.9]`, `[8,"8"]`, `[8,null]`, `[8,8`,
	`[8,8] so true`,
}

func TestAScoreIsTheMedianOfUsableCardsOrNothing(t *testing.T) {
	r := rubric{"a", "b"}
	for _, card := range unusableCards {
		if found := r.score(answersOf(card, card, `[9,9]`), 3); found.Sampled != 1 || found.Score != nil ||
			found.RubricScores != nil {
			t.Errorf("%s: %+v", card, found)
		}
	}
	found := r.score(answersOf(`[0,6]`, "[\n 9, 7 ]\n", `[10,10]`, `junk`), 5)
	if got, _ := json.Marshal(found); string(got) != `{"sampled":3,"score":0.8,"rubric_scores":{"a":0.9,"b":0.7}}` {
		t.Error(string(got))
	}
}

func FuzzMarks(f *testing.F) {
	for _, card := range append(unusableCards, `[0,10]`) {
		f.Add(card)
	}
	f.Fuzz(func(t *testing.T, card string) {
		if marks, ok := (rubric{"a", "b"}).marks(card); ok &&
			(len(marks) != 2 || slices.Min(marks) < 0 || slices.Max(marks) > topMark) {
			t.Fatal(marks)
		}
	})
}

func TestNoCandidateCanCloseItsFence(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, nonce := rubric{"tone"}, task.Sum("test", rapid.Int().Draw(t, "nonce"))
		// Even a candidate that knew the nonce, and so the prompt that it would have got.
		candidate := r.prompt("input", rapid.String().Draw(t, "text"), nonce)
		prompt := r.prompt("input", candidate, nonce)
		fence, _, _ := strings.Cut(prompt, " ")
		if parts := strings.Split(prompt, fence); len(parts) != 5 || parts[2] != " answer\n"+candidate+"\n" {
			t.Fatal(prompt)
		}
	})
}
