package weights

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func write(path, content string) string {
	must.Do(os.MkdirAll(filepath.Dir(path), 0o700))
	must.Do(os.WriteFile(path, []byte(content), 0o600))
	return path
}

func sum(content string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(content))) }

func TestDigest(t *testing.T) {
	a := write(filepath.Join(t.TempDir(), "a"), "one")
	b := write(filepath.Join(t.TempDir(), "b"), "two")
	if got := must.Get(Digest(t.Context(), a)); got != sum("one") {
		t.Errorf("one file: %s", got)
	}

	// The digest of "two" sorts first.
	want := sum(sum("two") + "\n" + sum("one") + "\n")
	if must.Get(Digest(t.Context(), a, b)) != want || must.Get(Digest(t.Context(), b, a)) != want {
		t.Error("the digest of two files is not as documented")
	}

	write(a, "changed")
	if got := must.Get(Digest(t.Context(), a)); got != sum("changed") {
		t.Errorf("a changed file: %s", got)
	}
	if _, err := Digest(t.Context(), t.TempDir()); err == nil {
		t.Error("a folder has a digest")
	}
}

func TestLocate(t *testing.T) {
	here := write(filepath.Join(t.TempDir(), "model.gguf"), "")
	hub := t.TempDir()
	t.Setenv("HF_HUB_CACHE", hub)
	write(filepath.Join(hub, "models--org--name", "refs", "main"), "abc\n")

	for _, c := range []struct {
		reported string
		given    []string
		want     string
	}{
		{here, nil, here},
		{"/container/model.gguf", []string{"/a/other.gguf", here}, here},
		{`C:\models\model.gguf`, []string{"/a/other.gguf", here}, here},
		{"/container/renamed.gguf", []string{here}, here},
		{"org/name", nil, filepath.Join(hub, "models--org--name", "snapshots", "abc")},
	} {
		if got, err := Locate(c.reported, c.given); got != c.want {
			t.Errorf("%q with %q: got %q, %v", c.reported, c.given, got, err)
		}
	}
	if _, err := Locate("/container/model.gguf", nil); err == nil || !strings.Contains(err.Error(), "engine.files") {
		t.Errorf("a path that is not here: %v", err)
	}
}

func TestShards(t *testing.T) {
	want := []string{"a/b-00001-of-00002.gguf", "a/b-00002-of-00002.gguf"}
	if got := Shards(want[0]); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := Shards("b.gguf"); !slices.Equal(got, []string{"b.gguf"}) {
		t.Errorf("got %q", got)
	}
}
