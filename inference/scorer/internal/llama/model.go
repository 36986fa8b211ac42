package llama

import (
	"errors"
	"fmt"
	"runtime"
	"unsafe"

	"github.com/minerd/minerd/inference"
)

// ErrWeights is wrapped when a model's files are absent, unreadable or of no use to the library.
var ErrWeights = errors.New("the scorer cannot read the model's weights")

// The bits of llama_token_attr that matter here.
const (
	attributeUnknown     = 1 << 0
	attributeControl     = 1 << 3
	attributeUserDefined = 1 << 4
	attributeByte        = 1 << 5
)

// Placement says how much of a model to load, and where.
type Placement uint8

// The placements.
const (
	// VocabularyOnly is enough to tokenize.
	VocabularyOnly Placement = iota
	OnCPU
	OnGPU
)

// Model is a loaded model. The caller must Close it.
type Model struct {
	library    *Library
	handle     uintptr
	vocabulary uintptr
}

// Shape is what decides which requests a model can take. Without the weights, only Tokens is known.
type Shape struct {
	// Tokens is the size of the vocabulary.
	Tokens int
	// Context is the longest sequence that the model was trained on.
	Context int
	// CacheBytes estimates the memory that each token of a context takes.
	CacheBytes int64
}

// Load reads a model from its GGUF files, first shard first. Their names do not matter.
func (l *Library) Load(files []string, placement Placement) (*Model, error) {
	if len(files) == 0 {
		return nil, fmt.Errorf("%w: it has no files", ErrWeights)
	}
	var pinner runtime.Pinner
	defer pinner.Unpin()

	paths := make([]uintptr, len(files))
	for i, file := range files {
		paths[i] = pin(&pinner, []byte(file+"\x00"))
	}

	params := l.modelDefaults().params
	params.vocabularyOnly = placement == VocabularyOnly
	// Repacking copies the weights. Mapped as they are, they share their pages with an engine that maps the file.
	params.repackWeights = false
	if placement != OnGPU {
		params.devices = pin(&pinner, []uintptr{0})
		params.gpuLayers = 0
	}

	l.log.take()
	handle := l.loadModel(&paths[0], uint64(len(paths)), params)
	if handle == 0 {
		return nil, l.log.failure(ErrWeights)
	}
	return &Model{library: l, handle: handle, vocabulary: l.vocabulary(handle)}, nil
}

// pin returns an address that C may use until the pinner lets go.
func pin[T any](pinner *runtime.Pinner, values []T) uintptr {
	pinner.Pin(&values[0])
	return uintptr(unsafe.Pointer(&values[0]))
}

// Close frees the model, which must have no open context.
func (m *Model) Close() { m.library.freeModel(m.handle) }

// Shape describes the model.
func (m *Model) Shape() Shape {
	l := m.library
	shape := Shape{Tokens: int(l.vocabularySize(m.vocabulary)), Context: int(l.trainedContext(m.handle))}

	// The library aborts if it is asked for the heads of a model without layers.
	layers := int64(l.layers(m.handle))
	if layers > 0 && l.heads(m.handle) > 0 {
		const keyAndValueBytes = 2 + 2
		headWidth := int64(l.width(m.handle) / l.heads(m.handle))
		shape.CacheBytes = layers * int64(l.cachedHeads(m.handle)) * headWidth * keyAndValueBytes
	}
	return shape
}

// Tokenize reads text as engines read a raw prompt: with the special tokens that the model asks to have
// added, and with the names of special tokens standing for those tokens.
func (m *Model) Tokenize(text string) ([]inference.TokenID, error) {
	terminated := []byte(text + "\x00")
	tokenize := func(tokens []inference.TokenID) int {
		first := (*int32)(&tokens[0])
		room := int32(len(tokens))
		return int(m.library.tokenize(m.vocabulary, &terminated[0], int32(len(text)), first, room, true, true))
	}

	// A negative count is the room that was needed.
	tokens := make([]inference.TokenID, len(text)+8)
	count := tokenize(tokens)
	if count < 0 && -count <= 4*len(tokens) {
		tokens = make([]inference.TokenID, -count)
		count = tokenize(tokens)
	}
	if count < 0 {
		return nil, fmt.Errorf("%w: the prompt has too many tokens", inference.ErrInput)
	}
	return tokens[:count], nil
}

// Piece describes a token, which must be in the vocabulary.
func (m *Model) Piece(id inference.TokenID) inference.Piece {
	l := m.library
	spell := func(room []byte) int {
		return int(l.tokenToPiece(m.vocabulary, int32(id), &room[0], int32(len(room)), 0, true))
	}

	// A negative length is the room that was needed.
	room := make([]byte, 64)
	length := spell(room)
	if length < 0 {
		room = make([]byte, -length)
		length = spell(room)
	}
	piece := inference.Piece{Bytes: string(room[:length])}

	attributes := l.tokenAttributes(m.vocabulary, int32(id))
	switch {
	case l.endsAnswer(m.vocabulary, int32(id)):
		piece.Kind = inference.PieceEnd
	case attributes&(attributeControl|attributeUnknown) != 0:
		piece.Kind = inference.PieceControl
	case attributes&attributeUserDefined != 0:
		piece.Kind = inference.PieceAdded
	case attributes&attributeByte != 0:
		piece.Kind = inference.PieceByte
	}
	return piece
}
