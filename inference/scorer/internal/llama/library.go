// Package llama calls llama.cpp's shared library. A fault in the library ends the whole process, so
// only the scorer's child process opens it. Nothing here is safe for concurrent use.
//
// The calls go through purego, which needs no C compiler and passes structs by value. Bindings that
// use libffi for that panic during start-up on a machine without it, which would stop minerd itself.
package llama

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Version is the release of llama.cpp whose structs this package knows.
const Version = "0.5.0"

// Errors that Open wraps.
var (
	ErrMissing    = errors.New("llama.cpp's library is not installed")
	ErrVersion    = errors.New("llama.cpp's library is of another version")
	ErrUnloadable = errors.New("llama.cpp's library cannot be loaded")
)

// The values of ggml_backend_dev_type that matter here.
const (
	deviceCPU           = 0
	deviceGPU           = 1
	deviceIntegratedGPU = 2
)

// Library is an open llama.cpp. It stays open until the process ends.
type Library struct {
	// Version is what the library calls itself.
	Version string

	functions
	log logger
}

// Device is a processor that the library can use.
type Device struct {
	Name string
	GPU  bool
	// Free and Total are its memory, in bytes.
	Free, Total uint64
}

// Find returns the path of the main library in a folder.
func Find(folder string) (string, error) {
	// Some builds put the version in the name.
	patterns := []string{"libllama.so", "libllama.so.*", "libllama.v*.so"}
	switch runtime.GOOS {
	case "darwin":
		patterns = []string{"libllama.dylib", "libllama.*.dylib"}
	case "windows":
		patterns = []string{"llama.dll"}
	}

	entries, err := os.ReadDir(folder)
	if errors.Is(err, os.ErrNotExist) {
		return "", fmt.Errorf("%w: there is no folder %s", ErrMissing, folder)
	}
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrUnloadable, err)
	}

	for _, pattern := range patterns {
		for _, entry := range entries {
			if matches, _ := filepath.Match(pattern, entry.Name()); matches {
				return filepath.Abs(filepath.Join(folder, entry.Name()))
			}
		}
	}
	return "", fmt.Errorf("%w: %s holds no %s", ErrMissing, folder, patterns[0])
}

// Open loads the library in a folder, and the backends beside it.
func Open(folder string) (*Library, error) {
	path, err := Find(folder)
	if err != nil {
		return nil, err
	}
	bind, err := load(path)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnloadable, err)
	}

	l := new(Library)
	if err := l.checkVersion(bind); err != nil {
		return nil, fmt.Errorf("%w: %s %w, and minerd needs %s", ErrVersion, path, err, Version)
	}

	l.setLog(callback(l.log.write), 0)
	l.loadBackends(filepath.Dir(path))
	l.initBackends()
	if l.deviceByType(deviceCPU) == 0 {
		return nil, fmt.Errorf("%w: no ggml-cpu library in %s works on this machine; on Linux it may need libgomp",
			ErrUnloadable, folder)
	}
	return l, nil
}

// checkVersion binds the functions. It passes no struct to a library whose structs may differ from ours.
func (l *Library) checkVersion(bind binder) error {
	var version func() string
	if err := bind(&version, "llama_version"); err != nil {
		return errors.New("is too old to state its version")
	}

	// A build has this suffix unless its maker turns it off, even when it is made from the release.
	l.Version = version()
	if strings.TrimSuffix(l.Version, "-dev") != Version {
		return fmt.Errorf("is %.40q", l.Version)
	}

	if err := l.bindAll(bind); err != nil {
		return err
	}
	// Nightly builds carry the last release's version, while their structs move on.
	if !l.modelDefaults().expected() || !l.contextDefaults().expected() {
		return errors.New("is a nightly build with other parameters")
	}
	return nil
}

// Devices lists the CPU and the GPUs, with the memory that is free on them now.
func (l *Library) Devices() []Device {
	var devices []Device
	for i := range l.deviceCount() {
		handle := l.device(i)
		kind := l.deviceType(handle)
		if kind != deviceCPU && kind != deviceGPU && kind != deviceIntegratedGPU {
			continue
		}

		device := Device{Name: strings.TrimSpace(l.deviceDescription(handle)), GPU: kind != deviceCPU}
		l.deviceMemory(handle, &device.Free, &device.Total)
		devices = append(devices, device)
	}
	return devices
}
