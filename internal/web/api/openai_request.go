package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/minerd/minerd/internal/role/coordinator"
)

// kHeader sets the redundancy for an application that can add a header but not a field.
const kHeader = "Minerd-K"

// members is a JSON object that is read by taking its members out, so that none can go unnoticed.
// Null counts as absent. It remembers the first error, which objects below it share.
type members struct {
	path string
	left map[string]json.RawMessage
	err  **problem
}

func (m members) refuse(name, code, format string, args ...any) {
	if *m.err == nil {
		param := fmt.Sprintf("%.120s", strings.TrimSuffix(m.path+name, "."))
		*m.err = newProblem(http.StatusBadRequest, cmp.Or(param, "the body")+" "+fmt.Sprintf(format, args...))
		(*m.err).code = code
		(*m.err).param = param
	}
}

// object opens a value that lies at name below m.
func (m members) object(name string, raw json.RawMessage) members {
	inner := members{path: strings.TrimPrefix(m.path+name+".", "."), err: m.err}
	if json.Unmarshal(raw, &inner.left) != nil || inner.left == nil {
		m.refuse(name, "invalid_type", "must be a JSON object")
	}
	maps.DeleteFunc(inner.left, func(_ string, v json.RawMessage) bool { return string(v) == "null" })
	return inner
}

func (m members) raw(name string) json.RawMessage {
	defer delete(m.left, name)
	return m.left[name]
}

// take reads a member into *dst, and reports whether there was one.
func (m members) take(name, want string, dst any) bool {
	raw := m.raw(name)
	if raw != nil && json.Unmarshal(raw, dst) != nil {
		m.refuse(name, "invalid_type", "must be %s", want)
	}
	return raw != nil
}

func (m members) positive(name string, dst *int) {
	if m.take(name, "a whole number", dst) && *dst < 1 {
		m.refuse(name, "invalid_value", "must be at least 1")
	}
}

// strings reads a member that is one string or a list of them.
func (m members) strings(name string) (list []string) {
	if raw := m.left[name]; len(raw) > 0 && raw[0] == '"' {
		m.left[name] = slices.Concat([]byte("["), raw, []byte("]"))
	}
	m.take(name, "a string or a list of strings", &list)
	return list
}

// finish refuses what is left, unless it has one of the values, in canonical JSON, that ask for nothing.
func (m members) finish(neutral map[string][]string) {
	for _, name := range slices.Sorted(maps.Keys(m.left)) {
		var value any
		_ = json.Unmarshal(m.left[name], &value) // a failure leaves null, which is not neutral
		canonical, _ := json.Marshal(value)
		switch allowed := neutral[name]; {
		case slices.Contains(allowed, string(canonical)):
		case name == "seed":
			m.refuse(name, "unsupported_parameter", "is not supported: the network draws each task's seed, so that nobody can choose it")
		case allowed != nil:
			m.refuse(name, "unsupported_value", "is supported only as %s", strings.Join(allowed, " or "))
		default:
			m.refuse(name, "unsupported_parameter", "is not supported; leave it out")
		}
	}
}

var neutralParameters = map[string][]string{
	"n": {"1"}, "best_of": {"1"}, "frequency_penalty": {"0"}, "presence_penalty": {"0"}, "logit_bias": {"{}"},
	"logprobs": {"false"}, "top_logprobs": {"0"}, "echo": {"false"}, "suffix": {`""`}, "store": {"false"}, "metadata": {"{}"},
	"tools": {"[]"}, "tool_choice": {`"none"`, `"auto"`}, "parallel_tool_calls": {"true", "false"},
	"functions": {"[]"}, "function_call": {`"none"`, `"auto"`}, "modalities": {`["text"]`},
	"service_tier": {`"auto"`, `"default"`}, "reasoning_effort": {`"none"`}, "verbosity": {`"medium"`},
}

// completion is a request on either of OpenAI's routes.
type completion struct {
	order       coordinator.Order
	chat, usage bool
}

// parseCompletion reads a request's body, and the value of its kHeader, into an order.
func parseCompletion(data []byte, k string, isChat bool, order coordinator.Order) (*completion, *problem) {
	var failure *problem
	c := &completion{order: order, chat: isChat}
	m := members{err: &failure}.object("", data)
	o := &c.order
	m.take("model", "a string", &o.Model)
	m.take("stream", "true or false", &o.Stream)
	m.sampling(o)
	m.redundancy(k, o)
	if raw := m.raw("stream_options"); raw != nil {
		options := m.object("stream_options", raw)
		options.take("include_usage", "true or false", &c.usage)
		options.finish(map[string][]string{"include_obfuscation": {"false"}})
	}
	// These only label a request, and nothing is kept of them.
	for _, label := range []string{"user", "safety_identifier", "prompt_cache_key"} {
		m.take(label, "a string", new(string))
	}
	if isChat {
		o.Messages = m.messages()
		o.Schema = m.responseFormat()
	} else if prompts := m.strings("prompt"); len(prompts) == 1 {
		o.Prompt = prompts[0]
	} else {
		m.refuse("prompt", "invalid_value", "must be one string; send a request for each prompt")
	}
	m.finish(neutralParameters)
	return c, failure
}

func (m members) sampling(o *coordinator.Order) {
	s := &o.Sampling
	s.TopP = 1
	o.Stop = m.strings("stop")
	m.positive("max_tokens", &s.MaxTokens)
	older := s.MaxTokens
	m.positive("max_completion_tokens", &s.MaxTokens)
	if older != 0 && older != s.MaxTokens {
		m.refuse("max_completion_tokens", "invalid_value", "differs from max_tokens; give one of them")
	}
	m.take("temperature", "a number", &s.Temperature)
	m.take("top_p", "a number", &s.TopP)
	m.take("top_k", "a whole number", &s.TopK)
	m.take("min_p", "a number", &s.MinP)
}

func (m members) redundancy(header string, o *coordinator.Order) {
	m.positive("k", &o.K)
	if header == "" {
		return
	}
	k, err := strconv.Atoi(header)
	if err != nil || k < 1 || o.K != 0 && o.K != k {
		m.refuse(kHeader, "invalid_value", "must be a whole number from 1, and the same as the field k if both are given")
	}
	o.K = k
}
