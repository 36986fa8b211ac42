package main

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"text/template"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/gguf/spm"
	"github.com/minerd/minerd/internal/base/must"
)

// TestGradients compares every weight's gradient with the loss's slope, by central differences.
func TestGradients(t *testing.T) {
	net := newNetwork(shape{vocabulary: 8, width: 16, layers: 2, heads: 4, sharedHeads: 2, feedForward: 4}, 1)
	for _, p := range net.parameters {
		for i := range p.value {
			p.value[i] *= 1 + float32(i%5)/5 // Gains of exactly 1 would hide a missing factor.
		}
	}
	s := sequence{tokens: []int{1, 5, 2, 5, 7, 0}, positions: []int{0, 1, 9, 10, 11, 12}, from: 2}
	var recorded tape
	net.loss(&recorded, s)
	recorded.backward()
	const step = 1. / 512
	for _, p := range net.parameters {
		var wrong, size float64
		for i, original := range p.value {
			p.value[i] = original + step
			above := net.loss(new(tape), s)
			p.value[i] = original - step
			below := net.loss(new(tape), s)
			p.value[i] = original
			slope := (above - below) / (2 * step)
			wrong, size = math.Hypot(wrong, slope-float64(p.grad[i])), math.Hypot(size, slope)
		}
		if within := wrong < 0.01*size; !within {
			t.Errorf("%s: the gradient of length %.4f is off by %.4f", p.name, size, wrong)
		}
	}
}

func TestTheEngineRunsTheNetworkThatWasTrained(t *testing.T) {
	tokenizer := spm.Metadata([]string{spm.Space})
	vocabulary := must.Get(spm.Load(&gguf.File{Metadata: tokenizer}))
	net := newNetwork(shape{
		vocabulary: vocabulary.Len(), width: 64, layers: 2, heads: 4, sharedHeads: 2, feedForward: 32,
	}, 1)
	engine := must.Get(builtin.New(must.Get(net.marshal(tokenizer))))
	const prompt = "A few bytes to attend to."
	req := inference.Request{
		Model: must.Get(engine.Models(t.Context()))[0].Digest, Prompt: prompt, MaxTokens: 1, Temperature: 1, TopP: 1,
		Alternatives: 20,
	}
	result := new(inference.Result)
	for ; len(result.Tokens) == 0; req.Seed++ { // Half the tokens are parts of characters, which get no entry.
		result = must.Get(engine.Generate(t.Context(), req))
	}
	for _, alternative := range result.Tokens[0].Top[:3] {
		s := sequence{tokens: vocabulary.Encode(prompt + alternative.Text), from: result.PromptTokens}
		for i := range s.tokens {
			s.positions = append(s.positions, i)
		}
		if want := -net.loss(new(tape), s); math.Abs(alternative.Logprob-want) > 0.005 {
			t.Errorf("%q: the engine gives %.4f, the trainer %.4f", alternative.Text, alternative.Logprob, want)
		}
	}
}

func TestOutliersLeaveTheLossAlone(t *testing.T) {
	net := newNetwork(shape{vocabulary: 8, width: 64, layers: 2, heads: 4, sharedHeads: 2, feedForward: 32}, 1)
	s := sequence{tokens: []int{1, 5, 2, 5, 7}, positions: []int{0, 1, 2, 3, 4}, from: 1}
	before := net.loss(new(tape), s)
	net.addOutliers()
	if after := net.loss(new(tape), s); math.Abs(after-before) > 1e-4 {
		t.Errorf("the loss went from %v to %v", before, after)
	}
}

func TestTrainingIsDeterministic(t *testing.T) {
	if !bytes.Equal(must.Get(train(1, 1, t.Logf)), must.Get(train(1, 1, t.Logf))) {
		t.Error("two runs wrote different files")
	}
}

func TestAdamLowersTheLoss(t *testing.T) {
	const steps = 200
	net := newNetwork(shape{vocabulary: 8, width: 8, layers: 1, heads: 2, sharedHeads: 1, feedForward: 8}, 1)
	s := sequence{tokens: []int{1, 5, 2, 5, 7}, positions: []int{0, 1, 2, 3, 4}, from: 1}
	first, optimizer := net.loss(new(tape), s), newAdam(net.parameters, steps)
	for range steps {
		var recorded tape
		net.loss(&recorded, s)
		recorded.backward()
		optimizer.update(len(s.tokens) - s.from)
	}
	if last := net.loss(new(tape), s); last > first/10 {
		t.Errorf("the loss fell only from %.3f to %.3f", first, last)
	}
}

// This also fails if the grammar gains a word and the model is not trained again.
func TestEveryWordOfAnAnswerIsOneTokenOfTheEmbeddedModel(t *testing.T) {
	vocabulary := must.Get(spm.Load(must.Get(gguf.Parse(builtin.ModelFile()))))
	for _, topic := range must.Get(parseGrammar(grammarText)) {
		for _, word := range distinctWords(apology + topic.subject + " " +
			strings.Join(slices.Concat(topic.sentences...), " ")) {
			if tokens := vocabulary.Encode(word); len(tokens) != 2 {
				t.Errorf("%q takes %d tokens", word, len(tokens)-1)
			}
		}
	}
}

func TestTemplateRendersChatsAsInTraining(t *testing.T) {
	type message struct{ Role, Content string }
	var got strings.Builder
	err := must.Get(template.New("").Parse(chatTemplate)).Execute(&got, map[string][]message{
		"Messages": {{"system", "s"}, {"user", "u"}, {"assistant", "a"}, {"user", "v"}},
	})
	if want := "System: s\nUser: u\nAssistant: a\nUser: v\nAssistant:"; err != nil || got.String() != want {
		t.Errorf("got %q, %v", got.String(), err)
	}
}

func TestGrammarErrorsSayWhere(t *testing.T) {
	for text, want := range map[string]string{
		"? early":           "line 1",
		"= a\n| early":      "line 2",
		"= a\n\n- {b|{c}}":  "line 3",
		"= a\n? unanswered": `topic "a"`,
	} {
		if _, err := parseGrammar(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
