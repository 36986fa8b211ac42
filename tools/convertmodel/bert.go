package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

// meanPooling is GGUF's code for an embedding that is the mean over all tokens.
const meanPooling uint32 = 1

type bertConfig struct {
	Layers      uint32  `json:"num_hidden_layers"`
	Heads       uint32  `json:"num_attention_heads"`
	Width       uint32  `json:"hidden_size"`
	FeedForward uint32  `json:"intermediate_size"`
	Positions   uint32  `json:"max_position_embeddings"`
	Epsilon     float32 `json:"layer_norm_eps"`
	Vocabulary  int     `json:"vocab_size"`
	TokenTypes  uint32  `json:"type_vocab_size"`
}

// bertSpecialTokens gives the token whose ID each key holds.
var bertSpecialTokens = map[string]string{
	"tokenizer.ggml.bos_token_id":       "[CLS]",
	"tokenizer.ggml.cls_token_id":       "[CLS]",
	"tokenizer.ggml.eos_token_id":       "[SEP]",
	"tokenizer.ggml.seperator_token_id": "[SEP]", // The format spells it so.
	"tokenizer.ggml.unknown_token_id":   "[UNK]",
	"tokenizer.ggml.padding_token_id":   "[PAD]",
	"tokenizer.ggml.mask_token_id":      "[MASK]",
}

func bertLayout(folder fs.FS) (layout, error) {
	var config bertConfig
	if err := readJSON(folder, "config.json", &config); err != nil {
		return layout{}, err
	}
	if err := checkLayers(config.Layers); err != nil {
		return layout{}, err
	}
	if err := checkMeanPooling(folder); err != nil {
		return layout{}, err
	}
	vocabulary, err := readVocabulary(folder, config.Vocabulary)
	if err != nil {
		return layout{}, err
	}
	if !vocabulary.Normalizer.Lowercase {
		return layout{}, errors.New("the tokenizer keeps upper case, but Ollama's does not; use an uncased model")
	}

	metadata := map[string]any{
		"general.architecture":              "bert",
		"bert.block_count":                  config.Layers,
		"bert.context_length":               config.Positions,
		"bert.embedding_length":             config.Width,
		"bert.feed_forward_length":          config.FeedForward,
		"bert.attention.head_count":         config.Heads,
		"bert.attention.layer_norm_epsilon": config.Epsilon,
		"bert.attention.causal":             false,
		"bert.pooling_type":                 meanPooling,

		"tokenizer.ggml.model":            "bert",
		"tokenizer.ggml.tokens":           markWordStarts(vocabulary),
		"tokenizer.ggml.token_type":       vocabulary.types,
		"tokenizer.ggml.token_type_count": config.TokenTypes,
	}
	for key, token := range bertSpecialTokens {
		id, err := vocabulary.id(token)
		if err != nil {
			return layout{}, err
		}
		metadata[key] = id
	}
	return layout{metadata: metadata, tensors: bertTensors(config.Layers), prefix: "bert."}, nil
}

func checkMeanPooling(folder fs.FS) error {
	var pooling struct {
		Mean bool `json:"pooling_mode_mean_tokens"`
	}
	if err := readJSON(folder, "1_Pooling/config.json", &pooling); err != nil {
		return err
	}
	if !pooling.Mean {
		return errors.New("1_Pooling/config.json does not ask for mean pooling, the only sort that can be converted")
	}
	return nil
}

// markWordStarts respells the tokens. WordPiece marks a piece that continues a word, and GGUF one that starts a word.
func markWordStarts(v *vocabulary) []string {
	tokens := make([]string, len(v.tokens))
	for id, token := range v.tokens {
		piece, continues := strings.CutPrefix(token, "##")
		if continues || v.types[id] == controlToken {
			tokens[id] = piece
		} else {
			tokens[id] = "▁" + piece
		}
	}
	return tokens
}

// bertTensors leaves out BERT's pooler, which mean pooling does not use.
func bertTensors(layers uint32) []mapping {
	tensors := []mapping{
		{"embeddings.word_embeddings.weight", "token_embd.weight", tokenEmbeddings},
		{"embeddings.position_embeddings.weight", "position_embd.weight", exact},
		{"embeddings.token_type_embeddings.weight", "token_types.weight", exact},
	}
	tensors = append(tensors, withBias("embeddings.LayerNorm", "token_embd_norm", exact)...)

	for layer := range layers {
		source := fmt.Sprintf("encoder.layer.%d.", layer)
		target := fmt.Sprintf("blk.%d.", layer)
		tensors = slices.Concat(tensors,
			withBias(source+"attention.self.query", target+"attn_q", layerMatrix),
			withBias(source+"attention.self.key", target+"attn_k", layerMatrix),
			withBias(source+"attention.self.value", target+"attn_v", layerMatrix),
			withBias(source+"attention.output.dense", target+"attn_output", layerMatrix),
			withBias(source+"attention.output.LayerNorm", target+"attn_output_norm", exact),
			withBias(source+"intermediate.dense", target+"ffn_up", layerMatrix),
			withBias(source+"output.dense", target+"ffn_down", layerMatrix),
			withBias(source+"output.LayerNorm", target+"layer_output_norm", exact),
		)
	}
	return tensors
}
