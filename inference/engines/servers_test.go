package engines_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/engines"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

// server is one kind of real server with GPT-2 on it, in its most exact form.
type server struct {
	product, family string
	// weights is the file that the digest should be that of.
	weights string
	// namesParts says that it reports the IDs of tokens that are parts of characters.
	namesParts bool
	start      func(t *testing.T) (url string)
}

func startOllama(t *testing.T, ollama *localengine.Ollama) string {
	must.Do(ollama.Import(t.Context(), "gpt2", must.Get(os.ReadFile(testenv.Model(t, "gpt2-f16.gguf"))), ""))
	return ollama.URL
}

var servers = []server{
	{"Ollama", "ollama-classic", "gpt2-f16.gguf", false, func(t *testing.T) string {
		return startOllama(t, testenv.Ollama(t))
	}},
	{"Ollama", "ollama", "gpt2-f16.gguf", false, func(t *testing.T) string {
		return startOllama(t, testenv.CurrentOllama(t))
	}},
	{"llama-server", "llama-server", "gpt2-f16.gguf", true, func(t *testing.T) string {
		// None of these defaults may change an answer.
		flags := []string{"--alias", "gpt2", "--repeat-penalty", "3", "--temp", "2", "--logit-bias", "262-100"}
		url := testenv.LlamaServer(t, testenv.Model(t, "gpt2-f16.gguf"), append(flags, "--api-key", "hunter2")...).URL
		return strings.Replace(url, "://", "://:hunter2@", 1)
	}},
	{"vLLM", "vllm", "gpt2/model.safetensors", true, func(t *testing.T) string {
		return testenv.VLLM(t, testenv.Model(t, "gpt2"), "--dtype", "float32").URL + "/v1"
	}},
}

// session is a server under test.
type session struct {
	server
	engine *engines.Engine
	digest string
}

func (s session) request(prompt string) inference.Request {
	return inference.Request{
		Model: s.digest, Context: 1024, Prompt: prompt, MaxTokens: 8, TopP: 1, Seed: 1, Alternatives: 10,
	}
}

func (s session) generate(t *testing.T, req inference.Request) *inference.Result {
	t.Helper()
	result, err := s.engine.Generate(t.Context(), req)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryServerKeepsTheContract(t *testing.T) {
	if testing.Short() {
		t.Skip("runs GPT-2 on each kind of server")
	}
	for _, kind := range servers {
		t.Run(kind.family, func(t *testing.T) {
			engine := must.Get(engines.Open(engines.Options{URL: kind.start(t), Threads: 1}))
			digest := fmt.Sprintf("sha256:%x", sha256.Sum256(must.Get(os.ReadFile(testenv.Model(t, kind.weights)))))
			s := session{server: kind, engine: engine, digest: digest}

			t.Run("describes", s.testDescribe)
			t.Run("spells tokens", s.testVocabulary)
			t.Run("matches transformers", s.testLogprobs)
			t.Run("streams", s.testStream)
			t.Run("stops", s.testStops)
			t.Run("ends", s.testEnd)
			t.Run("splits characters", s.testSplitCharacters)
			t.Run("samples by seed", s.testSeed)
			t.Run("follows a schema", s.testSchema)
			t.Run("keeps to the context", s.testContext)
			t.Run("survives odd values", s.testOddValues)
			t.Run("scores", s.testScore)
		})
	}
}

func (s session) testDescribe(t *testing.T) {
	m := must.Get(s.engine.Describe(t.Context(), "gpt2"))
	if m.Digest != s.digest || m.Family != s.family || m.Context != 1024 || m.Template != "" ||
		!slices.Equal(m.EndTokens, []string{"<|endoftext|>"}) {
		t.Errorf("got %+v", m)
	}
	if s.engine.Product() != s.product || strings.Contains(s.engine.URL(), "hunter2") {
		t.Errorf("recognised as %s at %s", s.engine.Product(), s.engine.URL())
	}

	if _, err := s.engine.Describe(t.Context(), "llama3"); !errors.Is(err, inference.ErrNoModel) {
		t.Errorf("another name: %v", err)
	}
	other := s.request("Hello")
	other.Model = "sha256:" + strings.Repeat("0", 64)
	if _, err := s.engine.Generate(t.Context(), other); !errors.Is(err, inference.ErrNoModel) {
		t.Errorf("other weights: %v", err)
	}
}

func tokenIDs(numbers []int32) []inference.TokenID {
	var ids []inference.TokenID
	for _, number := range numbers {
		ids = append(ids, inference.TokenID(number))
	}
	return ids
}

func (s session) testVocabulary(t *testing.T) {
	vocabulary := must.Get(s.engine.Vocabulary(t.Context(), s.digest))
	if vocabulary.Len() != 50257 || !slices.Equal(vocabulary.OfKind(inference.PieceEnd), []inference.TokenID{50256}) {
		t.Errorf("%d tokens, of which %v end an answer", vocabulary.Len(), vocabulary.OfKind(inference.PieceEnd))
	}
	for _, c := range testenv.Transformers(t).Cases["gpt2"] {
		if got, _ := vocabulary.Spell(tokenIDs(c.AnswerIDs)); got != c.Answer {
			t.Errorf("%s is spelt %q", c.Name, got)
		}
	}
}

func (s session) testLogprobs(t *testing.T) {
	c := testenv.Transformers(t).Cases["gpt2"][0]
	want := c.Tokens[0].Top[0]
	result := s.generate(t, s.request(c.Prompt))

	if len(result.IDs) != 8 || result.IDs[0] != inference.TokenID(want.ID) ||
		math.Abs(result.Tokens[0].Logprob-want.Logprob) > 0.02 {
		t.Errorf("got %v with %+v, want %+v first", result.IDs, result.Tokens[0], want)
	}
	if result.PromptTokens != len(c.PromptIDs) || result.OutputTokens != 8 || result.Finish != inference.FinishLength {
		t.Errorf("got %+v", result)
	}
	for _, token := range result.Tokens {
		if token.Top[0].Text != result.Text[token.Offset:][:token.Length] {
			t.Errorf("%+v is not the likeliest token in %q", token, result.Text)
		}
	}
}

const counting = "One, two, three, four, five, six,"

// bothWays generates an answer whole and streamed, checks that the two agree, and returns them.
func (s session) bothWays(t *testing.T, req inference.Request) (whole, streamed *inference.Result) {
	t.Helper()
	whole = s.generate(t, req)

	var pieces []string
	req.OnText = func(piece string) { pieces = append(pieces, piece) }
	streamed = s.generate(t, req)
	if strings.Join(pieces, "") != whole.Text || streamed.Text != whole.Text || streamed.Finish != whole.Finish ||
		streamed.OutputTokens != whole.OutputTokens || len(streamed.Tokens) != len(whole.Tokens) {
		t.Errorf("streamed %q as %+v, and gave %+v whole", pieces, streamed, whole)
	}
	return whole, streamed
}

func (s session) testStream(t *testing.T) {
	whole, streamed := s.bothWays(t, s.request(counting))
	if whole.Text != " seven, eight, nine, ten," || len(whole.IDs) != 8 || !slices.Equal(whole.IDs, streamed.IDs) {
		t.Errorf("got %q as %v, and streamed %v", whole.Text, whole.IDs, streamed.IDs)
	}
}

func (s session) testStops(t *testing.T) {
	req := s.request(counting)
	req.Stop = []string{"never", " nine"}
	whole, _ := s.bothWays(t, req)

	// The end of " seven" might have begun "never". The current Ollama holds such text back, and then has
	// no entry for it or for the token that releases it.
	entries := 4
	if s.family == "ollama" {
		entries = 2
	}
	if whole.Text != " seven, eight," || whole.Finish != inference.FinishStop || len(whole.Tokens) != entries ||
		whole.OutputTokens != 5 {
		t.Errorf("got %+v", whole)
	}
}

func (s session) testEnd(t *testing.T) {
	req := s.request(counting)
	req.Schema = `{"const":7}`
	req.MaxTokens = 40
	whole, _ := s.bothWays(t, req)
	if strings.TrimSpace(whole.Text) != "7" || whole.Finish != inference.FinishStop ||
		len(whole.IDs) != whole.OutputTokens-1 {
		t.Errorf("got %+v", whole)
	}
}

func (s session) testSplitCharacters(t *testing.T) {
	req := s.request("a 🦊 a 🦊 a 🦊 a 🦊 a 🦊 a")
	whole, _ := s.bothWays(t, req)
	if whole.Text != " 🦊 a 🦊 a" || len(whole.Tokens) != 2 {
		t.Errorf("got %+v", whole)
	}

	spelt, _ := must.Get(s.engine.Vocabulary(t.Context(), s.digest)).Spell(whole.IDs)
	if s.namesParts && spelt != whole.Text || !s.namesParts && whole.IDs != nil {
		t.Errorf("the IDs %v spell %q", whole.IDs, spelt)
	}
}

func (s session) testSeed(t *testing.T) {
	sample := func(seed int32) string {
		req := s.request("My favourite thing is")
		req.Temperature = 1
		req.TopK = 40
		req.Seed = seed
		return s.generate(t, req).Text
	}
	if first := sample(1); sample(1) != first || sample(2) == first {
		t.Error("the seed does not decide the text")
	}
}

func (s session) testSchema(t *testing.T) {
	// Passed on as it is, this pattern ends Ollama 0.17.
	req := s.request("JSON: ")
	req.Schema = `{"type":"object","properties":{"a":{"type":"string","pattern":"^(?:ab){2}$"}},"required":["a"],` +
		`"additionalProperties":false}`
	req.MaxTokens = 60
	result := s.generate(t, req)
	if got := strings.Join(strings.Fields(result.Text), ""); got != `{"a":"abab"}` {
		t.Errorf("got %q", result.Text)
	}
}

func (s session) testContext(t *testing.T) {
	req := s.request(counting)
	req.Context = 16
	req.MaxTokens = 100
	result := s.generate(t, req)
	if result.PromptTokens+result.OutputTokens != 16 || result.Finish != inference.FinishLength {
		t.Errorf("got %+v", result)
	}

	for _, req.MaxTokens = range []int{1, 100} {
		req.Prompt = counting + counting
		if _, err := s.engine.Generate(t.Context(), req); !errors.Is(err, inference.ErrInput) {
			t.Errorf("too long a prompt for %d tokens: %v", req.MaxTokens, err)
		}
	}
}

func (s session) testOddValues(t *testing.T) {
	// Each of these leaves one token to choose from.
	for name, change := range map[string]func(*inference.Request){
		"a tiny temperature": func(r *inference.Request) { r.Temperature = 1e-45 },
		"top_p 0":            func(r *inference.Request) { r.TopP = 0 },
		"a tiny top_p":       func(r *inference.Request) { r.TopP = 1e-30 },
		"min_p 1":            func(r *inference.Request) { r.MinP, r.TopK = 1, 1<<20 },
	} {
		req := s.request(counting)
		req.Temperature = 1
		req.MaxTokens = 2
		change(&req)
		if got := s.generate(t, req).Text; got != " seven," {
			t.Errorf("%s: got %q", name, got)
		}
	}

	flood := s.request(strings.Repeat("<|endoftext|>", 60_000))
	if _, err := s.engine.Generate(t.Context(), flood); !errors.Is(err, inference.ErrInput) ||
		!strings.Contains(err.Error(), "special tokens") {
		t.Errorf("a flood of special tokens: %v", err)
	}
}

// The tokenizer of gpt-oss overflows its stack on a long word.
func TestALongWordDoesNotEndAServer(t *testing.T) {
	model := must.Get(gguf.Parse(must.Get(os.ReadFile(testenv.Model(t, "distilgpt2-q8_0.gguf")))))
	model.Metadata["tokenizer.ggml.pre"] = "gpt-4o"
	path := filepath.Join(t.TempDir(), "model.gguf")
	must.Do(os.WriteFile(path, must.Get(model.Marshal()), 0o600))

	engine := must.Get(engines.Open(engines.Options{URL: testenv.LlamaServer(t, path).URL}))
	s := session{engine: engine, digest: must.Get(engine.Models(t.Context()))[0].Digest}
	for _, unit := range []string{"a", "\n", "!", "\n/", "한"} {
		// The first is the longest run that is passed on. It is too long for the context.
		for _, length := range []int{4096, 100_000} {
			req := s.request(strings.Repeat(unit, length/utf8.RuneCountInString(unit)))
			req.Context = 16
			if _, err := engine.Generate(t.Context(), req); !errors.Is(err, inference.ErrInput) {
				t.Fatalf("%d of %q: %v", length, unit, err)
			}
		}
	}
	s.generate(t, s.request("Still there?"))
}

func (s session) testScore(t *testing.T) {
	var worst float64
	for _, c := range testenv.Transformers(t).Cases["gpt2"] {
		prompt, err := s.engine.Tokenize(t.Context(), s.digest, c.Prompt)
		if s.family != "vllm" {
			if !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("a server that cannot score says %v", err)
			}
			return
		}
		if !slices.Equal(prompt, tokenIDs(c.PromptIDs)) {
			t.Fatalf("%s: the prompt is %v: %v", c.Name, prompt, err)
		}

		request := inference.ScoreRequest{Model: s.digest, Prompt: prompt, Answer: tokenIDs(c.AnswerIDs), Alternatives: 5}
		for i, score := range must.Get(s.engine.Score(t.Context(), request)) {
			worst = max(worst, math.Abs(score.Logprob-c.Tokens[i].Logprob))
			for rank, want := range c.Tokens[i].Top {
				worst = max(worst, math.Abs(score.Top[rank].Logprob-want.Logprob))
			}
		}
	}

	t.Logf("the scores differ from those of transformers by %.4f at most", worst)
	if worst > 0.01 {
		t.Fail()
	}
}
