package builtin

import (
	"context"
	"math"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

// demoTopics maps each demo question to words that only an answer on its topic has.
var demoTopics = []struct{ question, words string }{
	{"Why is the sky blue?", "Blue light"},
	{"How do I make good tea?", "over the tea"},
	{"Tell me a story about a fox.", "The fox"},
	{"What does a miner do?", "signed receipt"},
	{"How do plants grow?", "Roots"},
}

func chat(question string) string { return "User: " + question + "\nAssistant:" }

func demoPrompts() []string {
	var prompts []string
	for _, topic := range demoTopics {
		prompts = append(prompts, chat(topic.question))
	}
	return prompts
}

// request asks an engine's first model for a greedy answer.
func request(e *Engine, prompt string, maxTokens int) inference.Request {
	return inference.Request{
		Model: e.models[0].info.Digest, Context: 512, Prompt: prompt, MaxTokens: maxTokens,
		TopP: 1, Seed: 1, Alternatives: maxAlternatives,
	}
}

func run(e *Engine, req inference.Request) *inference.Result {
	return must.Get(e.Generate(context.Background(), req))
}

func greedy(e *Engine, prompt string, maxTokens int) *inference.Result {
	return run(e, request(e, prompt, maxTokens))
}

// distance accumulates absolute differences in log-probability over the top five tokens.
type distance struct {
	sum       float64
	pairs     int
	positions int
}

// add compares one position. A token that got lacks counts as got's least likely one.
func (d *distance) add(want, got []inference.Alternative) {
	d.positions++
	for _, w := range want[:min(5, len(want))] {
		gap := math.Inf(1)
		for _, g := range got {
			if g.Text == w.Text { // Two tokens can share a text, such as a letter and its byte.
				gap = min(gap, math.Abs(w.Logprob-g.Logprob))
			}
		}
		if math.IsInf(gap, 1) {
			gap = math.Abs(w.Logprob - got[len(got)-1].Logprob)
		}
		d.sum, d.pairs = d.sum+gap, d.pairs+1
	}
}

// replay compares each position of an answer with what e predicts from the text before it.
func (d *distance) replay(e *Engine, prompt string, answer *inference.Result) {
	for _, token := range answer.Tokens {
		if got := greedy(e, prompt+answer.Text[:token.Offset], 1); len(got.Tokens) > 0 {
			d.add(token.Top, got.Tokens[0].Top)
		}
	}
}

func (d *distance) mean() float64 {
	if d.pairs == 0 {
		panic("no position was compared")
	}
	return d.sum / float64(d.pairs)
}
