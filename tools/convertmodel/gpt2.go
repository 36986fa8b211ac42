package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
)

type gpt2Config struct {
	Layers      uint32  `json:"n_layer"`
	Heads       uint32  `json:"n_head"`
	Width       uint32  `json:"n_embd"`
	FeedForward uint32  `json:"n_inner"`
	Positions   uint32  `json:"n_positions"`
	Epsilon     float32 `json:"layer_norm_epsilon"`
	Vocabulary  int     `json:"vocab_size"`
	StartToken  uint32  `json:"bos_token_id"`
	EndToken    uint32  `json:"eos_token_id"`
}

func gpt2Layout(folder fs.FS) (layout, error) {
	var config gpt2Config
	if err := readJSON(folder, "config.json", &config); err != nil {
		return layout{}, err
	}
	if err := checkLayers(config.Layers); err != nil {
		return layout{}, err
	}
	vocabulary, err := readVocabulary(folder, config.Vocabulary)
	if err != nil {
		return layout{}, err
	}

	metadata := map[string]any{
		"general.architecture":              "gpt2",
		"gpt2.block_count":                  config.Layers,
		"gpt2.context_length":               config.Positions,
		"gpt2.embedding_length":             config.Width,
		"gpt2.feed_forward_length":          cmp.Or(config.FeedForward, 4*config.Width),
		"gpt2.attention.head_count":         config.Heads,
		"gpt2.attention.head_count_kv":      config.Heads,
		"gpt2.attention.layer_norm_epsilon": config.Epsilon,

		"tokenizer.ggml.model":         "gpt2",
		"tokenizer.ggml.pre":           "gpt-2",
		"tokenizer.ggml.tokens":        vocabulary.tokens,
		"tokenizer.ggml.token_type":    vocabulary.types,
		"tokenizer.ggml.merges":        vocabulary.Model.Merges,
		"tokenizer.ggml.bos_token_id":  config.StartToken,
		"tokenizer.ggml.eos_token_id":  config.EndToken,
		"tokenizer.ggml.add_bos_token": false,
	}
	return layout{metadata: metadata, tensors: gpt2Tensors(config.Layers), prefix: "transformer."}, nil
}

// gpt2Tensors lists no output matrix. GPT-2 uses its token embeddings for that, and so does llama.cpp without one.
func gpt2Tensors(layers uint32) []mapping {
	tensors := []mapping{
		{"wte.weight", "token_embd.weight", tokenEmbeddings},
		{"wpe.weight", "position_embd.weight", exact},
	}

	for layer := range layers {
		source := fmt.Sprintf("h.%d.", layer)
		target := fmt.Sprintf("blk.%d.", layer)
		tensors = slices.Concat(tensors,
			withBias(source+"ln_1", target+"attn_norm", exact),
			withBias(source+"attn.c_attn", target+"attn_qkv", transposedMatrix),
			withBias(source+"attn.c_proj", target+"attn_output", transposedMatrix),
			withBias(source+"ln_2", target+"ffn_norm", exact),
			withBias(source+"mlp.c_fc", target+"ffn_up", transposedMatrix),
			withBias(source+"mlp.c_proj", target+"ffn_down", transposedMatrix),
		)
	}
	return append(tensors, withBias("ln_f", "output_norm", exact)...)
}
