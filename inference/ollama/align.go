package ollama

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
)

// sameLogprob is the most that two reports of one token's log-probability differ by rounding.
const sameLogprob = 1e-4

// align places a chunk's log-probability entries in its text, which begins at byte offset base.
//
// Entries and text do not correspond one to one. A character that spans tokens gives damaged
// entries or none, and text held back for a stop string gives entries that are cut or merged.
// So entries are matched by their bytes from both ends, and those between are left out.
func align(text string, base int, entries []api.Logprob) ([]inference.Token, error) {
	for _, e := range entries {
		if len(e.TopLogprobs) == 0 {
			return nil, fmt.Errorf("%w: a token has no alternatives, as under speculative decoding", inference.ErrUnusable)
		}
	}

	var front, back []inference.Token
	start := 0
	end := len(text)
	for len(entries) > 0 && whole(entries[0].Token) && strings.HasPrefix(text[start:], entries[0].Token) {
		front = appendToken(front, entries[0], base+start)
		start += len(entries[0].Token)
		entries = entries[1:]
	}

	for _, e := range slices.Backward(entries) {
		if !whole(e.Token) || !strings.HasSuffix(text[start:end], e.Token) {
			break
		}
		end -= len(e.Token)
		back = appendToken(back, e, base+end)
	}
	slices.Reverse(back)
	return append(front, back...), nil
}

func whole(token string) bool { return !strings.ContainsRune(token, utf8.RuneError) }

func appendToken(tokens []inference.Token, e api.Logprob, offset int) []inference.Token {
	listed := slices.ContainsFunc(e.TopLogprobs, func(t api.TokenLogprob) bool {
		return t.Token == e.Token && math.Abs(t.Logprob-e.Logprob) < sameLogprob
	})
	// A token likely enough to be listed, yet absent from the list, is several tokens under one entry.
	merged := !listed && e.Logprob >= e.TopLogprobs[len(e.TopLogprobs)-1].Logprob
	if e.Token == "" || merged {
		return tokens
	}

	token := inference.Token{Offset: offset, Length: len(e.Token), Logprob: e.Logprob}
	token.Top = make([]inference.Alternative, 0, len(e.TopLogprobs))
	for _, t := range e.TopLogprobs {
		if whole(t.Token) {
			token.Top = append(token.Top, inference.Alternative{Text: t.Token, Logprob: t.Logprob})
		}
	}
	return append(tokens, token)
}
