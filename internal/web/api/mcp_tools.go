package api

import (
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

const (
	// toolWait is how many seconds a tool waits in one request. MCP clients commonly give up after 60.
	toolWait = 30
	// cancelTime is how long a tool spends on cancelling a task whose answer nobody will read.
	cancelTime = 5 * time.Second
)

// Caller makes one request to a coordinator's routes. If the header has no key, the Caller adds the key of whoever
// uses the tools.
type Caller func(
	ctx context.Context, method, path string, header http.Header, body []byte,
) (status int, responseHeader http.Header, responseBody []byte, err error)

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

// NewTools returns the MCP server. Its tools are clients of the HTTP routes, so MCP over HTTP and over stdio both get
// the keys, scopes, rate limits and checks of those routes.
func NewTools(version string, call Caller) *mcp.Server {
	server := mcp.NewServer(&mcp.Implementation{Name: "minerd", Version: version}, nil)
	startsWork := &mcp.ToolAnnotations{DestructiveHint: new(false)}

	addTool(server, &mcp.Tool{
		Name:  "cortensor.prover.validate",
		Title: "Validate an answer",
		Description: "Start a job that checks a candidate answer to an input: " +
			"against rules, against miners' own answers, and by a judge's rubric. " +
			"It returns a jobId for cortensor.prover.attestation.",
		InputSchema: inlineSchema[validateArguments](),
		Annotations: startsWork,
	}, call.validate)

	addTool(server, &mcp.Tool{
		Name:  "cortensor.prover.attestation",
		Title: "Get a job's attestation",
		Description: "Wait for a validation job and return its signed result. " +
			"attestation.payload.decision says whether the candidate is valid, and why.",
		InputSchema: inlineSchema[attestationArguments](),
		Annotations: &mcp.ToolAnnotations{ReadOnlyHint: true},
	}, call.attestation)

	addTool(server, &mcp.Tool{
		Name:  "minerd.infer",
		Title: "Run verified inference",
		Description: "Run a prompt or a conversation on several miners that check each other. " +
			"It returns the output with signed receipts, or an error if no answer passed.",
		InputSchema: inlineSchema[TaskRequest](),
		Annotations: startsWork,
	}, call.infer)

	return server
}

// addTool registers a tool. A failure becomes the tool's result, where a model can read it and correct its call.
func addTool(server *mcp.Server, tool *mcp.Tool, run func(context.Context, json.RawMessage) (json.RawMessage, error)) {
	server.AddTool(tool, func(ctx context.Context, request *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		ctx, payment := withToolPayment(ctx, request.Params.Meta)
		response, err := run(ctx, request.Params.Arguments)

		result := new(mcp.CallToolResult)
		if len(response) > 0 {
			result.StructuredContent = response
		}
		if err != nil {
			result.SetError(err)
		} else {
			result.Content = []mcp.Content{&mcp.TextContent{Text: string(response)}}
		}

		payment.addTo(result)
		return result, nil
	})
}

// request returns a route's JSON. If the route refuses, request returns both the problem's JSON and an error.
func (call Caller) request(
	ctx context.Context, method, path, idempotencyKey string, body []byte,
) (json.RawMessage, error) {
	payment := toolPaymentOf(ctx)
	header := payment.requestHeader()
	if idempotencyKey != "" {
		header.Set("Idempotency-Key", idempotencyKey)
	}

	status, responseHeader, response, err := call(ctx, method, path, header, body)
	payment.noteResponse(responseHeader)
	if err != nil {
		return nil, err
	}

	var refusal struct{ Detail string }
	if err := json.Unmarshal(response, &refusal); err != nil {
		return nil, fmt.Errorf("the server does not answer as minerd does (HTTP %d)", status)
	}
	if status >= http.StatusBadRequest {
		return response, fmt.Errorf("%s (HTTP %d)", refusal.Detail, status)
	}
	return response, nil
}

func (call Caller) validate(ctx context.Context, arguments json.RawMessage) (json.RawMessage, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(arguments, &fields); err != nil {
		return nil, errors.New("the arguments must be an object with input and candidate")
	}

	// The route takes the idempotency key as a header, and the other arguments as its body.
	var key string
	if raw, given := fields["idempotency_key"]; given {
		err := json.Unmarshal(raw, &key)
		if err != nil || task.CheckLabel("it", key) != nil {
			return nil, errors.New("idempotency_key must be one short line of text")
		}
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
	if err := json.Unmarshal(arguments, &a); err != nil || a.JobID == "" {
		return nil, errors.New("give jobId, as cortensor.prover.validate returned it, and perhaps wait, in whole seconds")
	}

	toolPaymentOf(ctx).key = strings.TrimSpace(a.Key)
	path := fmt.Sprintf("/v1/prover/jobs/%s/attestation?wait=%d", url.PathEscape(a.JobID), orDefault(a.Wait, toolWait))
	return call.request(ctx, http.MethodGet, path, "", nil)
}

func (call Caller) infer(ctx context.Context, arguments json.RawMessage) (json.RawMessage, error) {
	var result coordinator.Result
	response, err := call.runTask(ctx, arguments, &result)
	if err != nil {
		if result.TaskID != "" { // nobody will read the answer
			call.cancelTask(ctx, result.TaskID)
		}
		return response, err
	}
	if result.Verdict == task.Pass {
		return response, nil
	}

	// An answer that did not pass is left out. Only a refund token, if there is one, comes with the error.
	var refund json.RawMessage
	if result.RefundToken != "" {
		refund, _ = json.Marshal(map[string]string{"refund_token": result.RefundToken})
	}
	const format = "task %s has no verified answer; the verdict is %s: %s"
	return refund, fmt.Errorf(format, result.TaskID, result.Verdict, reasonOf(&result))
}

// runTask submits a task and waits until it is done. It returns the last response, and keeps the last state that it
// has seen in result.
func (call Caller) runTask(ctx context.Context, request []byte, result *coordinator.Result) (json.RawMessage, error) {
	response, err := call.request(ctx, http.MethodPost, "/v1/tasks", "", request)
	for err == nil {
		if err := json.Unmarshal(response, result); err != nil {
			return response, err
		}
		if result.Status == coordinator.StatusDone {
			return response, nil
		}

		path := fmt.Sprintf("/v1/tasks/%s?wait=%d", url.PathEscape(result.TaskID), toolWait)
		response, err = call.request(ctx, http.MethodGet, path, "", nil)
	}
	return response, err
}

// cancelTask tries to cancel a task, even if ctx has ended.
func (call Caller) cancelTask(ctx context.Context, id string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelTime)
	defer cancel()

	header := toolPaymentOf(ctx).requestHeader()
	_, _, _, _ = call(ctx, http.MethodDelete, "/v1/tasks/"+url.PathEscape(id), header, nil)
}

// inlineSchema describes a type as the routes do. Many MCP clients do not follow references, so the schema has none.
func inlineSchema[T any]() *huma.Schema {
	registry := huma.NewMapRegistry("#/", huma.DefaultSchemaNamer)
	return inlineReferences(registry, registry.Schema(reflect.TypeFor[T](), true, ""))
}

func inlineReferences(registry huma.Registry, s *huma.Schema) *huma.Schema {
	if s.Ref != "" {
		s = registry.SchemaFromRef(s.Ref)
	}
	s.Nullable = false
	s.Format = ""

	for name, property := range s.Properties {
		s.Properties[name] = inlineReferences(registry, property)
	}
	if mapValues, ok := s.AdditionalProperties.(*huma.Schema); ok {
		s.AdditionalProperties = inlineReferences(registry, mapValues)
	}
	if s.Items != nil {
		s.Items = inlineReferences(registry, s.Items)
	}
	return s
}
