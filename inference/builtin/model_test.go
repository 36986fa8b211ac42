package builtin

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/gguf/spm"
	"github.com/minerd/minerd/internal/base/must"
)

func edited(change func(*gguf.File)) []byte {
	f := must.Get(gguf.Parse(ModelFile()))
	change(f)
	return must.Get(f.Marshal())
}

func TestNewRefusesModelsThatItWouldRunWrongly(t *testing.T) {
	set := func(key string, value any) []byte {
		return edited(func(f *gguf.File) { f.Metadata[key] = value })
	}
	bias := must.Get(gguf.NewTensor("blk.0.attn_q.bias", []int{1}, gguf.F32, []float32{1}))
	for want, file := range map[string][]byte{
		"not a GGUF file":            []byte("text"),
		`architecture is "qwen3"`:    set("general.architecture", "qwen3"),
		`"yarn" RoPE scaling`:        set("llama.rope.scaling.type", "yarn"),
		"only SentencePiece":         set("tokenizer.ggml.model", "gpt2"),
		"llama.attention.head_count": set("llama.attention.head_count", uint32(0)),
		"rms_epsilon":                set("llama.attention.layer_norm_rms_epsilon", "small"),
		"3 key heads":                set("llama.attention.head_count_kv", uint32(3)),
		"blk.3.attn_norm.weight":     set("llama.block_count", uint32(1000)),
		"of shape [64 7]":            set("llama.feed_forward_length", uint32(7)),
		`"blk.0.attn_q.bias"`:        edited(func(f *gguf.File) { f.Tensors = append(f.Tensors, bias) }),
	} {
		if _, err := New(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDamagedWeightsAreUnusable(t *testing.T) {
	e := must.Get(New(edited(func(f *gguf.File) {
		norm := &f.Tensors[1]
		*norm = must.Get(gguf.NewTensor(norm.Name, norm.Shape, gguf.F32,
			slices.Repeat([]float32{float32(math.NaN())}, norm.Len())))
	})))
	if _, err := e.Generate(t.Context(), request(e, "x", 1)); !errors.Is(err, inference.ErrUnusable) {
		t.Errorf("got %v", err)
	}
}

// smallest is a model two weights wide, so that most mutations of it land in its header.
func smallest() []byte {
	f := &gguf.File{Metadata: spm.Metadata(nil)}
	f.Metadata["general.architecture"], f.Metadata["llama.attention.layer_norm_rms_epsilon"] = "llama", float32(1e-5)
	for key, n := range map[string]uint32{
		"context_length": 64, "embedding_length": 2, "feed_forward_length": 2, "attention.head_count": 1, "block_count": 1,
	} {
		f.Metadata["llama."+key] = n
	}
	add := func(names string, shape ...int) {
		for name := range strings.FieldsSeq(names) {
			weights := make([]float32, gguf.Tensor{Shape: shape}.Len())
			for i := range weights {
				weights[i] = float32(math.Sin(float64(i + 1)))
			}
			f.Tensors = append(f.Tensors, must.Get(gguf.NewTensor(name+".weight", shape, gguf.F16, weights)))
		}
	}
	add("token_embd output", 2, 259)
	add("output_norm blk.0.attn_norm blk.0.ffn_norm", 2)
	add("blk.0.attn_q blk.0.attn_k blk.0.attn_v blk.0.attn_output blk.0.ffn_gate blk.0.ffn_up blk.0.ffn_down", 2, 2)
	return must.Get(f.Marshal())
}

func FuzzEngine(f *testing.F) {
	must.Get(New(smallest()))
	f.Add(smallest(), "狐</s> a", "b", 1.0)
	f.Fuzz(func(t *testing.T, file []byte, prompt, stop string, temperature float64) {
		e, err := New(file)
		if err != nil {
			return
		}
		req := request(e, prompt, 30)
		req.Stop, req.Temperature = []string{stop}, temperature
		result, err := e.Generate(t.Context(), req)
		if errors.Is(err, inference.ErrInput) || errors.Is(err, inference.ErrUnusable) {
			return
		}
		if err != nil || !utf8.ValidString(result.Text) {
			t.Fatalf("got %+v, %v", result, err)
		}
		end := 0
		for _, token := range result.Tokens {
			if token.Offset < end || token.Offset+token.Length > len(result.Text) || token.Logprob > 0 {
				t.Fatalf("bad entry %+v in %q", token, result.Text)
			}
			end = token.Offset + token.Length
		}
	})
}
