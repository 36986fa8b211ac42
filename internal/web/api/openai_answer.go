package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// reply is a completion whose task has been submitted.
type reply struct {
	*completion
	task, model string
	created     int64
}

// complete runs a completion and answers it, or returns the error with which to answer.
func (s *server) complete(ctx context.Context, w http.ResponseWriter, c *completion, idempotencyKey string) error {
	model, err := s.Coordinator.Model(ctx, c.order.Model)
	if err != nil {
		return err
	}
	r := reply{completion: c, model: model.Name, created: time.Now().Unix()}
	if r.task, err = s.submitOnce(ctx, c.order, idempotencyKey); err != nil {
		return err
	}
	if idempotencyKey == "" {
		defer s.Coordinator.Cancel(r.task) // the task is still open only if the client has gone
	}
	w.Header().Set("Minerd-Task", r.task)
	if c.order.Stream {
		return s.stream(ctx, w, r)
	}
	result, err := s.await(ctx, r, nil)
	if err != nil {
		return err
	}
	answer := r.answer(result.Output, true, result)
	answer.Usage = usageOf(result)
	w.Header().Set("Minerd-Verdict", string(result.Verdict))
	w.Header().Set("Minerd-Receipts", answer.Proof.Receipts)
	writeJSON(w, http.StatusOK, jsonType, answer)
	return nil
}

// stream sends the lead miner's text as it comes, and then what is left of the checked answer, or an error.
func (s *server) stream(ctx context.Context, w http.ResponseWriter, r reply) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	events := newEvents(w, cancel)
	defer events.close()
	var sent strings.Builder
	send := func(text string) {
		events.send("", r.answer(text, sent.Len() == 0, nil))
		sent.WriteString(text)
	}
	result, err := s.await(ctx, r, send)
	if err == nil && !strings.HasPrefix(result.Output, sent.String()) {
		err = unverified(result, "stream_mismatch", "the text streamed so far is not the answer that passed; discard it, and read the answer at /v1/tasks/"+r.task)
	}
	if err != nil {
		if p := s.openAIProblem(ctx, err); !events.fail("", p.forOpenAI()) {
			return p
		}
		return nil
	}
	if rest := result.Output[sent.Len():]; rest != "" || sent.Len() == 0 {
		send(rest)
	}
	last := r.answer("", false, result)
	events.send("", last)
	if r.usage {
		last.Choices, last.Usage = []openAIChoice{}, usageOf(result)
		events.send("", last)
	}
	events.write("data: [DONE]\n\n")
	return nil
}

// await returns a task's result if it holds an answer that can be vouched for.
func (s *server) await(ctx context.Context, r reply, onText func(string)) (*coordinator.Result, error) {
	s.Coordinator.Wait(ctx, r.task, onText)
	result, err := s.result(ctx, r.task, Wait{})
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	if err := r.check(result); err != nil {
		p := s.openAIProblem(ctx, err)
		p.RefundToken = result.RefundToken
		if keyOf(ctx).Payer != "" {
			p.headers.Set("X-Should-Retry", "false") // each try would pay anew
		}
		return nil, p
	}
	return result, nil
}

// check returns why a result is no answer, if so.
func (r reply) check(result *coordinator.Result) error {
	switch refused := func(m coordinator.MinerResult) bool { return m.Failure == attest.FailureInputInvalid }; {
	case result.Refusal == coordinator.RefusalUnfunded:
		return fmt.Errorf("%w: %s", ledger.ErrFunds, result.Problem)
	case result.Refusal == coordinator.RefusalNoMiners:
		return fmt.Errorf("%w: %s", coordinator.ErrUnavailable, result.Problem)
	case result.Lead == "" && slices.ContainsFunc(result.Miners, refused):
		p := unverified(result, "input_refused", result.Problem)
		p.Status = http.StatusBadRequest
		if r.order.Schema != "" {
			p.Detail += ", or the engine cannot follow response_format, as the built-in one cannot"
		}
		return p
	case result.Verdict != task.Pass || result.Problem != "":
		return unverified(result, "not_verified", fmt.Sprintf("there is no verified answer; the verdict is %s: %s", result.Verdict, reasonOf(result)))
	case r.order.Schema != "" && result.Finish == inference.FinishStop && !follows(result.Output, r.order.Schema):
		return unverified(result, "schema_mismatch", "the answer does not follow response_format; the miners' engines cannot enforce every keyword of a schema")
	}
	return nil
}

func reasonOf(result *coordinator.Result) string {
	for _, m := range result.Miners {
		if result.Problem == "" && m.Verdict != task.Pass && len(m.Reasons) > 0 {
			return verify.Explain(m.Reasons[0])
		}
	}
	return result.Problem
}

func unverified(result *coordinator.Result, code, detail string) *problem {
	p := newProblem(http.StatusBadGateway, detail)
	p.code, p.proof = code, proofOf(result)
	if result.Verdict == task.Pass {
		p.headers.Set("X-Should-Retry", "false") // it has been paid for, and OpenAI's clients would pay twice more
	}
	return p
}

func proofOf(result *coordinator.Result) *verification {
	proof := &verification{TaskID: result.TaskID, Verdict: result.Verdict, K: result.Assigned, Case: result.Case, Cost: result.Cost}
	if result.Case != "" {
		proof.Receipts = "/v1/receipts/" + result.TaskID
	}
	return proof
}

func usageOf(r *coordinator.Result) *openAIUsage {
	return &openAIUsage{r.PromptTokens, r.OutputTokens, r.PromptTokens + r.OutputTokens}
}

// answer wraps a piece of text. The first piece names the role, and the last comes with the result.
func (r reply) answer(text string, first bool, result *coordinator.Result) openAIAnswer {
	a := openAIAnswer{ID: "chatcmpl-" + r.task, Created: r.created, Model: r.model, Choices: make([]openAIChoice, 1)}
	choice := &a.Choices[0]
	message := &openAIMessage{Content: text}
	if first {
		message.Role = "assistant"
	}
	switch {
	case !r.chat:
		a.ID = "cmpl-" + r.task
		a.Object = "text_completion"
		choice.Text = &text
	case r.order.Stream:
		a.Object = "chat.completion.chunk"
		choice.Delta = message
	default:
		a.Object = "chat.completion"
		choice.Message = message
	}
	if result != nil {
		choice.Finish, a.Proof = &result.Finish, proofOf(result)
	}
	return a
}
