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

// TaskRequest asks for one verified generation.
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

var privacies = map[string]task.Privacy{"encrypted": task.PrivacyEncrypted, "public": task.PrivacyPublic}

// Wait is the query parameter of routes that can hold their answer until the work is done.
type Wait struct {
	Wait int `query:"wait" minimum:"0" maximum:"300" doc:"Seconds to wait for the end."`
}

func (w Wait) patience() time.Duration { return time.Duration(w.Wait) * time.Second }

// Idempotent is the header that makes a request safe to repeat.
type Idempotent struct {
	Key string `header:"Idempotency-Key" maxLength:"255" doc:"Repeating a request with its key returns the same work and starts none."`
}

type taskResponse struct {
	Status   int
	Location string `header:"Location"`
	Body     *coordinator.Result
}

func (s *server) taskRoutes() {
	route(s, ScopeInfer, huma.Operation{
		OperationID: "submit-task", Method: http.MethodPost, Path: "/v1/tasks", DefaultStatus: http.StatusAccepted,
		Summary: "Run a verified generation", Description: "The task is on disk when the answer comes: 200 if it is done, else 202.",
		Errors:    []int{http.StatusPaymentRequired, http.StatusServiceUnavailable},
		Responses: map[string]*huma.Response{"200": {Description: "Done", Content: content[coordinator.Result](s, jsonType)}},
	}, func(ctx context.Context, in *struct {
		Wait
		Idempotent
		Body TaskRequest
	}) (*taskResponse, error) {
		id, err := s.submit(ctx, in.Body, in.Key)
		if err != nil {
			return nil, err
		}
		result, err := s.result(ctx, id, in.Wait)
		if err != nil {
			return nil, err
		}
		out := &taskResponse{Status: http.StatusAccepted, Location: "/v1/tasks/" + id, Body: result}
		if result.Status == coordinator.StatusDone {
			out.Status = http.StatusOK
		}
		return out, nil
	})
	route(s, anyScope, huma.Operation{
		OperationID: "get-task", Method: http.MethodGet, Path: "/v1/tasks/{id}", Summary: "Read one of this key's tasks",
		Errors: []int{http.StatusNotFound},
	}, func(ctx context.Context, in *struct {
		ID string `path:"id"`
		Wait
	}) (*body[*coordinator.Result], error) {
		result, err := s.result(ctx, in.ID, in.Wait)
		return &body[*coordinator.Result]{result}, err
	})
	route(s, anyScope, huma.Operation{
		OperationID: "cancel-task", Method: http.MethodDelete, Path: "/v1/tasks/{id}", Summary: "Cancel one of this key's tasks",
		Description: "It frees the miners that have not answered yet, and changes nothing about a task that is done.", Errors: []int{http.StatusNotFound},
	}, func(ctx context.Context, in *struct {
		ID string `path:"id"`
	}) (*struct{}, error) {
		_, err := s.result(ctx, in.ID, Wait{})
		if err == nil {
			s.Coordinator.Cancel(in.ID)
		}
		return nil, err
	})
	route(s, anyScope, huma.Operation{
		OperationID: "get-trust", Method: http.MethodGet, Path: "/v1/trust", Summary: "Read the keys that sign this network's receipts",
	}, func(ctx context.Context, _ *struct{}) (*body[*attest.Trust], error) {
		trust, err := s.Store.Trust(ctx, []string{s.Self.ID()}, nil)
		return &body[*attest.Trust]{trust}, err
	})
}

func (s *server) submit(ctx context.Context, r TaskRequest, idempotencyKey string) (string, error) {
	order := s.order(ctx)
	order.Model = r.Model
	order.Stop = r.Stop
	order.K = r.K
	order.Tier = r.Tier
	order.Privacy = privacies[r.Privacy]
	order.Sampling = task.Sampling{MaxTokens: r.MaxTokens, Temperature: r.Temperature, TopK: r.TopK, TopP: orDefault(r.TopP, 1), MinP: r.MinP}
	if !(validation.JobInput{Prompt: r.Prompt, Messages: r.Messages, Raw: r.Raw}).Apply(&order) {
		return "", newProblem(http.StatusUnprocessableEntity, "give either a prompt, which may be raw, or messages")
	}
	return s.submitOnce(ctx, order, idempotencyKey)
}

// submitOnce submits an order, unless its idempotency key, which may be empty, has been used for it before.
func (s *server) submitOnce(ctx context.Context, order coordinator.Order, idempotencyKey string) (id string, _ error) {
	err := s.charge(ctx, idempotencyKey, func(key store.Key, idempotencyKey string, _ *attest.Settlement) (err error) {
		order.Owner = key.ID
		id, err = s.place(ctx, order, idempotencyKey)
		return err
	})
	return id, err
}

func (s *server) place(ctx context.Context, order coordinator.Order, key string) (_ string, err error) {
	if key != "" {
		self := s.Self
		order.ID, err = s.Store.TaskID(ctx, self.Derive("idempotency key", order.Owner, key), self.Derive("order", order), time.Now())
		if errors.Is(err, store.ErrNotFound) {
			return "", newProblem(http.StatusUnprocessableEntity, "this idempotency key was used for a different request; use a new one")
		} else if err != nil {
			return "", fmt.Errorf("%w: it cannot be stored: %w", coordinator.ErrUnavailable, err)
		}
	}
	return s.Coordinator.Submit(ctx, order)
}

// order begins an order in the name, and within the bounds, of the request's key.
func (s *server) order(ctx context.Context) coordinator.Order {
	key := keyOf(ctx)
	return coordinator.Order{Owner: key.ID, MinK: key.MinK, MaxK: key.MaxK, Priced: key.Payer != ""}
}

func orDefault[T any](p *T, fallback T) T {
	if p == nil {
		return fallback
	}
	return *p
}

func (s *server) result(ctx context.Context, id string, wait Wait) (*coordinator.Result, error) {
	owner := keyOf(ctx).ID
	result, err := s.Coordinator.Result(ctx, owner, id)
	if err != nil || result.Status == coordinator.StatusDone || wait.Wait == 0 {
		return s.withRefund(ctx, result, err)
	}
	limited, cancel := context.WithTimeout(ctx, wait.patience())
	defer cancel()
	s.Coordinator.Wait(limited, id, nil)
	return s.result(ctx, id, Wait{})
}
