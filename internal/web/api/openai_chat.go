package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/minerd/minerd/internal/base/schema"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/role/coordinator/validation/rules"
)

// neutralMessage allows for an earlier answer that a client sends back as it got it.
var neutralMessage = map[string][]string{"tool_calls": {"[]"}, "annotations": {"[]"}}

func (m members) messages() (messages []chat.Message) {
	var list []json.RawMessage
	m.take("messages", "a list", &list)
	if len(list) == 0 {
		m.refuse("messages", "missing_required_parameter", "must hold at least one message")
	}
	for i := 0; i < len(list) && *m.err == nil; i++ {
		turn := m.object(fmt.Sprintf("messages[%d]", i), list[i])
		role := ""
		turn.take("role", "a string", &role)
		switch role {
		case "developer":
			role = "system"
		case "system", "user", "assistant":
		default:
			turn.refuse("role", "unsupported_value", "is supported only as system, developer, user or assistant")
		}
		content, present := turn.content()
		turn.raw("parsed") // the official clients add this copy of the content
		turn.finish(neutralMessage)
		if !present {
			turn.refuse("content", "missing_required_parameter", "is missing")
		}
		messages = append(messages, chat.Message{Role: role, Content: content})
	}
	return messages
}

// content reads a string, or joins a list of text parts with line breaks.
func (m members) content() (content string, present bool) {
	const want = "a string or a list of text parts"
	if !bytes.HasPrefix(m.left["content"], []byte("[")) {
		present = m.take("content", want, &content)
		return content, present
	}
	var parts []json.RawMessage
	m.take("content", want, &parts)
	texts := make([]string, len(parts))
	for i := 0; i < len(parts) && *m.err == nil; i++ {
		part := m.object(fmt.Sprintf("content[%d]", i), parts[i])
		kind := ""
		part.take("type", "a string", &kind)
		if kind != "text" || !part.take("text", "a string", &texts[i]) {
			part.refuse("type", "unsupported_value", `is supported only as "text", with a member text`)
		}
		part.finish(nil)
	}
	return strings.Join(texts, "\n"), true
}

// responseFormat returns the JSON Schema that the answer must follow, or "" for free text.
func (m members) responseFormat() (source string) {
	raw := m.raw("response_format")
	if raw == nil {
		return ""
	}
	format := m.object("response_format", raw)
	kind := ""
	format.take("type", "a string", &kind)
	switch kind {
	case "text":
	case "json_object":
		source = `{"type":"object"}`
	case "json_schema":
		source = format.object("json_schema", format.raw("json_schema")).schema()
	default:
		format.refuse("type", "unsupported_value", "is supported only as text, json_object or json_schema")
	}
	format.finish(nil)
	return source
}

func (m members) schema() string {
	m.take("name", "a string", new(string))
	m.take("description", "a string", new(string))
	m.take("strict", "true or false", new(bool)) // an answer is always held to its schema
	raw := m.raw("schema")
	var compact bytes.Buffer
	m.object("schema", raw)
	if json.Compact(&compact, raw) == nil {
		if err := checkSchema(compact.String()); err != nil {
			m.refuse("schema", "invalid_value", "cannot be used: %v", err)
		}
	}
	m.finish(nil)
	return compact.String()
}

// checkSchema returns why a schema cannot be given to engines, or cannot be checked on the answer.
// The coordinator would refuse the former too, but could not name the parameter.
func checkSchema(source string) error {
	if _, err := schema.Reduce(source); err != nil {
		return err
	}
	_, err := rules.CompileResponseFormat(source)
	return err
}

// follows reports whether an output keeps to the client's own schema. The verdict does not say: it vouches for the
// model, and the engines enforce only the schema's reduced form.
func follows(output, source string) bool {
	checker, err := rules.CompileResponseFormat(source)
	if err != nil {
		return false
	}
	value, err := rules.ParseCandidate([]byte(output))
	value.Text = output // an answer whose member "text" is blank is still an answer
	return err == nil && checker.Check(value).Passed
}
