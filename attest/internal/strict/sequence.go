package strict

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/minerd/minerd/internal/base/limits"
)

// Sequence visits, unparsed, the objects in a file that holds any number of objects and arrays of objects.
func Sequence(data []byte, visit func(json.RawMessage) error) error {
	if err := limits.Check("receipt file bytes", len(data), limits.FileBytes); err != nil {
		return err
	}

	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	decoder := json.NewDecoder(bytes.NewReader(data))
	for n := 1; ; n++ {
		var value json.RawMessage
		err := decoder.Decode(&value)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("value %d is not JSON: %w", n, err)
		}

		if value[0] == '[' {
			err = each("the array", value, visit)
		} else {
			err = visitObject(value, visit)
		}
		if err != nil {
			return fmt.Errorf("value %d: %w", n, err)
		}
	}
}

func visitObject(value json.RawMessage, visit func(json.RawMessage) error) error {
	if value[0] != '{' {
		return errNotObject(value)
	}
	return visit(value)
}

func errNotObject(value json.RawMessage) error {
	return fmt.Errorf("want a JSON object, got %.20q", []byte(value))
}

// EachIn visits the objects in the array of that name, if there is one.
func EachIn(members map[string][]json.RawMessage, name string, visit func(json.RawMessage) error) error {
	switch values := members[name]; len(values) {
	case 0:
		return nil
	case 1:
		return each(name, values[0], visit)
	default:
		return RepeatedKeyError(name)
	}
}

func each(name string, array json.RawMessage, visit func(json.RawMessage) error) error {
	var elements []json.RawMessage
	if json.Unmarshal(array, &elements) != nil {
		return fmt.Errorf("%s must be an array", name)
	}
	for _, element := range elements {
		if err := visitObject(element, visit); err != nil {
			return err
		}
	}
	return nil
}

// Members returns every value that an object gives for each name.
func Members(value json.RawMessage) (map[string][]json.RawMessage, error) {
	decoder := json.NewDecoder(bytes.NewReader(value))
	open, err := decoder.Token()
	if err != nil || open != json.Delim('{') {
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
