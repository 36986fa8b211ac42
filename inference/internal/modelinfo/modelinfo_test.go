package modelinfo

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

const sentencePieceFile = `{
	"model": {"byte_fallback": true, "vocab": {"<s>": 0, "</s>": 1, "<0x61>": 2, "a": 3, "▁cat": 4}},
	"added_tokens": [
		{"id": 0, "content": "<s>", "special": true},
		{"id": 1, "content": "</s>", "special": true},
		{"id": 5, "content": "<think>"}
	],
	"post_processor": {"single": [{"SpecialToken": {"id": "<s>"}}]}
}`

func folderWith(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		must.Do(os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func TestAFolderWithSentencePiece(t *testing.T) {
	folder := must.Get(ReadFolder(folderWith(t, map[string]string{
		"config.json": `{"architectures": ["LlamaForCausalLM"], "max_position_embeddings": 64, "vocab_size": 7,
			"bos_token_id": 0, "eos_token_id": [1]}`,
		"tokenizer.json":        sentencePieceFile,
		"tokenizer_config.json": `{"chat_template": [{"name": "default", "template": "<s>{% x %}"}, {"name": "tool_use"}]}`,
	})))
	got := inference.Model{Template: folder.Template, Context: folder.Context}
	folder.Tokenizer.Describe(&got)
	want := inference.Model{
		Context: 64, Template: "{% x %}", EndTokens: []string{"</s>"}, ControlTokens: []string{"<s>", "</s>"},
	}
	if !reflect.DeepEqual(got, want) || folder.Embeds {
		t.Errorf("got %+v", got)
	}

	vocabulary := must.Get(folder.Tokenizer.Vocabulary())
	spelt, _ := vocabulary.Spell([]inference.TokenID{2, 3, 4, 5, 6})
	letter, _ := vocabulary.ID("a")
	if spelt != "aa cat<think>" || letter != 3 || vocabulary.Len() != 7 {
		t.Errorf("spelt %q; the letter is token %d of %d", spelt, letter, vocabulary.Len())
	}
}

func TestWeightsInFollowsTheIndex(t *testing.T) {
	dir := folderWith(t, map[string]string{
		"a.safetensors": "", "b.safetensors": "", "consolidated.safetensors": "",
		"model.safetensors.index.json": `{"weight_map": {"x": "a.safetensors", "y": "b.safetensors", "z": "../key"}}`,
	})
	want := []string{filepath.Join(dir, "a.safetensors"), filepath.Join(dir, "b.safetensors")}
	if got := must.Get(WeightsIn(dir)); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if _, err := WeightsIn(folderWith(t, map[string]string{"pytorch_model.bin": ""})); err == nil {
		t.Error("a folder without safetensors has weights")
	}
}

func TestGPT2HasOneVocabularyInBothFormats(t *testing.T) {
	metadata, _, err := ReadGGUF([]string{testenv.Model(t, "gpt2-q4_0.gguf")})
	must.Do(err)
	folder := must.Get(ReadFolder(testenv.Model(t, "gpt2")))
	if !reflect.DeepEqual(must.Get(metadata.Tokenizer().Vocabulary()), must.Get(folder.Tokenizer.Vocabulary())) {
		t.Error("the two differ")
	}
	if folder.Embeds || metadata.Embeds() || !must.Get(ReadFolder(testenv.Model(t, "all-minilm"))).Embeds {
		t.Error("the embedding model is not told from the text model")
	}
}

// checkTokenizer fails unless every token can be found again by its bytes.
func checkTokenizer(t *testing.T, tokenizer Tokenizer) {
	tokenizer.Describe(&inference.Model{})
	vocabulary, err := tokenizer.Vocabulary()
	if err != nil {
		return
	}
	for id := range inference.TokenID(min(vocabulary.Len(), 100)) {
		piece, _ := vocabulary.Piece(id)
		found, _ := vocabulary.ID(piece.Bytes)
		if again, _ := vocabulary.Piece(found); again.Bytes != piece.Bytes {
			t.Errorf("%q is found as %q", piece.Bytes, again.Bytes)
		}
	}
}

func FuzzTokenizerFile(f *testing.F) {
	f.Add([]byte(sentencePieceFile))
	f.Add([]byte(`{"model": {"vocab": {"Ġa": -1, "Ċ": 9}}, "decoder": {"type": "ByteLevel"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if tokenizer, err := parseTokenizer(data, 0); err == nil {
			checkTokenizer(t, tokenizer)
		}
	})
}

func FuzzMetadata(f *testing.F) {
	f.Add([]byte(`{"tokenizer.ggml.model": "gpt2", "tokenizer.ggml.tokens": ["Ġa", "<0xFF>", "<|end|>"],
		"tokenizer.ggml.token_type": [1, 6, 3], "tokenizer.ggml.eos_token_ids": [2, 9, -1]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var metadata Metadata
		if json.Unmarshal(data, &metadata) == nil {
			checkTokenizer(t, metadata.Tokenizer())
		}
	})
}
