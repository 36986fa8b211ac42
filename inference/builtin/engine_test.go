package builtin

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

func TestModelsDescribesTheEmbeddedFile(t *testing.T) {
	got := must.Get(must.Get(New(ModelFile(), ModelFile())).Models(t.Context()))
	want := []inference.Model{{
		Family: "builtin",
		Name:   ModelName, Digest: fmt.Sprintf("sha256:%x", sha256.Sum256(ModelFile())), Context: 512,
		Template: got[0].Template, Stop: []string{"\nUser:"}, EndTokens: []string{"</s>"},
	}}
	if !reflect.DeepEqual(got, want) || !strings.Contains(got[0].Template, ".Messages") {
		t.Errorf("got %+v", got)
	}
}

func TestGenerateRefusesBadRequests(t *testing.T) {
	e := must.Get(New(ModelFile()))
	for name, change := range map[string]func(*inference.Request){
		"empty prompt":      func(r *inference.Request) { r.Prompt = "" },
		"small context":     func(r *inference.Request) { r.Context = 4 },
		"past the model's":  func(r *inference.Request) { r.Context, r.Prompt = 4096, strings.Repeat("a ", 600) },
		"largest prompt":    func(r *inference.Request) { r.Prompt = strings.Repeat("a", limits.PromptBytes) },
		"no tokens":         func(r *inference.Request) { r.MaxTokens = 0 },
		"no alternatives":   func(r *inference.Request) { r.Alternatives = 0 },
		"many alternatives": func(r *inference.Request) { r.Alternatives = 21 },
		"NaN temperature":   func(r *inference.Request) { r.Temperature = math.NaN() },
		"MinP above 1":      func(r *inference.Request) { r.MinP = 2 },
	} {
		req := request(e, chat("Hi"), 1)
		change(&req)
		if _, err := e.Generate(t.Context(), req); !errors.Is(err, inference.ErrInput) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := e.Generate(t.Context(), inference.Request{Model: ModelName}); !errors.Is(err, inference.ErrNoModel) {
		t.Errorf("a name in place of a digest: got %v", err)
	}
}

func TestEndOfSequenceIsCountedButHasNoEntry(t *testing.T) {
	e, prompt := must.Get(New(ModelFile())), demoPrompts()[0]
	full := greedy(e, prompt, 200)
	if full.Finish != inference.FinishStop || full.OutputTokens != len(full.Tokens)+1 || full.Engine != "builtin/1" {
		t.Errorf("%s after %d tokens with %d entries, by %s", full.Finish, full.OutputTokens, len(full.Tokens), full.Engine)
	}
	if cut := greedy(e, prompt, len(full.Tokens)); cut.Finish != inference.FinishLength || cut.Text != full.Text {
		t.Errorf("one token short: %s, %q", cut.Finish, cut.Text)
	}
	// Only a hot sampler passes over the end of sequence, which then shows among the alternatives.
	req := request(e, prompt+full.Text, 1)
	req.Temperature, req.TopK = 1000, 20
	for req.Seed = 1; req.Seed < 10; req.Seed++ {
		if got := run(e, req); len(got.Tokens) > 0 && got.Tokens[0].Top[0].Text == "</s>" {
			return
		}
	}
	t.Error("</s> never led the alternatives")
}

func TestCacheSavesWorkButChangesNothing(t *testing.T) {
	warm := must.Get(New(ModelFile()))
	prompt := demoPrompts()[1]
	first := greedy(warm, prompt, 10)
	if next := greedy(warm, prompt+first.Text, 1); first.CachedTokens != 0 || next.CachedTokens != next.PromptTokens-1 {
		t.Errorf("%d tokens were cached, then %d of %d", first.CachedTokens, next.CachedTokens, next.PromptTokens)
	}
	cold := must.Get(New(ModelFile()))
	rapid.Check(t, func(t *rapid.T) {
		req := request(warm, rapid.StringMatching(`(tea |sky |狐|</s>){1,6}`).Draw(t, "prompt"),
			rapid.IntRange(1, 4).Draw(t, "tokens"))
		req.Temperature, req.Seed = rapid.SampledFrom([]float64{0, 1, 5}).Draw(t, "temperature"),
			rapid.Int32Min(1).Draw(t, "seed")
		cold.models[0].idle.Store(nil)
		got, want := run(warm, req), run(cold, req)
		got.CachedTokens = 0
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestConcurrentRequestsDoNotMix(t *testing.T) {
	e := must.Get(New(ModelFile()))
	var wg sync.WaitGroup
	for _, prompt := range demoPrompts() {
		want := greedy(e, prompt, 20)
		wg.Go(func() {
			for range 3 {
				if got := greedy(e, prompt, 20); !reflect.DeepEqual(got.Tokens, want.Tokens) {
					t.Errorf("got %q, want %q", got.Text, want.Text)
				}
			}
		})
	}
	wg.Wait()
}

func TestCancellingEndsAnAnswerAndSparesTheNext(t *testing.T) {
	e := must.Get(New(ModelFile()))
	req := request(e, demoPrompts()[2], 20)
	want := run(e, req)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	pieces := 0
	req.OnText = func(string) { pieces++; cancel() }
	if _, err := e.Generate(ctx, req); !errors.Is(err, context.Canceled) || pieces != 1 {
		t.Errorf("got %v after %d pieces", err, pieces)
	}
	if got := run(e, req); !reflect.DeepEqual(got.Tokens, want.Tokens) {
		t.Errorf("got %q, want %q", got.Text, want.Text)
	}
}

func TestSeedDecidesASampledAnswer(t *testing.T) {
	e := must.Get(New(ModelFile()))
	req := request(e, demoPrompts()[2], 30)
	req.Temperature = 1
	first, again := run(e, req), run(e, req)
	req.Seed++
	if other := run(e, req); first.Text != again.Text || first.Text == other.Text {
		t.Errorf("one seed gave %q and %q, another %q", first.Text, again.Text, other.Text)
	}
	if !slices.Equal(first.Tokens[0].Top, greedy(e, req.Prompt, 1).Tokens[0].Top) {
		t.Error("temperature changed the log-probabilities")
	}
}

func BenchmarkGenerate(b *testing.B) {
	e, prompts, tokens := must.Get(New(ModelFile())), demoPrompts(), 0
	for i := 0; b.Loop(); i++ {
		tokens += greedy(e, prompts[i%len(prompts)], 200).OutputTokens
	}
	b.ReportMetric(float64(tokens)/b.Elapsed().Seconds(), "tokens/s")
}

func BenchmarkReplay(b *testing.B) {
	e, prompt := must.Get(New(ModelFile())), demoPrompts()[0]
	answer := greedy(e, prompt, 200)
	var d distance
	for b.Loop() {
		d.replay(e, prompt, answer)
	}
	b.ReportMetric(float64(d.positions)/b.Elapsed().Seconds(), "positions/s")
}
