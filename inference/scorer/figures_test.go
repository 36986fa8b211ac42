package scorer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/testenv"
)

func tokenIDs(ids []int32) []inference.TokenID {
	tokens := make([]inference.TokenID, len(ids))
	for i, id := range ids {
		tokens[i] = inference.TokenID(id)
	}
	return tokens
}

// With -v, this prints the figures of docs/scorer.md.
func TestScoresMatchTransformers(t *testing.T) {
	reference := testenv.Transformers(t)
	for _, model := range []struct {
		file, name, other string
		// limit is on the mean distance. It only guards against regressions: it was set above what was measured.
		limit float64
	}{
		{"gpt2-f16.gguf", "gpt2", "distilgpt2", 0.01},
		{"gpt2-q8_0.gguf", "gpt2", "distilgpt2", 0.33},
		{"gpt2-q4_0.gguf", "gpt2", "distilgpt2", 0.55},
		{"distilgpt2-q8_0.gguf", "distilgpt2", "gpt2", 0.23},
	} {
		t.Run(model.file, func(t *testing.T) {
			s, digest := openFile(t, Options{}, testenv.Model(t, model.file))
			var own, other distances
			sameBest := 0
			for i, c := range reference.Cases[model.name] {
				scores := score(t, s, inference.ScoreRequest{
					Model: digest, Prompt: tokenIDs(c.PromptIDs), Answer: tokenIDs(c.AnswerIDs), Alternatives: 5,
				})
				for position, got := range scores {
					own.add(got.Logprob, c.Tokens[position].Logprob)
					other.add(got.Logprob, reference.Cases[model.other][i].Tokens[position].Logprob)
					if int32(got.Top[0].ID) == c.Tokens[position].Top[0].ID {
						sameBest++
					}
				}
			}

			t.Logf("%s; the same likeliest token at %d; mean from %s %.4f", own, sameBest, model.other, other.mean())
			if own.mean() > model.limit || own.mean() > other.mean() || sameBest < len(own)*2/3 {
				t.Errorf("too far from transformers: the mean may be %g", model.limit)
			}
		})
	}
}

func TestTokensMatchTransformers(t *testing.T) {
	s, digest := openFile(t, Options{}, testenv.Model(t, "gpt2-q4_0.gguf"))
	vocabulary, err := s.Vocabulary(t.Context(), digest)
	check(t, err)

	const endOfText = 50256
	texts := map[string][]int32{"a<|endoftext|>": {64, endOfText}}
	for _, c := range testenv.Transformers(t).Cases["gpt2"] {
		texts[c.Prompt] = c.PromptIDs
		texts[c.Answer] = c.AnswerIDs
	}
	for text, want := range texts {
		got, err := s.Tokenize(t.Context(), digest, text)
		check(t, err)
		spelled, _ := vocabulary.Spell(got)
		if !slices.Equal(got, tokenIDs(want)) || spelled != text {
			t.Errorf("%q became %v, which spells %q; want %v", text, got, spelled, want)
		}
	}
	if ends := vocabulary.OfKind(inference.PieceEnd); !slices.Equal(ends, []inference.TokenID{endOfText}) {
		t.Errorf("the end tokens are %v", ends)
	}
}

// compareWithEngine scores answers that an engine writes. They stop at the first token that it leaves out.
func compareWithEngine(t testing.TB, engine inference.Engine, s *Scorer, digest string) distances {
	t.Helper()
	vocabulary, err := s.Vocabulary(t.Context(), digest)
	check(t, err)

	var apart distances
	for _, text := range []string{"Once upon a time", "The little dog saw a", "One day, <s>Lily said"} {
		result, err := engine.Generate(t.Context(), inference.Request{
			Model: digest, Context: 256, Prompt: text, MaxTokens: 40,
			Temperature: 0.8, TopK: 40, TopP: 1, Seed: 1, Alternatives: 1,
		})
		check(t, err)
		prompt, err := s.Tokenize(t.Context(), digest, text)
		check(t, err)
		if len(prompt) != result.PromptTokens {
			t.Errorf("%q is %d tokens, and %d to the engine", text, len(prompt), result.PromptTokens)
		}

		var answer []inference.TokenID
		end := 0
		for _, token := range result.Tokens {
			id, known := vocabulary.ID(result.Text[token.Offset : token.Offset+token.Length])
			if !known || token.Offset != end {
				break
			}
			answer = append(answer, id)
			end += token.Length
		}
		request := inference.ScoreRequest{Model: digest, Prompt: prompt, Answer: answer, Alternatives: 1}
		for i, got := range score(t, s, request) {
			apart.add(got.Logprob, result.Tokens[i].Logprob)
		}
	}
	t.Log(apart)
	return apart
}

func TestScoresMatchTheBuiltInEngine(t *testing.T) {
	for _, name := range []string{"tiny", "stories-f16.gguf", "stories-q8_0.gguf", "stories-q4_0.gguf"} {
		t.Run(name, func(t *testing.T) {
			file := builtin.ModelFile()
			if name != "tiny" {
				var err error
				file, err = os.ReadFile(testenv.Shared(t, "models", name))
				check(t, err)
			}
			engine, err := builtin.New(file)
			check(t, err)

			s, digest := openFile(t, Options{}, writeFile(t, name, file))
			if apart := compareWithEngine(t, engine, s, digest); apart.mean() > 0.05 {
				t.Error("too far from the engine")
			}
		})
	}
}

func TestVocabularyMatchesTheBuiltInEngines(t *testing.T) {
	engine, err := builtin.New(builtin.ModelFile())
	check(t, err)
	s, digest := openFile(t, Options{}, tinyFile(t))
	want, err := engine.Vocabulary(t.Context(), digest)
	check(t, err)
	got, err := s.Vocabulary(t.Context(), digest)
	check(t, err)

	for id := range inference.TokenID(max(got.Len(), want.Len())) {
		gotPiece, _ := got.Piece(id)
		wantPiece, _ := want.Piece(id)
		if gotPiece != wantPiece {
			t.Errorf("token %d is %+v; want %+v", id, gotPiece, wantPiece)
		}
	}
}

// ollamaWith starts an Ollama that holds one model, and returns that model's digest.
func ollamaWith(tb testing.TB, name string) (*ollama.Engine, string) {
	tb.Helper()
	file, err := os.ReadFile(testenv.Model(tb, name+".gguf"))
	check(tb, err)
	server := testenv.Ollama(tb)
	check(tb, server.Import(tb.Context(), name, file, ""))

	engine, err := ollama.New(ollama.Options{URL: server.URL, Threads: 1})
	check(tb, err)
	models, err := engine.Models(tb.Context())
	check(tb, err)
	return engine, models[0].Digest
}

func TestScoresOllamasBlob(t *testing.T) {
	engine, digest := ollamaWith(t, "distilgpt2-q8_0")
	if apart := compareWithEngine(t, engine, open(t, Options{Source: engine}), digest); apart.mean() > 0.2 {
		t.Error("too far from Ollama")
	}

	// With Ollama's folder, the scorer needs no word from Ollama.
	blobs, err := engine.Files(t.Context(), digest)
	check(t, err)
	score(t, open(t, Options{Models: filepath.Dir(filepath.Dir(blobs[0]))}), shortRequest(digest))
}

// Where the prompt ends decides how a pass is cut into batches, and must not decide a token's score.
func TestScoresDoNotDependOnBatches(t *testing.T) {
	model, err := gguf.Parse(builtin.ModelFile())
	check(t, err)
	model.Metadata["llama.context_length"] = uint32(4096)
	file, err := model.Marshal()
	check(t, err)

	s, digest := openFile(t, Options{}, writeFile(t, "long.gguf", file))
	tokens, err := s.Tokenize(t.Context(), digest, strings.Repeat("The miners read one answer after another. ", 70))
	check(t, err)
	if len(tokens) < 560 {
		t.Fatalf("%d tokens do not fill a batch of the prompt", len(tokens))
	}

	const early, late = 400, 530
	cut := func(at int) []inference.Score {
		request := inference.ScoreRequest{Model: digest, Prompt: tokens[:at], Answer: tokens[at:], Alternatives: 1}
		return score(t, s, request)
	}
	longer := cut(early)
	var apart distances
	for i, got := range cut(late) {
		apart.add(got.Logprob, longer[late-early+i].Logprob)
	}
	if apart.mean() > 0.02 {
		t.Error(apart)
	}
}

func TestAnyTextSpellsItselfBack(t *testing.T) {
	s, digest := openFile(t, Options{}, testenv.Model(t, "distilgpt2-q8_0.gguf"))
	vocabulary, err := s.Vocabulary(t.Context(), digest)
	check(t, err)

	// One endless word is the hardest case for a tokenizer that merges pairs.
	for _, character := range []string{"a", " ", "7", "한"} {
		text := strings.Repeat(character, 100_000)
		tokens, err := s.Tokenize(t.Context(), digest, text)
		if spelled, _ := vocabulary.Spell(tokens); err != nil || spelled != text {
			t.Errorf("a run of %q did not come back: %v", character, err)
		}
	}

	rapid.Check(t, func(r *rapid.T) {
		text := rapid.String().Draw(r, "text")
		tokens, err := s.Tokenize(t.Context(), digest, text)
		if spelled, _ := vocabulary.Spell(tokens); err != nil || spelled != text {
			r.Fatalf("%q came back as %q, %v", text, spelled, err)
		}
	})
}

// BenchmarkNoise reports how far the scorer is from Ollama when both run the same file.
func BenchmarkNoise(b *testing.B) {
	for _, name := range []string{"gpt2-f16", "gpt2-q8_0", "gpt2-q4_0"} {
		b.Run(name, func(b *testing.B) {
			engine, digest := ollamaWith(b, name)
			s := open(b, Options{Source: engine})
			for b.Loop() {
				apart := compareWithEngine(b, engine, s, digest)
				b.ReportMetric(apart.mean(), "mean-nats")
				b.ReportMetric(slices.Max(apart), "worst-nats")
			}
		})
	}
}
