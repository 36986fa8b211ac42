package builtin

import (
	"math"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/must"
)

// otherModelStrength is noise that leaves the embedded model readable but plainly different.
const otherModelStrength = 0.2

// prose matches sentences of plain words.
var prose = regexp.MustCompile(`^( [A-Z][a-z]*(,? [A-Za-z]+)*[.!]){3,}$`)

// checkAnswer wants prose of a usual length that ends by itself and splits into the sampled tokens.
func checkAnswer(t *testing.T, e *Engine, prompt, words string) *inference.Result {
	t.Helper()
	got := greedy(e, prompt, 120)
	if got.Finish != inference.FinishStop || got.OutputTokens < 40 || !prose.MatchString(got.Text) ||
		!strings.Contains(got.Text, words) {
		t.Errorf("%.60q: %s after %d tokens: %q", prompt, got.Finish, got.OutputTokens, got.Text)
	}
	m := e.models[0]
	if again := m.vocabulary.Encode(prompt + got.Text); !reflect.DeepEqual(again, m.idle.Load().tokens) {
		t.Errorf("%q splits into other tokens than were sampled", got.Text)
	}
	return got
}

func TestTinyStaysOnTopic(t *testing.T) {
	e := must.Get(New(ModelFile()))
	history := "System: Be brief.\n" + chat("Hi") + greedy(e, chat("Hi"), 120).Text + "\n"
	var positions, ties int
	for _, topic := range demoTopics {
		for _, token := range checkAnswer(t, e, chat(topic.question), topic.words).Tokens {
			positions++
			if token.Top[0].Logprob-token.Top[1].Logprob < 0.2 {
				ties++
			}
		}
		checkAnswer(t, e, topic.question, topic.words)
		checkAnswer(t, e, history+chat(topic.question), topic.words)
	}
	t.Logf("the two best tokens are within 0.2 at %d of %d positions", ties, positions)
	if ties < positions/10 {
		t.Error("too few near-ties")
	}
}

func TestTinyAnswersAnything(t *testing.T) {
	e := must.Get(New(ModelFile()))
	for _, question := range []string{
		"", "?", "🦊🦊🦊", "你好，世界", "zxqv wkk", "What is 17 + 25?", "func main() {}", "Explain quantum gravity in detail.",
		strings.Repeat("lorem ipsum dolor ", 30),
	} {
		checkAnswer(t, e, chat(question), "")
	}
}

func TestTinyVariantsLieAtUsefulDistances(t *testing.T) {
	original := must.Get(New(ModelFile()))
	answers := map[string]*inference.Result{}
	for _, prompt := range demoPrompts() {
		answers[prompt] = greedy(original, prompt, 120)
	}
	for _, c := range []struct {
		name      string
		file      []byte
		low, high float64
	}{
		{"F32", must.Get(gguf.Quantize(ModelFile(), "F32")), 0, 0},
		{"padded", must.Get(gguf.Pad(ModelFile(), 300_000)), 0, 0},
		{"Q8_0", must.Get(gguf.Quantize(ModelFile(), "Q8_0")), 0.005, 0.06},
		{"Q4_0", must.Get(gguf.Quantize(ModelFile(), "Q4_0")), 0.4, math.Inf(1)},
		{"perturbed", must.Get(gguf.Perturb(ModelFile(), 1, otherModelStrength)), 0.8, math.Inf(1)},
	} {
		variant, same := must.Get(New(c.file)), 0
		var d distance
		for prompt, answer := range answers {
			d.replay(variant, prompt, answer)
			if checkAnswer(t, variant, prompt, "").Text == answer.Text {
				same++
			}
		}
		t.Logf("%s: distance %.3f over %d positions; %d of %d texts are the same", c.name, d.mean(), d.positions, same,
			len(answers))
		if d.mean() < c.low || d.mean() > c.high {
			t.Errorf("%s: want a distance from %v to %v", c.name, c.low, c.high)
		}
	}
}
