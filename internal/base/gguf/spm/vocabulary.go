// Package spm is the SentencePiece tokenizer of a GGUF file. It splits text exactly as llama.cpp does.
package spm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/base/gguf"
)

// Space stands for a space inside a piece.
const Space = "▁"

// The metadata keys that describe a vocabulary.
const (
	modelKey  = "tokenizer.ggml.model"
	piecesKey = "tokenizer.ggml.tokens"
	scoresKey = "tokenizer.ggml.scores"
	typesKey  = "tokenizer.ggml.token_type"
	bosKey    = "tokenizer.ggml.bos_token_id"
	eosKey    = "tokenizer.ggml.eos_token_id"
)

// The format's codes for the types of tokens.
const (
	typeNormal      = 1
	typeUnknown     = 2
	typeControl     = 3
	typeUserDefined = 4
	typeByte        = 6
)

// Vocabulary converts between text and token ids. It is safe for concurrent use.
type Vocabulary struct {
	// EOS is the token that ends a sequence.
	EOS int

	bos                      int
	addBOS, addEOS, addSpace bool
	ids                      map[string]int
	scores                   []float32
	texts                    []string
	bytes                    [256]int
	specials                 []int // longest text first
	longest                  int   // bytes in the longest piece
}

// Metadata describes a vocabulary of three special tokens, 256 bytes and the given pieces, for a GGUF
// file. Pieces that come first are merged first.
func Metadata(pieces []string) map[string]any {
	all := []string{"<unk>", "<s>", "</s>"}
	types := []int32{typeUnknown, typeControl, typeControl}
	for b := range 256 {
		all = append(all, bytePiece(b))
		types = append(types, typeByte)
	}

	scores := make([]float32, len(all))
	for rank, piece := range pieces {
		all = append(all, piece)
		types = append(types, typeNormal)
		scores = append(scores, float32(-rank))
	}

	return map[string]any{
		modelKey: "llama", piecesKey: all, scoresKey: scores, typesKey: types, bosKey: uint32(1), eosKey: uint32(2),
	}
}

// Load reads the vocabulary in a file's metadata.
func Load(f *gguf.File) (*Vocabulary, error) {
	if model := gguf.GetOr(f, modelKey, ""); model != "llama" {
		return nil, fmt.Errorf(`the tokenizer is %.64q; only SentencePiece ("llama") is supported`, model)
	}

	pieces := gguf.GetOr[[]string](f, piecesKey, nil)
	types := gguf.GetOr[[]int32](f, typesKey, nil)
	v := &Vocabulary{
		EOS:      int(gguf.GetOr[uint32](f, eosKey, 2)),
		bos:      int(gguf.GetOr[uint32](f, bosKey, 1)),
		addBOS:   gguf.GetOr(f, "tokenizer.ggml.add_bos_token", true),
		addEOS:   gguf.GetOr(f, "tokenizer.ggml.add_eos_token", false),
		addSpace: gguf.GetOr(f, "tokenizer.ggml.add_space_prefix", true),
		ids:      make(map[string]int, len(pieces)),
		scores:   gguf.GetOr[[]float32](f, scoresKey, nil),
		texts:    make([]string, len(pieces)),
	}

	if len(types) != len(pieces) || len(v.scores) != len(pieces) {
		return nil, fmt.Errorf("the vocabulary has %d tokens but %d scores and %d types",
			len(pieces), len(v.scores), len(types))
	}
	if min(v.bos, v.EOS) < 0 || max(v.bos, v.EOS) >= len(pieces) {
		return nil, fmt.Errorf("BOS %d or EOS %d is outside the vocabulary of %d tokens", v.bos, v.EOS, len(pieces))
	}

	if err := v.indexPieces(pieces, types); err != nil {
		return nil, err
	}
	if err := v.indexBytes(); err != nil {
		return nil, err
	}
	return v, nil
}

// indexPieces records the id and the text of each piece, and lists the special tokens.
func (v *Vocabulary) indexPieces(pieces []string, types []int32) error {
	for id, piece := range pieces {
		if piece == "" {
			return fmt.Errorf("token %d of the vocabulary is empty", id)
		}
		v.ids[piece] = id
		v.longest = max(v.longest, len(piece))

		switch types[id] {
		case typeNormal:
			v.texts[id] = strings.ReplaceAll(piece, Space, " ")
		case typeUnknown, typeControl, typeUserDefined:
			v.texts[id] = piece
			v.specials = append(v.specials, id)
		}
	}

	slices.SortStableFunc(v.specials, func(a, b int) int { return cmp.Compare(len(pieces[b]), len(pieces[a])) })
	return nil
}

// indexBytes finds the token of each byte.
func (v *Vocabulary) indexBytes() error {
	for b := range v.bytes {
		id, ok := v.ids[bytePiece(b)]
		if !ok {
			return fmt.Errorf("the vocabulary lacks %s; it needs a token for every byte", bytePiece(b))
		}
		v.bytes[b] = id
		v.texts[id] = string([]byte{byte(b)})
	}
	return nil
}

// Len counts the tokens.
func (v *Vocabulary) Len() int { return len(v.texts) }

// Text returns what a token adds to the output. A byte token may add only part of a character.
func (v *Vocabulary) Text(id int) string { return v.texts[id] }

// MinTokens is a lower bound on len(Encode(text)) that takes constant time.
func (v *Vocabulary) MinTokens(text string) int { return len(text) / v.longest }

func bytePiece(b int) string { return fmt.Sprintf("<0x%02X>", b) }
