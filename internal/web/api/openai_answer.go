package api

import (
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

// runningCompletion is a completion whose task has been submitted.
type runningCompletion struct {
	*completion
	taskID    string
	modelName string
	// created is in Unix seconds.
	created int64
}

// complete runs a completion and writes the response, or returns the error to send in its place.
func (s *server) complete(ctx context.Context, w http.ResponseWriter, c *completion, idempotencyKey string) error {
	model, err := s.Coordinator.Model(ctx, c.order.Model)
	if err != nil {
		return err
	}

	r := runningCompletion{completion: c, modelName: model.Name, created: time.Now().Unix()}
	r.taskID, err = s.chargeAndSubmit(ctx, c.order, idempotencyKey)
	if err != nil {
		return err
	}
	if idempotencyKey == "" {
		// When this function returns, the task is still open only if the client has gone.
		defer s.Coordinator.Cancel(r.taskID)
	}

	w.Header().Set("Minerd-Task", r.taskID)
	if c.order.Stream {
		return s.streamAnswer(ctx, w, r)
	}
	return s.writeAnswer(ctx, w, r)
}

// writeAnswer waits for the verdict, and then sends the whole answer.
func (s *server) writeAnswer(ctx context.Context, w http.ResponseWriter, r runningCompletion) error {
	result, err := s.awaitVerified(ctx, r, nil)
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

// streamAnswer sends the lead miner's text as it comes. After the verdict it sends either the rest of the answer that
// passed, or an error.
func (s *server) streamAnswer(ctx context.Context, w http.ResponseWriter, r runningCompletion) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream := newEventStream(w, cancel)
	defer stream.close()

	var sent strings.Builder
	sendText := func(text string) {
		first := sent.Len() == 0
		stream.send("", r.answer(text, first, nil))
		sent.WriteString(text)
	}

	result, err := s.awaitVerified(ctx, r, sendText)
	if err == nil && !strings.HasPrefix(result.Output, sent.String()) {
		const detail = "the text streamed so far is not the answer that passed; discard it, and read the answer at "
		err = unverified(result, "stream_mismatch", detail+"/v1/tasks/"+r.taskID)
	}
	if err != nil {
		p := s.openAIProblemOf(ctx, err)
		if reported := stream.fail("", p.forOpenAI()); !reported {
			return p
		}
		return nil
	}

	// The first chunk names the role, so even an empty answer gets one.
	rest := result.Output[sent.Len():]
	if rest != "" || sent.Len() == 0 {
		sendText(rest)
	}

	last := r.answer("", false, result)
	stream.send("", last)
	if r.usage {
		last.Choices = []openAIChoice{}
		last.Usage = usageOf(result)
		stream.send("", last)
	}
	stream.write("data: [DONE]\n\n")
	return nil
}

// awaitVerified waits for a task to end, and returns its result if that holds an answer which can be vouched for.
// onText, which may be nil, gets the lead miner's text as it comes.
func (s *server) awaitVerified(
	ctx context.Context, r runningCompletion, onText func(string),
) (*coordinator.Result, error) {
	s.Coordinator.Wait(ctx, r.taskID, onText)
	result, err := s.result(ctx, r.taskID, 0)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}

	if err := r.checkResult(result); err != nil {
		p := s.openAIProblemOf(ctx, err)
		p.RefundToken = result.RefundToken
		if keyOf(ctx).Payer != "" {
			p.forbidRetry() // each retry would be another payment
		}
		return nil, p
	}
	return result, nil
}

// checkResult returns why a result cannot be given as the answer, or nil if it can.
func (r runningCompletion) checkResult(result *coordinator.Result) error {
	hasSchema := r.order.Schema != ""

	switch {
	case result.Refusal == coordinator.RefusalUnfunded:
		return fmt.Errorf("%w: %s", ledger.ErrFunds, result.Problem)

	case result.Refusal == coordinator.RefusalNoMiners:
		return fmt.Errorf("%w: %s", coordinator.ErrUnavailable, result.Problem)

	case result.Lead == "" && slices.ContainsFunc(result.Miners, refusedInput):
		p := unverified(result, "input_refused", result.Problem)
		p.Status = http.StatusBadRequest
		if hasSchema {
			p.Detail += ", or the engine cannot follow response_format, as the built-in one cannot"
		}
		return p

	case result.Verdict != task.Pass || result.Problem != "":
		detail := fmt.Sprintf("there is no verified answer; the verdict is %s: %s", result.Verdict, reasonOf(result))
		return unverified(result, "not_verified", detail)

	case hasSchema && result.Finish == inference.FinishStop && !follows(result.Output, r.order.Schema):
		return unverified(result, "schema_mismatch",
			"the answer does not follow response_format; the miners' engines cannot enforce every keyword of a schema")
	}
	return nil
}

func refusedInput(m coordinator.MinerResult) bool { return m.Failure == attest.FailureInputInvalid }

// reasonOf says in words why a task did not pass.
func reasonOf(result *coordinator.Result) string {
	if result.Problem != "" {
		return result.Problem
	}
	for _, m := range result.Miners {
		if m.Verdict != task.Pass && len(m.Reasons) > 0 {
			return verify.Explain(m.Reasons[0])
		}
	}
	return ""
}

// unverified returns the 502 for a task that ran, and whose answer cannot be given.
func unverified(result *coordinator.Result, code, detail string) *problem {
	p := newProblem(http.StatusBadGateway, detail)
	p.code = code
	p.proof = proofOf(result)

	// A task that passed has been paid for. OpenAI's clients would retry twice, and pay each time.
	if result.Verdict == task.Pass {
		p.forbidRetry()
	}
	return p
}

func proofOf(result *coordinator.Result) *verification {
	proof := &verification{
		TaskID:  result.TaskID,
		Verdict: result.Verdict,
		K:       result.Assigned,
		Case:    result.Case,
		Cost:    result.Cost,
	}
	if result.Case != "" {
		proof.Receipts = "/v1/receipts/" + result.TaskID
	}
	return proof
}

func usageOf(result *coordinator.Result) *openAIUsage {
	return &openAIUsage{
		Prompt:     result.PromptTokens,
		Completion: result.OutputTokens,
		Total:      result.PromptTokens + result.OutputTokens,
	}
}

// answer wraps a piece of text in the shape of the completion's route. The first piece names the role.
// result is nil for every piece but the last.
func (r runningCompletion) answer(text string, first bool, result *coordinator.Result) openAIAnswer {
	message := &openAIMessage{Content: text}
	if first {
		message.Role = "assistant"
	}

	a := openAIAnswer{ID: "chatcmpl-" + r.taskID, Created: r.created, Model: r.modelName}
	var choice openAIChoice
	switch {
	case !r.chat:
		a.ID = "cmpl-" + r.taskID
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
		choice.Finish = &result.Finish
		a.Proof = proofOf(result)
	}
	a.Choices = []openAIChoice{choice}
	return a
}
