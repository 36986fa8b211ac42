// Package answer builds a generation's result from token IDs.
//
// Engines differ in how they spell tokens, cut at stop strings and treat parts of characters. Those that
// report IDs all go through this package, so that their answers can be compared with each other's.
package answer

import (
	"fmt"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
)

// Builder gathers the tokens of one answer, without the end of sequence.
type Builder struct {
	vocabulary *inference.Vocabulary
	assembler  assembler
	ids        []inference.TokenID
	// incomplete is set once a token has come without its ID.
	incomplete bool
	stopped    bool
}

// NewBuilder applies a request's stop strings, and passes text on to its OnText.
func NewBuilder(vocabulary *inference.Vocabulary, req inference.Request) *Builder {
	return &Builder{
		vocabulary: vocabulary,
		assembler:  assembler{stops: req.Stop, onText: req.OnText},
		ids:        []inference.TokenID{},
	}
}

// Add appends a token. Its score has no Top if the engine gave no figures for it.
func (b *Builder) Add(id inference.TokenID, score inference.Score) error {
	piece, err := b.piece(id)
	if err != nil {
		return err
	}
	b.ids = append(b.ids, id)
	if len(score.Top) == 0 {
		return b.append(piece, nil)
	}

	entry := &inference.Token{Logprob: score.Logprob, Top: make([]inference.Alternative, 0, len(score.Top))}
	for _, candidate := range score.Top {
		text, err := b.piece(candidate.ID)
		if err != nil {
			return err
		}
		if whole(text) {
			entry.Top = append(entry.Top, inference.Alternative{Text: text, Logprob: candidate.Logprob})
		}
	}
	return b.append(piece, entry)
}

// AddUnnamed appends the bytes of tokens whose IDs the engine did not report.
func (b *Builder) AddUnnamed(bytes string) error {
	b.incomplete = true
	return b.append(bytes, nil)
}

// Stopped reports whether a stop string has ended the answer. Nothing may be added after that.
func (b *Builder) Stopped() bool { return b.stopped }

// Finish releases any text that was held back, and fills in a result's Text, Tokens and IDs.
func (b *Builder) Finish(result *inference.Result) {
	result.Text, result.Tokens = b.assembler.finish()
	if !b.incomplete {
		result.IDs = b.ids
	}
}

func (b *Builder) piece(id inference.TokenID) (string, error) {
	piece, ok := b.vocabulary.Piece(id)
	if !ok {
		return "", fmt.Errorf("%w: it has the token %d, but the model's files list only %d; "+
			"are they the files that the engine runs?", inference.ErrUnusable, id, b.vocabulary.Len())
	}
	return piece.Bytes, nil
}

func (b *Builder) append(bytes string, entry *inference.Token) error {
	b.stopped = b.assembler.add(bytes, entry)
	if err := limits.Check("output bytes", len(b.assembler.text), limits.OutputBytes); err != nil {
		return fmt.Errorf("%w: %w", inference.ErrUnusable, err)
	}
	return nil
}
