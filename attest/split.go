package attest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/minerd/minerd/internal/base/limits"
)

// SplitReceipts finds the receipts in a file: any sequence of JSON values, each a receipt, an array of them,
// a task's result {"receipts":[…]}, or several results {"tasks":[…]}. Finding none is an error.
//
// The receipts come back unparsed, so that a malformed one does not hide the others.
func SplitReceipts(data []byte) ([]json.RawMessage, error) {
	if err := limits.Check("receipt file bytes", len(data), limits.FileBytes); err != nil {
		return nil, err
	}
	var s splitter
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff"))))
	for n := 1; ; n++ {
		var value json.RawMessage
		err := decoder.Decode(&value)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, fmt.Errorf("value %d is not JSON: %w", n, err)
		}
		if value[0] == '[' {
			err = each("the array", value, s.item)
		} else {
			err = s.item(value)
		}
		if err != nil {
			return nil, fmt.Errorf("value %d: %w", n, err)
		}
	}
	if len(s.found) == 0 {
		return nil, errors.New(`no receipts found; give a receipt, an array of them, or a task's result with "receipts"`)
	}
	return s.found, nil
}

type splitter struct{ found []json.RawMessage }

// item takes a receipt or a container. Whatever has a receipt_id is a receipt, so that a forged one cannot
// pass by carrying a real one inside.
func (s *splitter) item(value json.RawMessage) error {
	members, err := shallowMembers(value)
	if err != nil {
		return err
	}
	if members["receipt_id"] != nil || (members["receipts"] == nil && members["tasks"] == nil) {
		return s.receipt(value)
	}
	if err := eachIn(members, "receipts", s.receipt); err != nil {
		return err
	}
	return eachIn(members, "tasks", s.task)
}

func (s *splitter) task(value json.RawMessage) error {
	members, err := shallowMembers(value)
	if err != nil {
		return err
	}
	return eachIn(members, "receipts", s.receipt)
}

func (s *splitter) receipt(value json.RawMessage) error {
	if value[0] != '{' {
		return errNotObject(value)
	}
	s.found = append(s.found, value)
	return nil
}

func errNotObject(value json.RawMessage) error {
	return fmt.Errorf("want a JSON object, got %.20q", []byte(value))
}

func eachIn(members map[string][]json.RawMessage, name string, visit func(json.RawMessage) error) error {
	switch values := members[name]; len(values) {
	case 0:
		return nil
	case 1:
		return each(name, values[0], visit)
	default:
		return errRepeated(name)
	}
}

func each(name string, array json.RawMessage, visit func(json.RawMessage) error) error {
	var elements []json.RawMessage
	if json.Unmarshal(array, &elements) != nil {
		return fmt.Errorf("%s must be an array", name)
	}
	for _, element := range elements {
		if err := visit(element); err != nil {
			return err
		}
	}
	return nil
}

// shallowMembers returns every value that an object gives for each name.
func shallowMembers(value json.RawMessage) (map[string][]json.RawMessage, error) {
	decoder := json.NewDecoder(bytes.NewReader(value))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return nil, errNotObject(value)
	}
	members := map[string][]json.RawMessage{}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		var member json.RawMessage
		if err := decoder.Decode(&member); err != nil {
			return nil, err
		}
		name, _ := token.(string)
		members[name] = append(members[name], member)
	}
	return members, nil
}
