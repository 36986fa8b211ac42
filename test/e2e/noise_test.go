package e2e_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/engines"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// noisePrompts gives each kind of text to each pair of engines in both directions.
const noisePrompts = 14

// measured is an engine with GPT-2 on it.
type measured struct {
	name    string
	engine  inference.Engine
	model   task.Model
	answers []*evidence.Bundle
}

func newMeasured(t *testing.T, name, url string) *measured {
	engine := must.Get(engines.Open(engines.Options{URL: url, Threads: 1}))
	described := must.Get(engine.Describe(t.Context(), "gpt2"))
	model := task.Model{Digest: described.Digest, Context: described.Context, EndTokens: described.EndTokens}
	m := &measured{name: name, engine: engine, model: model}

	sampling := task.Sampling{MaxTokens: answerTokens, TopP: 1}
	for number := range noisePrompts {
		_, text := prompt(number)
		request := miner.RequestFor(model.Digest, model.Context, task.Input{Prompt: text}, sampling, 1, nil)
		run := evidence.Run{
			Ref: task.Ref{Task: task.NewID()}, Model: model.Digest, Context: model.Context, Sampling: sampling,
		}
		m.answers = append(m.answers, must.Get(evidence.NewBundle(run, must.Get(engine.Generate(t.Context(), request)))))
	}
	return m
}

// replayedBy measures one of the engine's answers as a close replay would.
func (m *measured) replayedBy(t *testing.T, verifier *measured, number int) verify.Noise {
	engine := equivalent.Engine(verifier.engine, m.model.Digest, verifier.model.Digest)
	_, text := prompt(number)
	return must.Get(verify.Survey(task.Input{Prompt: text}, m.model, m.answers[number],
		func(r task.ReplayRequest) ([]task.Probe, error) { return replay.Run(t.Context(), engine, r) }))
}

// TestNoiseBetweenEngines prints the table of honest noise in docs/engines.md.
func TestNoiseBetweenEngines(t *testing.T) {
	if !*long {
		t.Skip("make bench-engines runs this")
	}
	all := []*measured{
		newMeasured(t, "Ollama 0.17", ollamaWithGPT2(t, testenv.Ollama(t))),
		newMeasured(t, "Ollama 0.17, no SIMD", ollamaWithGPT2(t, testenv.OtherOllama(t))),
		newMeasured(t, "Ollama 0.40", ollamaWithGPT2(t, testenv.CurrentOllama(t))),
		newMeasured(t, "llama-server", llamaServerWith(t, "gpt2-q8_0.gguf")),
		newMeasured(t, "llama-server, F16", llamaServerWith(t, "gpt2-f16.gguf")),
		newMeasured(t, "vLLM, float32", vllmWith(t, "gpt2", "float32")),
		newMeasured(t, "vLLM, bfloat16", vllmWith(t, "gpt2", "bfloat16")),
	}

	var table strings.Builder
	for i, a := range all {
		for _, b := range all[i+1:] {
			fmt.Fprintf(&table, "| %s | %s | %s |\n", a.name, b.name, noiseBetween(t, a, b))
		}
	}
	t.Logf("\n| Engine | Engine | Measured | Same text | Median | Worst | Worst gap |\n%s", &table)
}

// noiseBetween returns the cells of one row.
func noiseBetween(t *testing.T, a, b *measured) string {
	var distances []float64
	var worstGap float64
	sameText := 0
	for number := range noisePrompts {
		if a.answers[number].Output == b.answers[number].Output {
			sameText++
		}
		var noise verify.Noise
		if number < noisePrompts/2 {
			noise = a.replayedBy(t, b, number)
		} else {
			noise = b.replayedBy(t, a, number)
		}

		// A distance over fewer positions convicts nobody.
		if noise.Positions >= 4 {
			distances = append(distances, noise.Distance)
			worstGap = max(worstGap, noise.Gap)
		}
	}
	if len(distances) < noisePrompts/2 {
		t.Fatalf("only %d answers of %s and %s could be compared", len(distances), a.name, b.name)
	}

	slices.Sort(distances)
	return fmt.Sprintf("%d | %d | %.3f | %.3f | %.2f",
		len(distances), sameText, distances[len(distances)/2], slices.Max(distances), worstGap)
}
