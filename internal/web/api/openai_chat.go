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

// neutralMessageFields let a client send an earlier answer back just as it got that answer.
var neutralMessageFields = neutralValues{"tool_calls": {"[]"}, "annotations": {"[]"}}

func readMessages(request jsonObject) []chat.Message {
	var list []json.RawMessage
	request.take("messages", "a list", &list)
	if len(list) == 0 {
		request.refuse("messages", "missing_required_parameter", "must hold at least one message")
	}

	var messages []chat.Message
	for i, raw := range list {
		if request.failed() {
			break
		}
		message := request.object(fmt.Sprintf("messages[%d]", i), raw)
		messages = append(messages, readMessage(message))
	}
	return messages
}

func readMessage(message jsonObject) chat.Message {
	var role string
	message.take("role", "a string", &role)
	switch role {
	case "developer":
		role = "system"
	case "system", "user", "assistant":
	default:
		message.refuse("role", "unsupported_value", "is supported only as system, developer, user or assistant")
	}

	text, present := readContent(message)
	message.takeRaw("parsed") // OpenAI's own clients add this copy of the content

	// A message with tool calls may have no content. The unsupported field is the more useful error, so it comes first.
	message.finish(neutralMessageFields)
	if !present {
		message.refuse("content", "missing_required_parameter", "is missing")
	}
	return chat.Message{Role: role, Content: text}
}

// readContent reads a string, or joins a list of text parts with line breaks.
func readContent(message jsonObject) (text string, present bool) {
	const want = "a string or a list of text parts"
	isList := bytes.HasPrefix(message.unread["content"], []byte("["))
	if !isList {
		present = message.take("content", want, &text)
		return text, present
	}

	var parts []json.RawMessage
	message.take("content", want, &parts)
	texts := make([]string, len(parts))
	for i, raw := range parts {
		if message.failed() {
			break
		}
		texts[i] = readTextPart(message.object(fmt.Sprintf("content[%d]", i), raw))
	}
	return strings.Join(texts, "\n"), true
}

func readTextPart(part jsonObject) string {
	var kind, text string
	part.take("type", "a string", &kind)

	hasText := false
	if kind == "text" {
		hasText = part.take("text", "a string", &text)
	}
	if !hasText {
		part.refuse("type", "unsupported_value", `is supported only as "text", with a member text`)
	}

	part.finish(nil)
	return text
}

// readResponseFormat returns the JSON Schema that the answer must follow, or "" for free text.
func readResponseFormat(request jsonObject) (source string) {
	raw := request.takeRaw("response_format")
	if raw == nil {
		return ""
	}

	format := request.object("response_format", raw)
	var kind string
	format.take("type", "a string", &kind)
	switch kind {
	case "text":
	case "json_object":
		source = `{"type":"object"}`
	case "json_schema":
		wrapper := format.object("json_schema", format.takeRaw("json_schema"))
		source = readSchema(wrapper)
	default:
		format.refuse("type", "unsupported_value", "is supported only as text, json_object or json_schema")
	}

	format.finish(nil)
	return source
}

// readSchema returns the schema inside response_format.json_schema, as compact JSON.
func readSchema(wrapper jsonObject) string {
	wrapper.take("name", "a string", new(string))
	wrapper.take("description", "a string", new(string))
	wrapper.take("strict", "true or false", new(bool)) // ignored, because an answer is always held to its schema

	raw := wrapper.takeRaw("schema")
	wrapper.object("schema", raw) // this only refuses a schema that is not an object

	var compact bytes.Buffer
	if err := json.Compact(&compact, raw); err == nil {
		if err := checkSchema(compact.String()); err != nil {
			wrapper.refuse("schema", "invalid_value", "cannot be used: %v", err)
		}
	}

	wrapper.finish(nil)
	return compact.String()
}

// checkSchema returns why a schema cannot be given to engines, or why an answer cannot be checked against it.
// The coordinator makes the first check too, but its error could not name the parameter.
func checkSchema(source string) error {
	if _, err := schema.Reduce(source); err != nil {
		return err
	}
	_, err := rules.CompileResponseFormat(source)
	return err
}

// follows reports whether an output keeps to the client's own schema. Engines enforce only the schema's reduced form,
// and a verdict vouches only for the model, so an answer can pass and still break the schema.
func follows(output, source string) bool {
	checker, err := rules.CompileResponseFormat(source)
	if err != nil {
		return false
	}
	candidate, err := rules.ParseCandidate([]byte(output))
	if err != nil {
		return false
	}

	candidate.Text = output // an answer whose field "text" is blank is still an answer
	return checker.Check(candidate).Passed
}
