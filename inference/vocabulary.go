package inference

import (
	"context"
	"strings"
)

// TokenID is a token's number in its model's vocabulary.
type TokenID int32

// VocabularySource is an Engine or a Scorer that can list a model's tokens.
type VocabularySource interface {
	// Vocabulary takes a Model.Digest. The result may be shared with other callers.
	Vocabulary(ctx context.Context, model string) (*Vocabulary, error)
}

// PieceKind says what a token is for.
type PieceKind uint8

// The kinds of token.
const (
	// PieceText is a word, a part of one, or a part of a character.
	PieceText PieceKind = iota
	// PieceByte is a single byte, which a SentencePiece vocabulary uses for what it has no text for.
	PieceByte
	// PieceAdded is text that the tokenizer looks for as a whole before it splits the rest, such as "<think>".
	PieceAdded
	// PieceControl is an instruction to the model, such as the start of a turn.
	PieceControl
	// PieceEnd is a control token that ends an answer.
	PieceEnd
)

// Piece is one token of a vocabulary.
type Piece struct {
	// Bytes are what the token adds to an answer, which need not be UTF-8. A control or end token has its name here.
	Bytes string
	Kind  PieceKind
}

// Special reports whether the token is a control or end token.
func (p Piece) Special() bool { return p.Kind == PieceControl || p.Kind == PieceEnd }

// Vocabulary maps a model's token IDs to bytes and back. It never changes, so it is safe for concurrent use.
type Vocabulary struct {
	pieces   []Piece
	ids      map[string]TokenID
	literals []string
}

// NewVocabulary takes the pieces in the order of their IDs, and keeps the slice.
func NewVocabulary(pieces []Piece) *Vocabulary {
	ids := make(map[string]TokenID, len(pieces))
	var literals []string
	for i, piece := range pieces {
		// A letter often has a byte token as well as its own, and a model writes its own.
		earlier, taken := ids[piece.Bytes]
		if !taken || pieces[earlier].Kind == PieceByte {
			ids[piece.Bytes] = TokenID(i)
		}
		if piece.Special() || piece.Kind == PieceAdded {
			literals = append(literals, piece.Bytes)
		}
	}
	return &Vocabulary{pieces: pieces, ids: ids, literals: literals}
}

// Len counts the tokens.
func (v *Vocabulary) Len() int { return len(v.pieces) }

// Piece returns a token, or false if the vocabulary has none with this ID.
func (v *Vocabulary) Piece(id TokenID) (Piece, bool) {
	if id < 0 || int(id) >= len(v.pieces) {
		return Piece{}, false
	}
	return v.pieces[id], true
}

// ID returns the token that has exactly these bytes. It finds the ID of an [Alternative] from its text.
func (v *Vocabulary) ID(bytes string) (TokenID, bool) {
	id, ok := v.ids[bytes]
	return id, ok
}

// Spell joins the bytes of some tokens. It returns false if one of them is not in the vocabulary.
func (v *Vocabulary) Spell(ids []TokenID) (string, bool) {
	var text strings.Builder
	for _, id := range ids {
		piece, ok := v.Piece(id)
		if !ok {
			return "", false
		}
		text.WriteString(piece.Bytes)
	}
	return text.String(), true
}

// Literals returns the bytes of the added, control and end tokens. The caller must not change them.
func (v *Vocabulary) Literals() []string { return v.literals }

// OfKind returns the IDs of the tokens of one kind, in ascending order.
func (v *Vocabulary) OfKind(kind PieceKind) []TokenID {
	var ids []TokenID
	for i, piece := range v.pieces {
		if piece.Kind == kind {
			ids = append(ids, TokenID(i))
		}
	}
	return ids
}
