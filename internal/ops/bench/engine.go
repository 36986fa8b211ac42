package bench

import (
	"context"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
)

// The models of the stand-in engine.
const (
	instant = "instant"
	// waiting takes a second for answerTokens.
	waiting = "waiting"
	// unused is served by bystanders, and gets no task.
	unused = "unused"
)

const (
	answerTokens = 64
	tokenBytes   = 4
	contextSize  = 1 << 19
)

func digestOf(model string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(model))) }

// engine is a stand-in that lists the named models and computes next to nothing. Each token is a function of the text
// so far, so its answers stand up to a replay.
type engine []string

func (e engine) Models(context.Context) (models []inference.Model, _ error) {
	for _, name := range e {
		models = append(models, inference.Model{Name: name, Digest: digestOf(name), Context: contextSize})
	}
	return models, nil
}

var vocabulary = func() (words []string) {
	for i := range 26 * 26 {
		words = append(words, string([]byte{' ', byte('a' + i/26), 'o', byte('a' + i%26)}))
	}
	return words
}()

var waitingDigest = digestOf(waiting)

func (engine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	began := time.Now()
	state := crc32.ChecksumIEEE([]byte(req.Prompt))
	result := &inference.Result{
		Finish:       inference.FinishLength,
		PromptTokens: len(req.Prompt)/tokenBytes + 1,
		OutputTokens: req.MaxTokens,
		Engine:       "stand-in/1",
		Tokens:       make([]inference.Token, req.MaxTokens),
	}
	alternatives := make([]inference.Alternative, req.MaxTokens*req.Alternatives) // one allocation for all tokens
	tops := slices.Collect(slices.Chunk(alternatives, req.Alternatives))

	var text strings.Builder
	for i, top := range tops {
		if req.Model == waitingDigest {
			due := began.Add(time.Duration(i+1) * time.Second / answerTokens)
			if !routine.Sleep(ctx, time.Until(due)) {
				return nil, ctx.Err()
			}
		}

		for rank := range top {
			top[rank].Text = vocabulary[(int(state>>8)+rank)%len(vocabulary)]
			top[rank].Logprob = -0.5 - float64(state%256)/512 - 1.5*float64(rank)
		}
		result.Tokens[i] = inference.Token{Offset: text.Len(), Length: tokenBytes, Logprob: top[0].Logprob, Top: top}
		text.WriteString(top[0].Text)
		state = crc32.Update(state, crc32.IEEETable, []byte(top[0].Text))
		if req.OnText != nil {
			req.OnText(top[0].Text)
		}
	}

	result.Text = text.String()
	return result, nil
}
