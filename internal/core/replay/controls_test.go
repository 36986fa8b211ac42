package replay_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// versions has one model on the Ollama that names control tokens, and on the one that hides them.
type versions struct {
	naming, hiding inference.Engine
	model          task.Model
}

func onBothVersions(t *testing.T, model *gguf.File) versions {
	file := must.Get(model.Marshal())
	open := func(server *localengine.Ollama) inference.Engine {
		must.Do(server.Import(t.Context(), "model", file, ""))
		return must.Get(ollama.New(ollama.Options{URL: server.URL}))
	}
	digest := fmt.Sprintf("sha256:%x", sha256.Sum256(file))
	return versions{
		naming: open(testenv.Ollama(t)),
		hiding: open(testenv.CurrentOllama(t)),
		model:  task.Model{Name: "model", Digest: digest, Context: 512, EndTokens: []string{"</s>"}},
	}
}

// verdict runs a task on one miner, which a newcomer's is always replayed.
func (v versions) verdict(t *testing.T, mining, verifying inference.Engine, prompt string) task.MinerOutcome {
	n := must.Get(sim.NewNetwork(1, v.model, verifying))
	id := n.Add(mining, nil)
	job := sim.Job{
		Input: task.Input{Prompt: prompt}, Sampling: task.Sampling{MaxTokens: 48, TopP: 1}, Miners: []string{id},
	}
	return simtest.Run(t, n, job).Of(id)
}

func tokenID(model *gguf.File, text string) int {
	return slices.Index(model.Metadata["tokenizer.ggml.tokens"].([]string), text)
}

// withLikelyEnd makes stories260K as confident as a chat model, and puts its end token close behind its comma.
func withLikelyEnd(t *testing.T) *gguf.File {
	model := must.Get(gguf.Parse(must.Get(os.ReadFile(testenv.Shared(t, "models", "stories-f16.gguf")))))
	embedding := model.Tensors[slices.IndexFunc(model.Tensors, func(t gguf.Tensor) bool {
		return t.Name == "token_embd.weight"
	})]
	width := embedding.Shape[0]

	weights := embedding.Floats()
	for i := range weights {
		weights[i] *= 4
	}
	comma := weights[tokenID(model, ",")*width:][:width]
	for i, weight := range comma {
		weights[tokenID(model, "</s>")*width+i] = 0.98 * weight
	}

	model.Tensors = slices.DeleteFunc(model.Tensors, func(t gguf.Tensor) bool { return t.Name == "output.weight" })
	model.Tensors = append(model.Tensors, must.Get(gguf.NewTensor("output.weight", embedding.Shape, gguf.F32, weights)))
	return model
}

func TestAnEndTokenThatOnlyOneVersionNames(t *testing.T) {
	const prompt = "Once upon a time, there was a little dog named Max."
	v := onBothVersions(t, withLikelyEnd(t))

	// distance is that of an honest answer, to a verifier that is told the answer's style or is not.
	distance := func(mining, verifying inference.Engine, told bool) float64 {
		input := task.Input{Prompt: prompt}
		sampling := task.Sampling{MaxTokens: 48, TopP: 1}
		result := must.Get(mining.Generate(t.Context(), miner.RequestFor(v.model.Digest, 512, input, sampling, 1, nil)))
		run := evidence.Run{Ref: task.Ref{Task: task.NewID()}, Model: v.model.Digest, Context: 512, Sampling: sampling}

		noise := must.Get(verify.Survey(input, v.model, must.Get(evidence.NewBundle(run, result)),
			func(r task.ReplayRequest) ([]task.Probe, error) {
				if !told {
					r.Controls = nil
				}
				return replay.Run(t.Context(), verifying, r)
			}))
		return noise.Distance
	}

	limits := verify.DefaultProfile()
	for name, pair := range map[string][2]inference.Engine{
		"the miner names it": {v.naming, v.hiding}, "the verifier names it": {v.hiding, v.naming},
	} {
		untold, told := distance(pair[0], pair[1], false), distance(pair[0], pair[1], true)
		t.Logf("%s: the distance is %.3f, and %.3f without the style", name, told, untold)
		if untold <= limits.Pass || told > limits.Pass/3 {
			t.Fail()
		}
		if got := v.verdict(t, pair[0], pair[1], prompt); got.Verdict != task.Pass {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestOneMinersStyleDoesNotSpoilAnothersAnswer(t *testing.T) {
	v := onBothVersions(t, withLikelyEnd(t))
	// The spoiler writes the right text, lists no end token, and is far enough off to be replayed closely.
	spoiler := simtest.Altered{Engine: v.naming, Alter: func(_ inference.Request, r *inference.Result) error {
		for i := range r.Tokens {
			top := slices.DeleteFunc(r.Tokens[i].Top, func(a inference.Alternative) bool { return a.Text == "</s>" })
			for rank := 1; rank < len(top); rank++ {
				top[rank].Logprob--
			}
			r.Tokens[i].Top = top
		}
		return nil
	}}

	for name, other := range map[string]inference.Engine{"a spoiler": spoiler, "the other version": v.hiding} {
		n := must.Get(sim.NewNetwork(1, v.model, v.naming))
		first, second := n.Add(other, nil), n.Add(v.naming, nil)
		result := simtest.Run(t, n, sim.Job{
			Input:    task.Input{Prompt: "She saw cats, dogs, birds"},
			Sampling: task.Sampling{MaxTokens: 8, TopP: 1},
			Miners:   []string{first, second},
			Value:    1, // so that it is replayed
		})
		if result.Of(second).Verdict != task.Pass || (result.Of(first).Verdict == task.Pass) != (name != "a spoiler") {
			t.Errorf("beside %s, which got %+v: %+v", name, result.Of(first), result.Of(second))
		}
	}
}

func TestAVerifierHidesNoOrdinaryWord(t *testing.T) {
	engine := simtest.Engine(t)
	request := task.ReplayRequest{
		Task: task.NewID(), Model: simtest.Model(t).Digest, Context: 512, Prompt: simtest.Prompts[0],
		Offsets: []int{0}, Steps: 1,
	}
	want := must.Get(replay.Run(t.Context(), engine, request))

	request.Controls = &task.ControlStyle{EndTokens: []string{want[0].Steps[0][1].Text}, Listed: []uint16{0}}
	if got := must.Get(replay.Run(t.Context(), engine, request)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestAControlTokenBeforeTheEndToken(t *testing.T) {
	// The model's answer ends with a full stop, which is made a control token.
	question := simtest.Prompts[0]
	request := miner.RequestFor(simtest.Model(t).Digest, 512, task.Input{Prompt: question},
		task.Sampling{MaxTokens: 200, TopP: 1}, 1, nil)
	answer := must.Get(simtest.Engine(t).Generate(t.Context(), request)).Text
	prompt := question + answer[:strings.LastIndex(strings.TrimSuffix(answer, "."), ". ")+1]
	prompt += " " + strings.Fields(answer[len(prompt)-len(question):])[0]

	model := must.Get(gguf.Parse(builtin.ModelFile()))
	const controlType = 3
	model.Metadata["tokenizer.ggml.token_type"].([]int32)[tokenID(model, "<0x2E>")] = controlType
	v := onBothVersions(t, model)

	request.Model = v.model.Digest
	request.Prompt = prompt
	hidden := must.Get(v.hiding.Generate(t.Context(), request))
	if strings.Contains(hidden.Text, ".") || hidden.Finish != inference.FinishStop ||
		hidden.OutputTokens != len(hidden.Tokens)+2 {
		t.Fatalf("the answer does not end in one hidden token and the end token: %q in %d", hidden.Text, hidden.OutputTokens)
	}

	for name, verifying := range map[string]inference.Engine{"hides": v.hiding, "names": v.naming} {
		if got := v.verdict(t, v.hiding, verifying, prompt); got.Verdict != task.Pass || got.Figures.UnusableProbes > 0 {
			t.Errorf("with a verifier that %s it: %+v", name, got)
		}
	}
}
