package api

import (
	"context"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/minerd/minerd/internal/base/limits"
)

const jsonType = "application/json"

// body is a response that has only a JSON body.
type body[T any] struct{ Body T }

// route registers an operation for the keys that have a scope. Package huma parses and validates the handler's input.
// An error from the handler gets its status from problemOf.
func route[In, Out any](s *server, scope string, op huma.Operation, handler func(context.Context, *In) (*Out, error)) {
	// admit has already read the body and checked its size, so huma's own limits are set out of the way.
	op.MaxBodyBytes = limits.RequestBytes + 1
	op.BodyReadTimeout = -1
	describeAccess(&op, scope)

	op.Middlewares = append(op.Middlewares, func(ctx huma.Context, next func(huma.Context)) {
		r, w := humago.Unwrap(ctx)
		admitted, p := s.admit(w, r, scope, r.Method == http.MethodPost)
		if p != nil {
			writeProblem(w, p)
			return
		}
		next(humago.NewContext(ctx.Operation(), admitted, w))
	})

	huma.Register(s.api, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handler(ctx, in)
		if err != nil {
			return nil, s.problemOf(ctx, err)
		}
		return out, nil
	})
}

// rawRoute registers a handler that checks access and writes its response by itself. The scope and errorContent,
// which describes the body of an error, serve only the OpenAPI document.
func (s *server) rawRoute(scope string, op huma.Operation, errorContent mediaTypes, handler http.HandlerFunc) {
	describeAccess(&op, scope)
	for _, status := range op.Errors {
		op.Responses[strconv.Itoa(status)] = &huma.Response{Description: http.StatusText(status), Content: errorContent}
	}

	s.api.OpenAPI().AddOperation(&op)
	s.mux.Handle(op.Method+" "+op.Path, handler)
}

// describeAccess adds to an operation's description the key that it needs, and the errors that admit can give.
func describeAccess(op *huma.Operation, scope string) {
	if scope == noKey {
		return
	}

	op.Security = []map[string][]string{{"key": {}}}
	op.Errors = append(op.Errors, http.StatusUnauthorized)
	if scope != anyScope {
		op.Security[0]["key"] = []string{scope}
		op.Errors = append(op.Errors, http.StatusForbidden)
	}
	if op.Method == http.MethodPost {
		op.Errors = append(op.Errors, http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusTooManyRequests)
	}
}

func writeJSON(w http.ResponseWriter, status int, contentType string, v any) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // the client may have gone
}

// orDefault returns the value of an optional field.
func orDefault[T any](p *T, fallback T) T {
	if p == nil {
		return fallback
	}
	return *p
}
