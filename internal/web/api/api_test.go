package api

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"reflect"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
)

const hello = `"messages":[{"role":"user","content":"hi"}]`

const fullChat = `{"model":"m","stream":true,"stream_options":{"include_usage":true},` +
	`"max_tokens":7,"max_completion_tokens":7,
	"temperature":0.5,"top_p":0.9,"top_k":4,"min_p":0.1,"stop":"END","k":2,"user":"u","seed":null,
	"n":1.0,"presence_penalty":0,"logit_bias":{ },"logprobs":false,"tools":[],"tool_choice":"none",
	"response_format":{"type":"json_schema","json_schema":{"name":"n","strict":true,` +
	`"schema":{"type": "array", "items": {}}}},
	"messages":[{"role":"developer","content":"be brief"},{"role":"assistant","content":"","refusal":null,"tool_calls":[]},
		{"role":"user","content":[{"type":"text","text":"a"},{"type":"text","text":"b"}]}]}`

func TestAChatBecomesAnOrder(t *testing.T) {
	got, p := parseCompletion([]byte(fullChat), "2", true, coordinator.Order{Owner: "key"})
	want := &completion{chat: true, usage: true, order: coordinator.Order{
		Owner: "key", Model: "m", Stream: true, K: 2, Stop: []string{"END"}, Schema: `{"type":"array","items":{}}`,
		Sampling: task.Sampling{MaxTokens: 7, Temperature: 0.5, TopP: 0.9, TopK: 4, MinP: 0.1},
		Messages: []chat.Message{{Role: "system", Content: "be brief"}, {Role: "assistant"}, {Role: "user", Content: "a\nb"}},
	}}
	if p != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v", got, p)
	}
}

const foreignRef = `{"type":"json_schema","json_schema":{"schema":{"$ref":"other.json"}}}`

var refusedChats = map[string]string{
	`[]`: "", `{`: "", `null`: "", `{}`: "messages",
	`{` + hello + `,"seed":1}`:                                   "seed",
	`{` + hello + `,"n":2}`:                                      "n",
	`{` + hello + `,"tools":[{"type":"function"}]}`:              "tools",
	`{` + hello + `,"logprobs":true}`:                            "logprobs",
	`{` + hello + `,"frequency_penalty":0.1}`:                    "frequency_penalty",
	`{` + hello + `,"Temperature":1}`:                            "Temperature",
	`{` + hello + `,"temperature":"1"}`:                          "temperature",
	`{` + hello + `,"prompt":"p"}`:                               "prompt",
	`{` + hello + `,"max_tokens":0}`:                             "max_tokens",
	`{` + hello + `,"max_tokens":1,"max_completion_tokens":2}`:   "max_completion_tokens",
	`{` + hello + `,"k":3}`:                                      kHeader,
	`{` + hello + `,"stream_options":{"other":1}}`:               "stream_options.other",
	`{` + hello + `,"response_format":{"type":"json_schema"}}`:   "response_format.json_schema",
	`{` + hello + `,"response_format":{"type":"grammar"}}`:       "response_format.type",
	`{"messages":[{"role":"tool","content":"x"}]}`:               "messages[0].role",
	`{"messages":[{"role":"user"}]}`:                             "messages[0].content",
	`{"messages":[{"role":"user","content":"x","name":"n"}]}`:    "messages[0].name",
	`{"messages":[{"role":"assistant","tool_calls":[{}]}]}`:      "messages[0].tool_calls",
	`{"messages":[{"role":"user","content":[{"type":"file"}]}]}`: "messages[0].content[0].type",

	`{` + hello + `,"response_format":` + foreignRef + `}`: "response_format.json_schema.schema",
}

func TestUnsupportedParametersAreRefusedByName(t *testing.T) {
	for request, param := range refusedChats {
		if _, p := parseCompletion([]byte(request), "2", true, coordinator.Order{}); p == nil ||
			p.Status != http.StatusBadRequest || p.param != param {
			t.Errorf("%s: want %q, got %+v", request, param, p)
		}
	}
	for request, param := range map[string]string{
		`{"prompt":["a","b"]}`: "prompt", `{"prompt":[1]}`: "prompt", `{"prompt":"a","logprobs":0}`: "logprobs",
		`{"prompt":"a","echo":true}`: "echo",
	} {
		if _, p := parseCompletion([]byte(request), "", false, coordinator.Order{}); p == nil || p.param != param {
			t.Errorf("%s: want %q, got %+v", request, param, p)
		}
	}
}

func FuzzParseCompletion(f *testing.F) {
	f.Add(fullChat, "", true)
	f.Add(`{"prompt":["a"],"stop":["b"]}`, "1", false)
	for request := range refusedChats {
		f.Add(request, "2", true)
	}
	f.Fuzz(func(t *testing.T, request, k string, isChat bool) {
		c, p := parseCompletion([]byte(request), k, isChat, coordinator.Order{})
		if o := c.order; p == nil && (o.K < 0 || o.Sampling.MaxTokens < 0 || isChat != (len(o.Messages) > 0)) {
			t.Fatalf("%+v", o)
		}
	})
}

func TestAnOutputIsHeldToItsSchema(t *testing.T) {
	for output, want := range map[string]bool{
		`{"text":""}`: true, `{"other":1}`: false, `{"text":`: false, `text`: false,
	} {
		if follows(output, `{"required":["text"]}`) != want {
			t.Errorf("%s: want %v", output, want)
		}
	}
}

func TestARefusedRequestCostsNothing(t *testing.T) {
	l, start := newLimiter(), time.Unix(0, 0)
	for _, step := range []struct{ at, wait time.Duration }{{0, 0}, {0, 0}, {0, 30}, {20, 10}, {30, 0}, {30, 30}} {
		if wait := l.take("a", 2, start.Add(step.at*time.Second)).Round(time.Second); wait != step.wait*time.Second {
			t.Errorf("at %d s the wait is %v", step.at, wait)
		}
	}
	if l.take("b", 2, start) != 0 {
		t.Error("two keys share a bucket")
	}
}

func TestMCPChecksHostAndOrigin(t *testing.T) {
	s := &server{Config: Config{Hosts: []string{"proxy.test"}}}
	loopback, outward := net.IPv4(127, 0, 0, 1), net.IPv4(192, 0, 2, 1)
	for _, c := range []struct {
		local        net.IP
		host, origin string
		allowed      bool
	}{
		{loopback, "127.0.0.1:4781", "", true}, {loopback, "[::1]:4781", "http://localhost:6274", true},
		{loopback, "Proxy.test", "https://proxy.test", true}, {outward, "node.test:4781", "", true},
		{loopback, "page.test:4781", "", false}, {loopback, "localhost.page.test", "", false},
		{loopback, "localhost", "null", false}, {outward, "page.test:4781", "http://page.test:4781", false},
	} {
		r := httptest.NewRequestWithContext(context.WithValue(t.Context(), http.LocalAddrContextKey,
			&net.TCPAddr{IP: c.local}), http.MethodPost, "/mcp", nil)
		r.Host, r.Header["Origin"] = c.host, []string{c.origin}
		if p := s.checkHost(r); (p == nil) != c.allowed {
			t.Errorf("%+v: %v", c, p)
		}
	}
}
