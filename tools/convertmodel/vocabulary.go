package main

import (
	"fmt"
	"io/fs"
)

// GGUF's codes for the types of tokens.
const (
	normalToken  int32 = 1
	controlToken int32 = 3
)

// tokenizerFile is the part of tokenizer.json that GGUF needs.
type tokenizerFile struct {
	AddedTokens []struct {
		Content string `json:"content"`
		Special bool   `json:"special"`
	} `json:"added_tokens"`
	Normalizer struct {
		Lowercase bool `json:"lowercase"`
	} `json:"normalizer"`
	Model struct {
		IDs    map[string]uint32 `json:"vocab"`
		Merges []string          `json:"merges"`
	} `json:"model"`
}

// vocabulary is a tokenizer with its tokens and their types listed by ID.
type vocabulary struct {
	tokenizerFile
	tokens []string
	types  []int32
}

// readVocabulary reads a tokenizer that must have one token for each of the model's size IDs.
func readVocabulary(folder fs.FS, size int) (*vocabulary, error) {
	v := new(vocabulary)
	if err := readJSON(folder, "tokenizer.json", &v.tokenizerFile); err != nil {
		return nil, err
	}
	if len(v.Model.IDs) != size {
		return nil, fmt.Errorf("tokenizer.json has %d tokens, but config.json says %d", len(v.Model.IDs), size)
	}

	v.tokens = make([]string, size)
	v.types = make([]int32, size)
	for token, id := range v.Model.IDs {
		if uint64(id) >= uint64(size) || v.types[id] != 0 {
			return nil, fmt.Errorf("tokenizer.json must use each ID below %d once, but has a stray %d", size, id)
		}
		v.tokens[id] = token
		v.types[id] = normalToken
	}

	for _, added := range v.AddedTokens {
		id, err := v.id(added.Content)
		if err != nil {
			return nil, err
		}
		if added.Special {
			v.types[id] = controlToken
		}
	}
	return v, nil
}

func (v *vocabulary) id(token string) (uint32, error) {
	id, found := v.Model.IDs[token]
	if !found {
		return 0, fmt.Errorf("the vocabulary in tokenizer.json lacks the token %q", token)
	}
	return id, nil
}
