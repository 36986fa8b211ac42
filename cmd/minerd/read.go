package main

import (
	"github.com/minerd/minerd/internal/base/text"
)

// readText reads a text file that the user named. The name "-" means standard input.
func (a *app) readText(path string) (data []byte, err error) {
	if path == "-" {
		data, err = text.Read(a.in)
	} else {
		data, err = text.ReadFile(path)
	}
	return data, wrong(err)
}

// readFile is like readText, and also mends JSON that pasting has damaged. Use readText for free text such as a
// prompt, which must stay as it is.
func (a *app) readFile(path string) ([]byte, error) {
	data, err := a.readText(path)
	if err != nil {
		return data, err
	}
	data, err = text.TidyJSON(data)
	if err != nil {
		return nil, wrongf("%s: %w", path, err)
	}
	return data, nil
}

// readAs parses a file that the user named. One that does not parse is a wrong call.
func readAs[T any](a *app, path string, parse func([]byte) (T, error)) (parsed T, err error) {
	data, err := a.readFile(path)
	if err != nil {
		return parsed, err
	}
	if parsed, err = parse(data); err != nil {
		return parsed, wrongf("%s: %w", path, err)
	}
	return parsed, nil
}
