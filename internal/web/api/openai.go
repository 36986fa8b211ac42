package api

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/task"
)

func (s *server) openAIRoutes() {
	for _, door := range []struct {
		id, path, summary string
		chat              bool
	}{
		{"create-chat-completion", "/v1/chat/completions", "Run a verified chat, as OpenAI's API does", true},
		{"create-completion", "/v1/completions", "Continue a raw prompt, as OpenAI's API does", false},
	} {
		s.openAIRoute(ScopeInfer, huma.Operation{
			OperationID: door.id, Method: http.MethodPost, Path: door.path, Summary: door.summary,
			Description: "An answer that did not pass is a 502, or in a stream that has begun an error event.",
			Parameters: []*huma.Param{
				{Name: kHeader, In: "header", Description: "The same as the field k.", Schema: &huma.Schema{Type: huma.TypeInteger}},
				{Name: "Idempotency-Key", In: "header", Description: "With one, a task outlives its connection, and repeating the request starts no other.", Schema: &huma.Schema{Type: huma.TypeString}},
			},
			RequestBody: &huma.RequestBody{Required: true, Content: content[openAIRequest](s, jsonType)},
			Errors:      []int{http.StatusPaymentRequired, http.StatusUnprocessableEntity, http.StatusBadGateway, http.StatusServiceUnavailable},
		}, content[openAIAnswer](s, jsonType, eventsType), func(w http.ResponseWriter, r *http.Request) error {
			data, _ := io.ReadAll(r.Body) // admit has put it in memory
			c, p := parseCompletion(data, r.Header.Get(kHeader), door.chat, s.order(r.Context()))
			if p != nil {
				return p
			}
			return s.complete(r.Context(), w, c, r.Header.Get("Idempotency-Key"))
		})
	}
	s.openAIRoute(anyScope, huma.Operation{
		OperationID: "list-models", Method: http.MethodGet, Path: "/v1/models", Summary: "List the network's models",
	}, content[openAIModels](s, jsonType), func(w http.ResponseWriter, r *http.Request) error {
		models, err := s.Store.Models(r.Context())
		if err != nil {
			return err
		}
		list := openAIModels{Object: "list", Data: []openAIModel{}}
		for _, m := range models {
			list.Data = append(list.Data, s.describe(m.Model))
		}
		writeJSON(w, http.StatusOK, jsonType, list)
		return nil
	})
	s.openAIRoute(anyScope, huma.Operation{
		OperationID: "get-model", Method: http.MethodGet, Path: "/v1/models/{model}", Summary: "Read one model; write a / in its name as %2F",
		Parameters: []*huma.Param{{Name: "model", In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}}},
		Errors:     []int{http.StatusUnprocessableEntity},
	}, content[openAIModel](s, jsonType), func(w http.ResponseWriter, r *http.Request) error {
		m, err := s.Coordinator.Model(r.Context(), r.PathValue("model"))
		if err == nil {
			writeJSON(w, http.StatusOK, jsonType, s.describe(m.Model))
		}
		return err
	})
}

// openAIRoute registers a route whose every error has OpenAI's shape.
func (s *server) openAIRoute(scope string, op huma.Operation, success map[string]*huma.MediaType, handler func(http.ResponseWriter, *http.Request) error) {
	op.Responses = map[string]*huma.Response{"200": {Description: "OK", Content: success}}
	s.rawRoute(scope, op, content[openAIFailure](s, jsonType), func(w http.ResponseWriter, r *http.Request) {
		r, p := s.admit(w, r, scope, op.Method == http.MethodPost)
		if p == nil {
			if err := handler(w, r); err != nil {
				p = s.openAIProblem(r.Context(), err)
			}
		}
		if p != nil {
			p.write(w, jsonType, p.forOpenAI())
		}
	})
}

// openAIProblem is problemOf for clients that expect a 400 for a bad value.
func (s *server) openAIProblem(ctx context.Context, err error) *problem {
	p := s.problemOf(ctx, err)
	if errors.Is(err, coordinator.ErrInvalid) && p.Models == nil {
		p.Status = http.StatusBadRequest
		p.code = "invalid_value"
	}
	return p
}

func (s *server) describe(m task.Model) openAIModel {
	roster, _ := s.Coordinator.Roster(m.Digest, 0)
	return openAIModel{ID: m.Name, Object: "model", OwnedBy: "minerd", Digest: m.Digest, Context: m.Context, Miners: len(roster), Judge: validation.CanJudge(m)}
}
