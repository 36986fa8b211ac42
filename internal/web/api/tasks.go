package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// TaskRequest asks for one verified generation. The public package client has a copy, which a test keeps in step.
type TaskRequest struct {
	Model       string         `json:"model,omitempty" doc:"A name or weights digest. Optional if the network has one model."`
	Prompt      string         `json:"prompt,omitempty" doc:"One user message, or with raw the whole prompt."`
	Messages    []chat.Message `json:"messages,omitempty" doc:"A conversation, in place of prompt."`
	Raw         bool           `json:"raw,omitempty" doc:"Send prompt without the chat template."`
	K           int            `json:"k,omitempty" doc:"How many miners run the task. By default 3, or as many as there are."`
	MaxTokens   int            `json:"max_tokens,omitempty" doc:"The longest answer. By default 1024."`
	Temperature float64        `json:"temperature,omitempty" doc:"From 0, the default, to 2."`
	TopK        int            `json:"top_k,omitempty"`
	TopP        *float64       `json:"top_p,omitempty"`
	MinP        float64        `json:"min_p,omitempty"`
	Stop        []string       `json:"stop,omitempty"`
	Tier        task.Tier      `json:"tier,omitempty" enum:"MICRO,MEDIUM,HIGH,CRITICAL" doc:"More verification than the task's value needs."`
	Privacy     string         `json:"privacy,omitempty" enum:"hash-only,encrypted,public" doc:"Who can read the prompt and the answers afterwards: auditors, only a dispute's panel, or anyone."`
}

// privacies leaves out "hash-only", which is the zero value.
var privacies = map[string]task.Privacy{"encrypted": task.PrivacyEncrypted, "public": task.PrivacyPublic}

// Wait is the query parameter of routes that can hold back their response until the work is done.
type Wait struct {
	Wait int `query:"wait" minimum:"0" maximum:"300" doc:"Seconds to wait for the end."`
}

func (w Wait) duration() time.Duration { return time.Duration(w.Wait) * time.Second }

// Idempotent is the header that makes a request safe to repeat.
type Idempotent struct {
	Key string `header:"Idempotency-Key" maxLength:"255" doc:"Repeating a request with its key returns the same work and starts none."`
}

type submitTaskInput struct {
	Wait
	Idempotent
	Body TaskRequest
}

type submitTaskOutput struct {
	Status   int
	Location string `header:"Location"`
	Body     *coordinator.Result
}

type getTaskInput struct {
	ID string `path:"id"`
	Wait
}

type cancelTaskInput struct {
	ID string `path:"id"`
}

func (s *server) taskRoutes() {
	route(s, ScopeInfer, huma.Operation{
		OperationID:   "submit-task",
		Method:        http.MethodPost,
		Path:          "/v1/tasks",
		Summary:       "Run a verified generation",
		Description:   "The task is on disk when the answer comes: 200 if it is done, else 202.",
		DefaultStatus: http.StatusAccepted,
		Errors:        []int{http.StatusPaymentRequired, http.StatusServiceUnavailable},
		Responses: map[string]*huma.Response{
			"200": {Description: "Done", Content: content[coordinator.Result](s, jsonType)},
		},
	}, s.submitTask)

	route(s, anyScope, huma.Operation{
		OperationID: "get-task",
		Method:      http.MethodGet,
		Path:        "/v1/tasks/{id}",
		Summary:     "Read one of this key's tasks",
		Errors:      []int{http.StatusNotFound},
	}, s.getTask)

	route(s, anyScope, huma.Operation{
		OperationID: "cancel-task",
		Method:      http.MethodDelete,
		Path:        "/v1/tasks/{id}",
		Summary:     "Cancel one of this key's tasks",
		Description: "It frees the miners that have not answered yet, and changes nothing about a task that is done.",
		Errors:      []int{http.StatusNotFound},
	}, s.cancelTask)

	route(s, anyScope, huma.Operation{
		OperationID: "get-trust",
		Method:      http.MethodGet,
		Path:        "/v1/trust",
		Summary:     "Read the keys that sign this network's receipts",
	}, s.getTrust)
}

func (s *server) submitTask(ctx context.Context, in *submitTaskInput) (*submitTaskOutput, error) {
	order, err := orderOf(ctx, in.Body)
	if err != nil {
		return nil, err
	}
	id, err := s.chargeAndSubmit(ctx, order, in.Key)
	if err != nil {
		return nil, err
	}

	result, err := s.result(ctx, id, in.duration())
	if err != nil {
		return nil, err
	}

	out := &submitTaskOutput{Status: http.StatusAccepted, Location: "/v1/tasks/" + id, Body: result}
	if result.Status == coordinator.StatusDone {
		out.Status = http.StatusOK
	}
	return out, nil
}

func (s *server) getTask(ctx context.Context, in *getTaskInput) (*body[*coordinator.Result], error) {
	result, err := s.result(ctx, in.ID, in.duration())
	return &body[*coordinator.Result]{result}, err
}

func (s *server) cancelTask(ctx context.Context, in *cancelTaskInput) (*struct{}, error) {
	// Reading the task fails unless it is this key's own.
	if _, err := s.result(ctx, in.ID, 0); err != nil {
		return nil, err
	}
	s.Coordinator.Cancel(in.ID)
	return nil, nil
}

func (s *server) getTrust(ctx context.Context, _ *struct{}) (*body[*attest.Trust], error) {
	trust, err := s.Store.Trust(ctx, []string{s.Self.ID()}, nil)
	return &body[*attest.Trust]{trust}, err
}

// newOrder begins an order that belongs to the caller's key, and keeps to that key's bounds.
func newOrder(ctx context.Context) coordinator.Order {
	key := keyOf(ctx)
	return coordinator.Order{Owner: key.ID, MinK: key.MinK, MaxK: key.MaxK, Priced: key.Payer != ""}
}

func orderOf(ctx context.Context, r TaskRequest) (coordinator.Order, error) {
	order := newOrder(ctx)
	order.Model = r.Model
	order.Stop = r.Stop
	order.K = r.K
	order.Tier = r.Tier
	order.Privacy = privacies[r.Privacy]
	order.Sampling = task.Sampling{
		MaxTokens:   r.MaxTokens,
		Temperature: r.Temperature,
		TopK:        r.TopK,
		TopP:        orDefault(r.TopP, 1),
		MinP:        r.MinP,
	}

	input := validation.JobInput{Prompt: r.Prompt, Messages: r.Messages, Raw: r.Raw}
	if ok := input.Apply(&order); !ok {
		return order, newProblem(http.StatusUnprocessableEntity, "give either a prompt, which may be raw, or messages")
	}
	return order, nil
}

// chargeAndSubmit submits an order, with a payment if one is needed, and returns the task's ID.
func (s *server) chargeAndSubmit(ctx context.Context, order coordinator.Order, idempotencyKey string) (string, error) {
	var id string
	err := s.charge(ctx, idempotencyKey, func(key store.Key, idempotencyKey string, _ *attest.Settlement) (err error) {
		order.Owner = key.ID
		id, err = s.submitOnce(ctx, order, idempotencyKey)
		return err
	})
	return id, err
}

// submitOnce submits an order. If the same order came before under the same idempotency key, submitOnce returns the
// earlier task's ID instead. The idempotency key may be empty.
func (s *server) submitOnce(ctx context.Context, order coordinator.Order, idempotencyKey string) (string, error) {
	if idempotencyKey == "" {
		return s.Coordinator.Submit(ctx, order)
	}

	keyHash := s.Self.Derive("idempotency key", order.Owner, idempotencyKey)
	orderHash := s.Self.Derive("order", order)
	id, err := s.Store.TaskID(ctx, keyHash, orderHash, time.Now())
	if errors.Is(err, store.ErrNotFound) {
		return "", newProblem(http.StatusUnprocessableEntity,
			"this idempotency key was used for a different request; use a new one")
	}
	if err != nil {
		return "", fmt.Errorf("%w: it cannot be stored: %w", coordinator.ErrUnavailable, err)
	}

	order.ID = id
	return s.Coordinator.Submit(ctx, order)
}

// result returns one of the caller's tasks. If the task is not done, result first waits for it, up to wait.
func (s *server) result(ctx context.Context, id string, wait time.Duration) (*coordinator.Result, error) {
	result, err := s.Coordinator.Result(ctx, keyOf(ctx).ID, id)
	if err != nil {
		return nil, err
	}
	if result.Status == coordinator.StatusDone || wait == 0 {
		s.addRefundToken(ctx, result)
		return result, nil
	}

	limited, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	s.Coordinator.Wait(limited, id, nil)
	return s.result(ctx, id, 0)
}
