package ollama

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/llamaserver"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

// These tests run the current Ollama's real server, with a real llama-server behind it.

func digestOfFile(file []byte) string { return fmt.Sprintf("sha256:%x", sha256.Sum256(file)) }

func requestFor(file []byte) inference.Request {
	req := request()
	req.Model = digestOfFile(file)
	req.Prompt = question
	return req
}

func countInLog(server *localengine.Ollama, text string) int {
	return bytes.Count(must.Get(os.ReadFile(server.Log)), []byte(text))
}

func loads(server *localengine.Ollama) int { return countInLog(server, "starting llama-server") }

func TestModelsThatDoNotFitTogetherDoNotEvictEachOtherInAReplay(t *testing.T) {
	server := testenv.CurrentOllama(t, "OLLAMA_MAX_LOADED_MODELS=1")
	e := must.Get(New(Options{URL: server.URL}))
	files := [][]byte{builtin.ModelFile(), must.Get(gguf.Quantize(builtin.ModelFile(), "Q8_0"))}
	for i, file := range files {
		must.Do(server.Import(t.Context(), fmt.Sprint("model", i), file, ""))
	}

	var replays sync.WaitGroup
	for _, file := range files {
		replays.Go(func() {
			req := requestFor(file)
			must.Do(e.Hold(t.Context(), req.Model, func(held inference.Engine) error {
				for range 10 {
					must.Get(held.Generate(t.Context(), req))
				}
				return nil
			}))
		})
	}
	replays.Wait()

	if got := loads(server); got != 2 {
		t.Errorf("two replays loaded a model %d times", got)
	}
}

func TestTheOperatorsOwnChatsCauseNoReloads(t *testing.T) {
	server := testenv.CurrentOllama(t)
	// The larger model is not given one thread, which would be a reason to reload.
	file := must.Get(gguf.Pad(builtin.ModelFile(), 2*tinyParameters))
	must.Do(server.Import(t.Context(), "tiny", file, ""))
	e := must.Get(New(Options{URL: server.URL}))

	chat := &api.GenerateRequest{Model: "tiny", Prompt: "Hello", Options: map[string]any{"num_predict": 1}}
	req := requestFor(file)
	req.Context = 256
	req.MaxTokens = 2
	for range 3 {
		must.Do(e.client.Generate(t.Context(), chat, func(api.GenerateResponse) error { return nil }))
		must.Get(e.Generate(t.Context(), req))
	}

	if got := loads(server); got != 1 {
		t.Errorf("the model was loaded %d times", got)
	}
	if got := countInLog(server, "deprecated option"); got > 0 {
		t.Errorf("the server warned of a deprecated option %d times", got)
	}
}

// split cuts a model into two files, as llama-gguf-split does.
func split(file []byte) [][]byte {
	whole := must.Get(gguf.Parse(file))
	half := len(whole.Tensors) / 2

	var shards [][]byte
	for number, tensors := range [][]gguf.Tensor{whole.Tensors[:half], whole.Tensors[half:]} {
		metadata := map[string]any{
			"split.no": uint16(number), "split.count": uint16(2), "split.tensors.count": int32(len(whole.Tensors)),
		}
		if number == 0 {
			maps.Copy(metadata, whole.Metadata)
		}
		shards = append(shards, must.Get((&gguf.File{Metadata: metadata, Tensors: tensors}).Marshal()))
	}
	return shards
}

func TestASplitModelIsIdentifiedByAllItsFiles(t *testing.T) {
	server := testenv.CurrentOllama(t)
	e := must.Get(New(Options{URL: server.URL}))
	dir := t.TempDir()
	create := func(name string, shards [][]byte) inference.Model {
		files := map[string]string{}
		for i, shard := range shards {
			file := fmt.Sprintf("%s-%05d-of-00002.gguf", name, i+1)
			files[file] = digestOfFile(shard)
			must.Do(os.WriteFile(filepath.Join(dir, file), shard, 0o600))
			must.Do(e.client.CreateBlob(t.Context(), files[file], bytes.NewReader(shard)))
		}
		request := &api.CreateRequest{Model: name, Files: files}
		must.Do(e.client.Create(t.Context(), request, func(api.ProgressResponse) error { return nil }))
		return must.Get(e.Describe(t.Context(), name))
	}

	shards := split(builtin.ModelFile())
	original := create("real", shards)
	altered := create("altered", [][]byte{shards[0], split(must.Get(gguf.Perturb(builtin.ModelFile(), 1, 0.1)))[1]})
	if original.Digest == altered.Digest || original.Digest == digestOfFile(shards[0]) {
		t.Errorf("the digests %s and %s leave out the second file", original.Digest, altered.Digest)
	}

	for i, path := range must.Get(e.Files(t.Context(), original.Digest)) {
		if !bytes.Equal(must.Get(os.ReadFile(path)), shards[i]) {
			t.Errorf("%s is not shard %d", path, i+1)
		}
	}

	// The same files are the same model on another kind of server.
	url := testenv.LlamaServer(t, filepath.Join(dir, "real-00001-of-00002.gguf")).URL
	req := requestFor(nil)
	req.Model = original.Digest
	here := must.Get(e.Generate(t.Context(), req))
	there := must.Get(must.Get(llamaserver.New(llamaserver.Options{URL: url})).Generate(t.Context(), req))
	if here.Text == "" || here.Text != there.Text {
		t.Errorf("Ollama wrote %q, and llama-server %q", here.Text, there.Text)
	}
}

func TestAJinjaTemplateIsPassedOn(t *testing.T) {
	template := "{% for turn in messages %}" + strings.Repeat("{# like no other #}", 20) +
		"{{ turn.role }}: {{ turn.content }}\n{% endfor %}"
	model := must.Get(gguf.Parse(builtin.ModelFile()))
	model.Metadata["tokenizer.chat_template"] = template

	server := testenv.CurrentOllama(t)
	must.Do(server.Import(t.Context(), "tiny", must.Get(model.Marshal()), ""))
	got := must.Get(must.Get(New(Options{URL: server.URL})).Describe(t.Context(), "tiny"))
	if got.Template != template || got.Family != Family {
		t.Errorf("got %+v", got)
	}
}
