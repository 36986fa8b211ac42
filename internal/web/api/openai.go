package api

import (
	"io"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/task"
)

// openAIHandler writes a successful response, or returns the error to send in its place.
type openAIHandler func(http.ResponseWriter, *http.Request) error

func (s *server) openAIRoutes() {
	s.completionRoute(huma.Operation{
		OperationID: "create-chat-completion",
		Path:        "/v1/chat/completions",
		Summary:     "Run a verified chat, as OpenAI's API does",
	}, s.createChatCompletion)

	s.completionRoute(huma.Operation{
		OperationID: "create-completion",
		Path:        "/v1/completions",
		Summary:     "Continue a raw prompt, as OpenAI's API does",
	}, s.createTextCompletion)

	s.openAIRoute(anyScope, huma.Operation{
		OperationID: "list-models",
		Method:      http.MethodGet,
		Path:        "/v1/models",
		Summary:     "List the network's models",
	}, content[openAIModels](s, jsonType), s.listModels)

	s.openAIRoute(anyScope, huma.Operation{
		OperationID: "get-model",
		Method:      http.MethodGet,
		Path:        "/v1/models/{model}",
		Summary:     "Read one model; write a / in its name as %2F",
		Parameters:  []*huma.Param{pathParameter("model")},
		Errors:      []int{http.StatusUnprocessableEntity},
	}, content[openAIModel](s, jsonType), s.getModel)
}

// completionRoute registers one of the two routes that run a task, with all that their descriptions share.
func (s *server) completionRoute(op huma.Operation, handler openAIHandler) {
	op.Method = http.MethodPost
	op.Description = "An answer that did not pass is a 502, or in a stream that has begun an error event."
	op.Parameters = []*huma.Param{{
		Name:        kHeader,
		In:          "header",
		Description: "The same as the field k.",
		Schema:      &huma.Schema{Type: huma.TypeInteger},
	}, {
		Name:        "Idempotency-Key",
		In:          "header",
		Description: "With one, a task outlives its connection, and repeating the request starts no other.",
		Schema:      &huma.Schema{Type: huma.TypeString},
	}}
	op.RequestBody = &huma.RequestBody{Required: true, Content: content[openAIRequest](s, jsonType)}
	op.Errors = []int{
		http.StatusPaymentRequired, http.StatusUnprocessableEntity, http.StatusBadGateway, http.StatusServiceUnavailable,
	}

	s.openAIRoute(ScopeInfer, op, content[openAIAnswer](s, jsonType, eventsType), handler)
}

// openAIRoute registers a route whose errors all have OpenAI's shape. success describes the body of a 200.
func (s *server) openAIRoute(scope string, op huma.Operation, success mediaTypes, handler openAIHandler) {
	op.Responses = map[string]*huma.Response{"200": {Description: "OK", Content: success}}

	s.rawRoute(scope, op, content[openAIFailure](s, jsonType), func(w http.ResponseWriter, r *http.Request) {
		r, p := s.admit(w, r, scope, op.Method == http.MethodPost)
		if p != nil {
			writeOpenAIProblem(w, p)
			return
		}
		if err := handler(w, r); err != nil {
			writeOpenAIProblem(w, s.openAIProblemOf(r.Context(), err))
		}
	})
}

func (s *server) createChatCompletion(w http.ResponseWriter, r *http.Request) error {
	return s.createCompletion(w, r, true)
}

func (s *server) createTextCompletion(w http.ResponseWriter, r *http.Request) error {
	return s.createCompletion(w, r, false)
}

func (s *server) createCompletion(w http.ResponseWriter, r *http.Request, isChat bool) error {
	data, _ := io.ReadAll(r.Body) // admit has put the body in memory, so reading cannot fail
	c, p := parseCompletion(data, r.Header.Get(kHeader), isChat, newOrder(r.Context()))
	if p != nil {
		return p
	}
	return s.complete(r.Context(), w, c, r.Header.Get("Idempotency-Key"))
}

func (s *server) listModels(w http.ResponseWriter, r *http.Request) error {
	admitted, err := s.Store.Models(r.Context())
	if err != nil {
		return err
	}

	list := openAIModels{Object: "list", Data: []openAIModel{}}
	for _, m := range admitted {
		list.Data = append(list.Data, s.describeModel(m.Model))
	}
	writeJSON(w, http.StatusOK, jsonType, list)
	return nil
}

func (s *server) getModel(w http.ResponseWriter, r *http.Request) error {
	m, err := s.Coordinator.Model(r.Context(), r.PathValue("model"))
	if err != nil {
		return err
	}
	writeJSON(w, http.StatusOK, jsonType, s.describeModel(m.Model))
	return nil
}

func (s *server) describeModel(m task.Model) openAIModel {
	roster, _ := s.Coordinator.Roster(m.Digest, 0)
	return openAIModel{
		ID:      m.Name,
		Object:  "model",
		OwnedBy: "minerd",
		Digest:  m.Digest,
		Context: m.Context,
		Miners:  len(roster),
		Judge:   validation.CanJudge(m),
	}
}
