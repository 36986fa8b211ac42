//go:build !(linux || darwin || windows) || !(amd64 || arm64) || noscorer

package llama

import "errors"

// On Linux, purego ties a program to glibc's loader even without cgo. The tag noscorer leaves it out, for a
// static binary.

func load(string) (binder, error) {
	return nil, errors.New("this minerd was built with the tag noscorer, or for a system that cannot load libraries")
}

func callback(any) uintptr { return 0 }
