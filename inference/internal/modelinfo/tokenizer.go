package modelinfo

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
)

// GGUF's codes for the types of token.
const (
	typeNormal      = 1
	typeUnknown     = 2
	typeControl     = 3
	typeUserDefined = 4
	typeUnused      = 5
	typeByte        = 6
)

const noToken = -1

var (
	// Engines stop on these control tokens even when a file's metadata does not name them.
	endLike = regexp.MustCompile(`(?i)^<.*(end|eo[stm]|return|call|/s).*>$`)
	// These close a part of a turn, not the turn.
	inner = regexp.MustCompile(`(?i)header|vision|image|audio|video|box|quad|object|tool|think`)

	byteToken = regexp.MustCompile(`^<0x([0-9A-Fa-f]{2})>$`)
)

// token is an entry of a vocabulary, as the model's files spell it.
type token struct {
	text string
	kind int
}

// Tokenizer is a model's vocabulary with the roles of its special tokens.
type Tokenizer struct {
	tokens []token
	// byteLevel says that tokens spell each byte as a printable character, as GPT-2's do. Otherwise
	// they are SentencePiece's.
	byteLevel bool
	bos       int
	addsBOS   bool
	// ends are the tokens that the files name as ending an answer, the usual one first.
	ends []int
}

func (t Tokenizer) text(id int) string {
	if id < 0 || id >= len(t.tokens) {
		return ""
	}
	return t.tokens[id].text
}

// endIDs adds to the named end tokens those that look like one.
func (t Tokenizer) endIDs() []int {
	ids := slices.Clone(t.ends)
	for id, token := range t.tokens {
		if token.kind == typeControl && endLike.MatchString(token.text) && !inner.MatchString(token.text) {
			ids = append(ids, id)
		}
	}
	return ids
}

// Describe adds the special tokens to a model whose template is already set.
func (t Tokenizer) Describe(m *inference.Model) {
	for _, id := range t.endIDs() {
		text := t.text(id)
		usable := text != "" && len(text) <= limits.StopBytes
		if usable && len(m.EndTokens) < limits.StopStrings && !slices.Contains(m.EndTokens, text) {
			m.EndTokens = append(m.EndTokens, text)
		}
	}
	for _, token := range t.tokens {
		if token.kind == typeControl && token.text != "" {
			m.ControlTokens = append(m.ControlTokens, token.text)
		}
	}

	// An engine that adds BOS itself would double one that the template also wrote.
	if t.addsBOS {
		m.Template = strings.TrimPrefix(m.Template, t.text(t.bos))
	} else {
		m.BOS = t.text(t.bos)
	}
}

// Vocabulary turns each token into the bytes that it adds to an answer.
func (t Tokenizer) Vocabulary() (*inference.Vocabulary, error) {
	if len(t.tokens) == 0 {
		return nil, fmt.Errorf("%w: the model's files list no tokens", inference.ErrUnusable)
	}

	pieces := make([]inference.Piece, len(t.tokens))
	for id, token := range t.tokens {
		pieces[id] = t.piece(token)
	}
	for _, id := range t.endIDs() {
		if id >= 0 && id < len(pieces) {
			pieces[id] = inference.Piece{Bytes: t.tokens[id].text, Kind: inference.PieceEnd}
		}
	}
	return inference.NewVocabulary(pieces), nil
}

func (t Tokenizer) piece(token token) inference.Piece {
	switch token.kind {
	case typeControl, typeUnknown:
		return inference.Piece{Bytes: token.text, Kind: inference.PieceControl}
	case typeUserDefined:
		return inference.Piece{Bytes: token.text, Kind: inference.PieceAdded}
	case typeUnused:
		return inference.Piece{}
	case typeByte:
		if match := byteToken.FindStringSubmatch(token.text); match != nil {
			value, _ := strconv.ParseUint(match[1], 16, 8) // It is two hex digits.
			return inference.Piece{Bytes: string([]byte{byte(value)}), Kind: inference.PieceByte}
		}
	}

	if t.byteLevel {
		return inference.Piece{Bytes: decodeByteLevel(token.text)}
	}
	return inference.Piece{Bytes: strings.ReplaceAll(token.text, "▁", " ")}
}

// byteOf undoes GPT-2's spelling of bytes. A printable byte stands for itself, and the others take the
// characters from U+0100 on, in order.
var byteOf = func() map[rune]byte {
	table := map[rune]byte{}
	standIn := rune(0x100)
	for b := range rune(256) {
		printable := (b >= '!' && b <= '~') || (b >= '¡' && b != 0xAD)
		if printable {
			table[b] = byte(b)
		} else {
			table[standIn] = byte(b)
			standIn++
		}
	}
	return table
}()

func decodeByteLevel(text string) string {
	var decoded strings.Builder
	for _, r := range text {
		if b, ok := byteOf[r]; ok {
			decoded.WriteByte(b)
		} else {
			decoded.WriteRune(r)
		}
	}
	return decoded.String()
}
