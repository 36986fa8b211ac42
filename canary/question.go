package canary

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/task"
)

// Question is a canary's prompt.
type Question struct {
	Prompt string `json:"prompt"`
	// Expect is text that a right answer contains, whatever its case and spacing. It may be empty.
	Expect string `json:"expect,omitempty"`
	// Model limits the question to one model, by name.
	Model string `json:"model,omitempty"`
	// Raw sends the prompt without the chat template.
	Raw bool `json:"raw,omitempty"`
}

// Hash identifies a question's prompt, so that it is used only once.
func (q Question) Hash() task.Hash { return task.Sum("canary", q.Prompt) }

// Parse reads an operator's questions: JSON objects, one after another or in an array, in UTF-8 or UTF-16.
func Parse(data []byte) ([]Question, error) {
	data, err := text.Decode(data)
	if err == nil {
		data, err = text.TidyJSON(data)
	}
	if err != nil {
		return nil, err
	}

	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	inArray := bytes.HasPrefix(bytes.TrimSpace(data), []byte("["))
	if inArray {
		_, _ = decoder.Token() // the bracket that was just seen
	}

	var questions []Question
	for decoder.More() {
		var q Question
		from := decoder.InputOffset()
		if err := decoder.Decode(&q); err != nil {
			return nil, errorAt(data, from, err)
		}
		if err := (task.Input{Prompt: strings.TrimSpace(q.Prompt)}).Validate(); err != nil {
			return nil, errorAt(data, from, err)
		}
		questions = append(questions, q)
	}

	from := decoder.InputOffset()
	if inArray {
		if token, _ := decoder.Token(); token != json.Delim(']') {
			return nil, errorAt(data, from, errors.New("the array is not closed"))
		}
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errorAt(data, from, errors.New("there is text after the questions"))
	}
	return questions, nil
}

// errorAt adds to err the line of the first value at or after an offset, and an example of a question.
func errorAt(data []byte, offset int64, err error) error {
	rest := bytes.TrimLeft(data[offset:], " \t\n,")
	before := data[:len(data)-len(rest)]
	line := 1 + bytes.Count(before, []byte("\n"))
	return fmt.Errorf(`line %d: %w; a question looks like {"prompt": "What is 2+2?", "expect": "4"}`, line, err)
}
