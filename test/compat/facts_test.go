package compat_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
)

// facts is a set of sentences that a program may rely on, such as "minerd submit --k takes a value".
// A later version may add facts, and may not lose any.
type facts map[string]bool

func (f facts) add(format string, args ...any) {
	f[fmt.Sprintf(format, args...)] = true
}

// addValues adds a fact for each string, number, boolean and null in a decoded JSON value.
func (f facts) addValues(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			f.addValues(path+"."+name, field)
		}
	case []any:
		f.add("%s has %d items", path, len(value))
		for i, item := range value {
			f.addValues(fmt.Sprintf("%s[%d]", path, i), item)
		}
	default:
		f.add("%s is %#v", path, value)
	}
}

// requireKept reports each released fact that no longer holds.
// known is one fact that the release must have, so that a reader that finds nothing cannot pass.
func requireKept(t *testing.T, released, today facts, known string) {
	t.Helper()
	if !released[known] {
		t.Fatalf("the test has misread the release: its %d facts lack %q", len(released), known)
	}

	for _, fact := range slices.Sorted(maps.Keys(released)) {
		if !today[fact] {
			t.Errorf("no longer true: %s", fact)
		}
	}
	t.Logf("compared %d facts", len(released))
}
