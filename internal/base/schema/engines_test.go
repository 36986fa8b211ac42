package schema

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/gowebpki/jcs"

	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

var (
	engineCount = flag.Int("schemas", 15, "how many generated schemas each engine gets")
	firstSeed   = flag.Uint64("seed", 1, "the seed of the first generated schema")
	engineModel = flag.String("model", "", "a GGUF file in $MINERD_TEST_MODELS, such as gpt2-q8_0.gguf")
	tokenCount  = flag.Int("tokens", 96, "the longest answer")
	withCostly  = flag.Bool("costly", false, "also send the schemas that are at the limits")
)

// stallTime tells an engine that hangs from a machine that is busy.
const stallTime = time.Minute

// engine is a real server, which is asked without minerd's adapters.
type engine struct {
	*localengine.Server
	route string
	// request returns the body that asks for an answer to a schema.
	request func(schema json.RawMessage, seed int) map[string]any
}

const prompt = `Lily said, "Hi." Tom wrote it down in JSON: `

// temperature is high, so that answers reach the corners of their grammars.
const temperature = 1.5

func weights(t *testing.T) string {
	if *engineModel != "" {
		return testenv.Model(t, *engineModel)
	}
	return testenv.Shared(t, "models", "stories-q8_0.gguf")
}

func ollama(t *testing.T, server *localengine.Ollama) engine {
	must.Do(server.Import(t.Context(), "model", must.Get(os.ReadFile(weights(t))), ""))
	return engine{server.Server, "/api/generate", func(schema json.RawMessage, seed int) map[string]any {
		options := map[string]any{
			"num_predict": *tokenCount, "num_ctx": 512, "num_thread": 1, "seed": seed, "temperature": temperature,
		}
		return map[string]any{
			"model": "model", "prompt": prompt, "raw": true, "stream": false, "format": schema, "options": options,
		}
	}}
}

func llamaServer(t *testing.T) engine {
	server := testenv.LlamaServer(t, weights(t), "--ctx-size", "512")
	return engine{server, "/completion", func(schema json.RawMessage, seed int) map[string]any {
		return map[string]any{
			"prompt": prompt, "n_predict": *tokenCount, "seed": seed, "temperature": temperature, "json_schema": schema,
		}
	}}
}

const vllmRoute = "/v1/completions"

func vllm(t *testing.T) engine {
	server := testenv.VLLM(t, testenv.Model(t, "gpt2"))
	return engine{server, vllmRoute, func(schema json.RawMessage, seed int) map[string]any {
		return map[string]any{
			"prompt": prompt, "max_tokens": *tokenCount, "seed": seed, "temperature": temperature,
			"structured_outputs": map[string]any{"json": schema},
		}
	}}
}

// answer returns the text that the engine writes, and whether it came to its end.
func (e engine) answer(ctx context.Context, schema string, seed int) (text string, finished bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, stallTime)
	defer cancel()
	body := must.Get(json.Marshal(e.request(json.RawMessage(schema), seed)))
	request := must.Get(http.NewRequestWithContext(ctx, http.MethodPost, e.URL+e.route, bytes.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")

	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", false, err
	}
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	if err != nil {
		return "", false, err
	}

	// Each engine fills its own members.
	var reply struct {
		Response   string
		DoneReason string `json:"done_reason"`
		Content    string
		StopType   string `json:"stop_type"`
		Choices    []struct {
			Text         string
			FinishReason string `json:"finish_reason"`
		}
	}
	if response.StatusCode != http.StatusOK || json.Unmarshal(body, &reply) != nil {
		return "", false, fmt.Errorf("%s: %.500s", response.Status, body)
	}
	if len(reply.Choices) > 0 {
		return reply.Choices[0].Text, reply.Choices[0].FinishReason == "stop", nil
	}
	if reply.DoneReason+reply.StopType == "" && !endsInRepeats(reply.Response) {
		return "", false, fmt.Errorf("the answer broke off: %.500s", body)
	}
	return reply.Response + reply.Content, reply.DoneReason == "stop" || reply.StopType == "eos", nil
}

// endsInRepeats reports whether Ollama has cut an answer off, as it does after 30 like tokens.
func endsInRepeats(text string) bool {
	const repeats = 30
	if len(text)-len(strings.TrimRight(text, " \t\n")) >= repeats {
		return true
	}
	text = strings.Join(strings.Fields(text), "")
	for size := 1; size*repeats <= len(text); size++ {
		if strings.HasSuffix(text, strings.Repeat(text[len(text)-size:], repeats)) {
			return true
		}
	}
	return false
}

func TestEnginesTakeReducedSchemas(t *testing.T) {
	t.Run("ollama", func(t *testing.T) { fuzzEngine(t, ollama(t, testenv.Ollama(t))) })
	t.Run("go-runner", func(t *testing.T) { fuzzEngine(t, ollama(t, testenv.Ollama(t, "OLLAMA_NEW_ENGINE=1"))) })
	t.Run("current", func(t *testing.T) { fuzzEngine(t, ollama(t, testenv.CurrentOllama(t))) })
	t.Run("llama-server", func(t *testing.T) { fuzzEngine(t, llamaServer(t)) })
	t.Run("vllm", func(t *testing.T) { fuzzEngine(t, vllm(t)) })
}

// engineSchemas returns reduced schemas by name.
func engineSchemas() (names []string, schemas map[string]string) {
	schemas = map[string]string{}
	fixed := []map[string]string{clientSchemas()}
	if *withCostly {
		fixed = append(fixed, costlySchemas())
	}
	for _, set := range fixed {
		for name, source := range set {
			names = append(names, name)
			schemas[name] = must.Get(Reduce(source))
		}
	}
	slices.Sort(names)

	total := len(names) + *engineCount
	for seed := *firstSeed; len(names) < total; seed++ {
		if reduced, err := Reduce(generate(seed)); err == nil {
			name := fmt.Sprint("seed ", seed)
			names = append(names, name)
			schemas[name] = reduced
		}
	}
	return names, schemas
}

func fuzzEngine(t *testing.T, e engine) {
	names, schemas := engineSchemas()
	took := map[string]time.Duration{}
	checked := 0
	for i, name := range names {
		start := time.Now()
		text, finished, err := e.answer(t.Context(), schemas[name], i+1)
		took[name] = time.Since(start).Round(time.Millisecond)
		if !e.Running() {
			t.Fatalf("%s ended the server: %.2000s", name, schemas[name])
		}
		if err != nil {
			t.Errorf("%s: %v: %.2000s", name, err, schemas[name])
		}
		if !finished || beyondGrammar(text) {
			continue
		}

		checked++
		err = validate(schemas[name], text)
		if err != nil && e.route == vllmRoute && strings.Contains(err.Error(), "in string literal") {
			continue // xgrammar allows raw control characters in a string that has a length.
		}
		if err != nil {
			t.Errorf("%s: %q does not fit %.2000s: %v", name, text, schemas[name], err)
		}
	}

	if checked == 0 {
		t.Error("no answer came to its end")
	}
	slices.SortFunc(names, func(a, b string) int { return int(took[b] - took[a]) })
	t.Logf("%d schemas, %d answers checked; the median took %v", len(names), checked, took[names[len(names)/2]])
	for _, name := range names[:5] {
		t.Logf("%s took %v", name, took[name])
	}
}

// beyondGrammar reports whether an answer has a fault that no grammar prevents: a name given twice, half of a surrogate
// pair, a number out of range, or bytes that are not UTF-8.
func beyondGrammar(text string) bool {
	_, err := jcs.Transform([]byte("[" + text + "]"))
	return json.Valid([]byte(text)) && (err != nil || strings.ContainsRune(text, utf8.RuneError))
}

func TestTheSchemaThatEndsOllamaIsDefused(t *testing.T) {
	const source = `{"type":"object","properties":{"a":{"type":"string","pattern":"^(?:ab)+$"}},"required":["a"]}`
	e := ollama(t, testenv.Ollama(t))

	text, _, err := e.answer(t.Context(), must.Get(Reduce(source)), 1)
	if err != nil || !strings.Contains(text, `"ab`) {
		t.Fatalf("the reduced schema gave %q, %v", text, err)
	}

	if _, _, err := e.answer(t.Context(), source, 1); err == nil {
		t.Fatal("Ollama now takes the schema as it is")
	}
	if log := must.Get(os.ReadFile(e.Log)); !bytes.Contains(log, []byte("schema_to_grammar")) {
		t.Errorf("the server did not crash in its converter; its log ends:\n%s", log[max(0, len(log)-2000):])
	}
}
