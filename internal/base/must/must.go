// Package must panics on errors that only a mistake in the program, or a failing test, can cause.
package must

// Get returns v.
func Get[T any](v T, err error) T {
	Do(err)
	return v
}

// Do is Get for a call without a result.
func Do(err error) {
	if err != nil {
		panic(err)
	}
}
