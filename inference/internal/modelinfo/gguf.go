// Package modelinfo reads what minerd needs to know of a model from its GGUF metadata or from a
// Hugging Face folder: its size, its vocabulary and its special tokens.
package modelinfo

import (
	"fmt"
	"reflect"

	"github.com/ollama/ollama/fs/gguf"
)

// Metadata is a GGUF file's. Its numbers and lists may have any type, as it can come through Ollama's JSON.
type Metadata map[string]any

// ReadGGUF reads the headers of a model's files. It also returns the size of all tensors, in bytes.
func ReadGGUF(paths []string) (metadata Metadata, tensorBytes uint64, err error) {
	const wholeArrays = -1
	model, err := gguf.ReadModel(paths[0], wholeArrays, paths[1:]...)
	if err != nil {
		return nil, 0, fmt.Errorf("%s is not a readable GGUF file: %w", paths[0], err)
	}
	return model.KV().Values(), model.Tensors().Size(), nil
}

// Context is the longest sequence that the model was trained on, in tokens, or 0 if that is not known.
func (m Metadata) Context() int { return m.ofArchitecture("context_length") }

// Embeds reports whether the model turns a text into one vector.
func (m Metadata) Embeds() bool { return m.ofArchitecture("pooling_type") > 0 }

// Parameters counts the weights.
func (m Metadata) Parameters() float64 {
	count, _ := number(m["general.parameter_count"])
	return count
}

// Shards counts the files that the weights are split into.
func (m Metadata) Shards() int {
	count, _ := number(m["split.count"])
	return max(1, int(count))
}

// Template is the chat template, in Jinja.
func (m Metadata) Template() string { return m.text("tokenizer.chat_template") }

// ShortContext returns the context size past which the model may encode positions in another way, or 0.
func (m Metadata) ShortContext() ShortContext {
	// YaRN and linear scaling also state an original size, but they apply whatever the context is.
	scaling := m.text(m.text("general.architecture") + ".rope.scaling.type")
	if scaling == "yarn" || scaling == "linear" {
		return 0
	}
	return ShortContext(m.ofArchitecture("rope.scaling.original_context_length"))
}

// ShortContext is the size at which a model such as Phi-3 switches to other rotary factors. The switch
// goes by the context that the engine has allocated, and it changes every log-probability.
type ShortContext int

// Alike reports whether the model computes the same under two context sizes.
func (s ShortContext) Alike(a, b int) bool { return (a > int(s)) == (b > int(s)) }

// Tokenizer reads the vocabulary. It has no tokens if the metadata came without its long lists.
func (m Metadata) Tokenizer() Tokenizer {
	t := Tokenizer{
		byteLevel: m.text("tokenizer.ggml.model") == "gpt2",
		bos:       m.tokenID("tokenizer.ggml.bos_token_id"),
	}

	// Where the file does not say, llama.cpp adds BOS for most models.
	adds, stated := m["tokenizer.ggml.add_bos_token"].(bool)
	t.addsBOS = adds || !stated

	types := list(m["tokenizer.ggml.token_type"])
	for i, value := range list(m["tokenizer.ggml.tokens"]) {
		next := token{kind: typeNormal}
		next.text, _ = value.(string)
		if i < len(types) {
			kind, _ := number(types[i])
			next.kind = int(kind)
		}
		t.tokens = append(t.tokens, next)
	}

	for _, name := range []string{"eos", "eot", "eom"} {
		t.ends = append(t.ends, m.tokenID("tokenizer.ggml."+name+"_token_id"))
	}
	t.ends = append(t.ends, integers(m["tokenizer.ggml.eos_token_ids"])...)
	return t
}

func (m Metadata) text(key string) string {
	text, _ := m[key].(string)
	return text
}

func (m Metadata) ofArchitecture(key string) int {
	value, _ := number(m[m.text("general.architecture")+"."+key])
	return int(value)
}

func (m Metadata) tokenID(key string) int {
	id, ok := number(m[key])
	if !ok {
		return noToken
	}
	return int(id)
}

func number(value any) (float64, bool) {
	switch v := reflect.ValueOf(value); {
	case v.CanInt():
		return float64(v.Int()), true
	case v.CanUint():
		return float64(v.Uint()), true
	case v.CanFloat():
		return v.Float(), true
	}
	return 0, false
}

// list returns the items of a slice of any type.
func list(value any) []any {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Slice {
		return nil
	}
	items := make([]any, v.Len())
	for i := range items {
		items[i] = v.Index(i).Interface()
	}
	return items
}

// integers reads one number or a list of them.
func integers(value any) []int {
	var all []int
	for _, item := range append(list(value), value) {
		if n, ok := number(item); ok {
			all = append(all, int(n))
		}
	}
	return all
}
