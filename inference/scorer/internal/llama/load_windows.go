//go:build (amd64 || arm64) && !noscorer

package llama

import (
	"fmt"
	"path/filepath"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/windows"
)

func load(path string) (binder, error) {
	// The backends look here for what they depend on, such as CUDA's runtime.
	folder := filepath.Dir(path)
	if err := windows.SetDllDirectory(folder); err != nil {
		return nil, err
	}

	// Windows finds a name only in the very library that defines it.
	var handles []windows.Handle
	for _, file := range []string{filepath.Join(folder, "ggml-base.dll"), filepath.Join(folder, "ggml.dll"), path} {
		handle, err := windows.LoadLibrary(file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		handles = append(handles, handle)
	}

	return func(variable any, name string) error {
		for _, handle := range handles {
			if address, err := windows.GetProcAddress(handle, name); err == nil {
				purego.RegisterFunc(variable, address)
				return nil
			}
		}
		return windows.ERROR_PROC_NOT_FOUND
	}, nil
}

func callback(function any) uintptr { return purego.NewCallback(function) }
