package llama

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"sync"
	"unsafe"

	"github.com/minerd/minerd/inference"
)

const (
	levelError = 4 // of ggml_log_level
	// maxComplaint keeps the first errors of a call. They name the cause, and later ones only repeat that it failed.
	maxComplaint = 600
)

// memorySigns are the library's words for a lack of memory.
var memorySigns = []string{"failed to allocate", "unable to allocate", "Cannot allocate", "bad_alloc", "out of memory"}

// logger keeps the library's errors, since its functions only return NULL. Any thread may log.
type logger struct {
	mu        sync.Mutex
	complaint string
}

// write is a ggml_log_callback. Windows wants every callback to return a word.
func (l *logger) write(level uintptr, message *byte, _ uintptr) uintptr {
	if uint32(level) != levelError || message == nil {
		return 0
	}
	length := 0
	for length < maxComplaint && *(*byte)(unsafe.Add(unsafe.Pointer(message), length)) != 0 {
		length++
	}
	line := string(unsafe.Slice(message, length))

	// If the library aborts next, this is all that the parent will learn.
	_, _ = os.Stderr.WriteString(line)

	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.complaint) < maxComplaint {
		l.complaint += line
	}
	return 0
}

// take returns the errors since it was last called, on one line.
func (l *logger) take() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	complaint := strings.Join(strings.Fields(l.complaint), " ")
	l.complaint = ""
	return complaint
}

// failure explains a call that has just failed. It wraps kind, unless the cause was a lack of memory.
func (l *logger) failure(kind error) error {
	complaint := cmp.Or(l.take(), "llama.cpp gave no reason")
	for _, sign := range memorySigns {
		if strings.Contains(complaint, sign) {
			kind = inference.ErrResources
		}
	}
	return fmt.Errorf("%w: %s", kind, complaint)
}
