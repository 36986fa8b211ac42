// Package wrongcall marks errors in what the user typed or pointed to, as opposed to checks that failed.
// The command line exits with status 2 for such an error, and with 1 for any other.
package wrongcall

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/minerd/minerd/client"
)

type marked struct{ error }

func (m marked) Unwrap() error { return m.error }

// Mark marks an error as a wrong call, and leaves its text as it is. A nil error stays nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

// Errorf is like [fmt.Errorf], and marks the error.
func Errorf(format string, args ...any) error { return marked{fmt.Errorf(format, args...)} }

// Is reports whether an error, or one that it wraps, has been marked.
func Is(err error) bool { return errors.As(err, new(marked)) }

// IfRefused marks an API's refusal if repeating the call will not cure it. Other errors stay as they are.
func IfRefused(err error) error {
	refusal, ok := errors.AsType[*client.Refusal](err)
	if !ok || refusal.Status >= http.StatusInternalServerError {
		return err
	}

	switch refusal.Status {
	case http.StatusTooManyRequests, http.StatusPaymentRequired, http.StatusConflict:
		return err
	}
	return Mark(err)
}
