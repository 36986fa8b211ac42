package llamaserver

import (
	"fmt"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/answer"
	"github.com/minerd/minerd/inference/internal/httpapi"
)

// completion is the reply to /completion, or one event of its stream.
type completion struct {
	Tokens []inference.TokenID `json:"tokens"`
	// Entries leave out each token after which a character is unfinished.
	Entries []entry `json:"completion_probabilities"`
	// Sampled counts the tokens so far.
	Sampled int  `json:"tokens_predicted"`
	Last    bool `json:"stop"`
	// StopType is "eos" or "limit".
	StopType string `json:"stop_type"`
	Timings  struct {
		Cached int `json:"cache_n"`
	} `json:"timings"`
}

type entry struct {
	candidate
	// Bytes is the text that went out with this token, which includes that of unreported tokens before it.
	Bytes []byte      `json:"bytes"`
	Top   []candidate `json:"top_logprobs"`
}

type candidate struct {
	ID      inference.TokenID `json:"id"`
	Logprob float64           `json:"logprob"`
}

// reader turns the server's reply into a result.
type reader struct {
	vocabulary *inference.Vocabulary
	builder    *answer.Builder
	// sampled counts the tokens that have been read, and cached those of the prompt that were in the cache.
	sampled, cached int
	finish          inference.Finish
	// pending is a streamed token that may turn out to be the end of sequence.
	pending *entry
}

func newReader(vocabulary *inference.Vocabulary, req inference.Request) *reader {
	return &reader{vocabulary: vocabulary, builder: answer.NewBuilder(vocabulary, req)}
}

// readWhole takes a reply that was not streamed, which names every token. Its request has no stop string.
func (r *reader) readWhole(c completion) error {
	entries := c.Entries
	for i, id := range c.Tokens {
		r.sampled++
		if c.StopType == "eos" && i == len(c.Tokens)-1 {
			break
		}

		var err error
		if len(entries) > 0 && entries[0].ID == id {
			err = r.add(entries[0])
			entries = entries[1:]
		} else {
			err = r.builder.Add(id, inference.Score{})
		}
		if err != nil {
			return err
		}
	}
	r.end(c)
	return nil
}

// readEvent takes the next event of a stream.
func (r *reader) readEvent(c completion) error {
	// Only the last event says whether the token before it ended the answer.
	if r.pending != nil && c.StopType != "eos" {
		if err := r.add(*r.pending); err != nil {
			return err
		}
	}
	r.pending = nil

	if !r.builder.Stopped() {
		if err := r.readToken(c); err != nil {
			return err
		}
	}
	if c.Last || r.builder.Stopped() {
		r.end(c)
		return httpapi.ErrDone
	}
	return nil
}

// readToken takes an event's own token, and those that the server passed over since the event before.
func (r *reader) readToken(c completion) error {
	unreported := c.Sampled - r.sampled - len(c.Entries)
	r.sampled = c.Sampled
	if len(c.Entries) == 0 {
		if unreported > 0 {
			return r.builder.AddUnnamed("")
		}
		return nil
	}

	token := c.Entries[0]
	piece, _ := r.vocabulary.Piece(token.ID) // The builder refuses an unknown one.
	if unreported > 0 {
		if err := r.builder.AddUnnamed(strings.TrimSuffix(string(token.Bytes), piece.Bytes)); err != nil {
			return err
		}
	}

	// The server gives a control token no text, and the end of sequence is one of those.
	if piece.Special() || len(token.Bytes) == 0 {
		r.pending = &token
		return nil
	}
	return r.add(token)
}

func (r *reader) add(token entry) error {
	if len(token.Top) == 0 {
		return fmt.Errorf("%w: a token has no alternatives, as under speculative decoding", inference.ErrUnusable)
	}
	score := inference.Score{Logprob: token.Logprob}
	for _, c := range token.Top {
		score.Top = append(score.Top, inference.Candidate(c))
	}
	return r.builder.Add(token.ID, score)
}

func (r *reader) end(c completion) {
	r.cached = c.Timings.Cached
	switch {
	case r.builder.Stopped() || c.StopType == "eos":
		r.finish = inference.FinishStop
	case c.StopType == "limit":
		r.finish = inference.FinishLength
	}
}

func (r *reader) result(promptTokens int, label string) (*inference.Result, error) {
	if r.finish == "" {
		return nil, fmt.Errorf("%w: the reply ended before the answer did", inference.ErrUnusable)
	}
	result := &inference.Result{
		Finish:       r.finish,
		PromptTokens: promptTokens,
		CachedTokens: r.cached,
		OutputTokens: r.sampled,
		Engine:       label,
	}
	r.builder.Finish(result)
	return result, nil
}
