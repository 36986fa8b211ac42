//go:build (linux || darwin) && (amd64 || arm64) && !noscorer

package llama

import "github.com/ebitengine/purego"

func load(path string) (binder, error) {
	handle, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return nil, err
	}

	// The search for a name goes on into ggml's libraries, which this one depends on.
	return func(variable any, name string) error {
		address, err := purego.Dlsym(handle, name)
		if err != nil {
			return err
		}
		purego.RegisterFunc(variable, address)
		return nil
	}, nil
}

func callback(function any) uintptr { return purego.NewCallback(function) }
