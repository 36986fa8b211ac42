package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/task"
)

// toolWait is how many seconds a tool waits in one request. MCP clients commonly give up after 60.
const toolWait = 30

// Caller makes one request to a coordinator's routes, with the key of whoever uses the tools
// unless the header has one.
type Caller func(ctx context.Context, method, path string, header http.Header, body []byte) (status int, _ http.Header, answer []byte, err error)

type validateArguments struct {
	Input     validation.JobInput         `json:"input"`
	Candidate json.RawMessage             `json:"candidate" doc:"The answer to validate: a string, an object with a member text, or any other JSON."`
	Policy    validation.ValidationPolicy `json:"policy,omitzero"`
	Metadata  validation.JobMetadata      `json:"metadata,omitzero"`
	Key       string                      `json:"idempotency_key,omitempty" doc:"Repeating a call with its key returns the same job."`
}

type attestationArguments struct {
	JobID string `json:"jobId"`
	Wait  *int   `json:"wait,omitempty" minimum:"0" maximum:"300" doc:"Seconds to wait for the job. By default 30."`
	Key   string `json:"key,omitempty" doc:"For a job that was paid for by x402, the key that the payment opened."`
}

// NewTools returns the MCP server. Its tools are clients of the REST routes, which is how both
// transports get the same keys, scopes, rate limits and checks.
func NewTools(version string, call Caller) *mcp.Server {
	server := mcp.NewServer(&mcp.Implementation{Name: "minerd", Version: version}, nil)
	starts := &mcp.ToolAnnotations{DestructiveHint: new(false)}
	addTool(server, &mcp.Tool{
		Name: "cortensor.prover.validate", Title: "Validate an answer", InputSchema: inlineSchema[validateArguments](), Annotations: starts,
		Description: "Start a job that checks a candidate answer to an input: against rules, against miners' own answers, and by a judge's rubric. " +
			"It returns a jobId for cortensor.prover.attestation.",
	}, call.validate)
	addTool(server, &mcp.Tool{
		Name: "cortensor.prover.attestation", Title: "Get a job's attestation", InputSchema: inlineSchema[attestationArguments](),
		Annotations: &mcp.ToolAnnotations{ReadOnlyHint: true},
		Description: "Wait for a validation job and return its signed result. attestation.payload.decision says whether the candidate is valid, and why.",
	}, call.attestation)
	addTool(server, &mcp.Tool{
		Name: "minerd.infer", Title: "Run verified inference", InputSchema: inlineSchema[TaskRequest](), Annotations: starts,
		Description: "Run a prompt or a conversation on several miners that check each other. It returns the output with signed receipts, or an error if no answer passed.",
	}, call.infer)
	return server
}

// addTool reports a failure as the tool's result, where a model can read it and correct its call.
func addTool(server *mcp.Server, tool *mcp.Tool, run func(context.Context, json.RawMessage) (json.RawMessage, error)) {
	server.AddTool(tool, func(ctx context.Context, request *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		result := new(mcp.CallToolResult)
		ctx, purse := newPurse(ctx, request.Params.Meta)
		answer, err := run(ctx, request.Params.Arguments)
		if len(answer) > 0 {
			result.StructuredContent = answer
		}
		if err != nil {
			result.SetError(err)
		} else {
			result.Content = []mcp.Content{&mcp.TextContent{Text: string(answer)}}
		}
		purse.report(result)
		return result, nil
	})
}

// request returns a route's JSON, which for a refusal is the problem and comes with an error.
func (call Caller) request(ctx context.Context, method, path, idempotencyKey string, body []byte) (json.RawMessage, error) {
	header := purseOf(ctx).header()
	if idempotencyKey != "" {
		header.Set("Idempotency-Key", idempotencyKey)
	}
	status, returned, answer, err := call(ctx, method, path, header, body)
	purseOf(ctx).note(returned)
	var refusal struct{ Detail string }
	switch {
	case err != nil:
		return nil, err
	case json.Unmarshal(answer, &refusal) != nil:
		return nil, fmt.Errorf("the server does not answer as minerd does (HTTP %d)", status)
	case status >= http.StatusBadRequest:
		return answer, fmt.Errorf("%s (HTTP %d)", refusal.Detail, status)
	}
	return answer, nil
}

func (call Caller) validate(ctx context.Context, arguments json.RawMessage) (json.RawMessage, error) {
	var fields map[string]json.RawMessage
	var key string
	if json.Unmarshal(arguments, &fields) != nil {
		return nil, errors.New("the arguments must be an object with input and candidate")
	}
	if raw, given := fields["idempotency_key"]; given && cmp.Or(json.Unmarshal(raw, &key), task.CheckLabel("it", key)) != nil {
		return nil, errors.New("idempotency_key must be one short line of text")
	}
	delete(fields, "idempotency_key")
	body, err := json.Marshal(fields)
	if err != nil {
		return nil, err
	}
	return call.request(ctx, http.MethodPost, "/v1/prover/validate", key, body)
}

func (call Caller) attestation(ctx context.Context, arguments json.RawMessage) (json.RawMessage, error) {
	var a attestationArguments
	if json.Unmarshal(arguments, &a) != nil || a.JobID == "" {
		return nil, errors.New("give jobId, as cortensor.prover.validate returned it, and perhaps wait, in whole seconds")
	}
	purseOf(ctx).key = strings.TrimSpace(a.Key)
	return call.request(ctx, http.MethodGet, fmt.Sprintf("/v1/prover/jobs/%s/attestation?wait=%d", url.PathEscape(a.JobID), orDefault(a.Wait, toolWait)), "", nil)
}

func (call Caller) infer(ctx context.Context, arguments json.RawMessage) (json.RawMessage, error) {
	var result coordinator.Result
	answer, err := call.request(ctx, http.MethodPost, "/v1/tasks", "", arguments)
	for err == nil {
		if err = json.Unmarshal(answer, &result); err != nil || result.Status == coordinator.StatusDone {
			break
		}
		answer, err = call.request(ctx, http.MethodGet, fmt.Sprintf("/v1/tasks/%s?wait=%d", url.PathEscape(result.TaskID), toolWait), "", nil)
	}
	switch {
	case err != nil && result.TaskID != "": // nobody will read the answer
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		_, _, _, _ = call(ctx, http.MethodDelete, "/v1/tasks/"+url.PathEscape(result.TaskID), purseOf(ctx).header(), nil)
	case err == nil && result.Verdict != task.Pass:
		answer = nil
		if result.RefundToken != "" {
			answer, _ = json.Marshal(map[string]string{"refund_token": result.RefundToken})
		}
		err = fmt.Errorf("task %s has no verified answer; the verdict is %s: %s", result.TaskID, result.Verdict, reasonOf(&result))
	}
	return answer, err
}

// inlineSchema describes a type as the routes do, but without references, which many MCP clients do not follow.
func inlineSchema[T any]() *huma.Schema {
	registry := huma.NewMapRegistry("#/", huma.DefaultSchemaNamer)
	var inline func(s *huma.Schema) *huma.Schema
	inline = func(s *huma.Schema) *huma.Schema {
		if s.Ref != "" {
			s = registry.SchemaFromRef(s.Ref)
		}
		for name, property := range s.Properties {
			s.Properties[name] = inline(property)
		}
		if values, ok := s.AdditionalProperties.(*huma.Schema); ok {
			s.AdditionalProperties = inline(values)
		}
		s.Nullable = false
		s.Format = ""
		if s.Items != nil {
			s.Items = inline(s.Items)
		}
		return s
	}
	return inline(registry.Schema(reflect.TypeFor[T](), true, ""))
}
