// Package embedding makes an [inference.Embedder] of a server that embeds one text at a time.
package embedding

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/safeinput"
)

const (
	// shortestPiece is the length in bytes below which a refusal cannot be about length.
	shortestPiece = 64
	// longestPiece has no room for more special tokens than a tokenizer can take, as each has three bytes or more.
	longestPiece = 3 * safeinput.MostLiterals
)

// Embedder runs one model on a server.
type Embedder struct {
	Model inference.Model
	// Whole embeds a text, and wraps [inference.ErrInput] for one that is too long.
	Whole func(ctx context.Context, text string) ([]float32, error)
	// Unchanged fails if the server no longer has the model's weights under its name.
	Unchanged func(ctx context.Context) error
}

// Name implements [inference.Embedder].
func (e Embedder) Name() string {
	return fmt.Sprintf("%.80s@%.12s", e.Model.Name, strings.TrimPrefix(e.Model.Digest, "sha256:"))
}

// Embed implements [inference.Embedder]. It checks the weights before, so that no text goes to a model
// that has moved to the cloud, and after, so that no vector goes by the wrong name.
func (e Embedder) Embed(ctx context.Context, texts []string) ([][]float32, error) {
	if err := e.Unchanged(ctx); err != nil {
		return nil, err
	}
	vectors, err := e.embedAll(ctx, texts)
	if err != nil {
		return nil, err
	}
	if err := e.Unchanged(ctx); err != nil {
		return nil, err
	}
	return vectors, nil
}

func (e Embedder) embedAll(ctx context.Context, texts []string) ([][]float32, error) {
	vectors := make([][]float32, len(texts))
	for i, text := range texts {
		var err error
		if vectors[i], err = e.embed(ctx, text); err != nil {
			return nil, err
		}
	}
	return vectors, nil
}

func (e Embedder) embed(ctx context.Context, text string) ([]float32, error) {
	// The halves of a text that could crash or stall the tokenizer are safe sooner or later.
	if len(text) > longestPiece || safeinput.CheckPrompt(text, nil) != nil {
		return e.embedHalves(ctx, text)
	}

	vector, err := e.Whole(ctx, text)
	if errors.Is(err, inference.ErrInput) && len(text) >= shortestPiece {
		return e.embedHalves(ctx, text)
	} else if err != nil {
		return nil, err
	}

	// A vector has a cosine with itself only if it is finite and not zero.
	_, err = inference.Cosine(vector, vector)
	return vector, err
}

// embedHalves averages the halves of a text that is too long for the model.
func (e Embedder) embedHalves(ctx context.Context, text string) ([]float32, error) {
	middle := len(text) / 2
	for middle > 1 && !utf8.RuneStart(text[middle]) {
		middle--
	}
	halves, err := e.embedAll(ctx, []string{text[:middle], text[middle:]})
	if err != nil {
		return nil, err
	}

	// This fails if the two differ in length.
	if _, err := inference.Cosine(halves[0], halves[1]); err != nil {
		return nil, err
	}
	for i, v := range halves[1] {
		halves[0][i] = (halves[0][i] + v) / 2
	}
	return halves[0], nil
}
