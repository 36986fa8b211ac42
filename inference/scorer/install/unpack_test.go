package install

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// entry is a file of an archive, or with a target a link.
type entry struct{ name, content, target string }

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func plainTar(tb testing.TB, entries ...entry) []byte {
	tb.Helper()
	var data bytes.Buffer
	archive := tar.NewWriter(&data)
	for _, e := range entries {
		header := &tar.Header{Name: e.name, Size: int64(len(e.content)), Linkname: e.target, Typeflag: tar.TypeReg}
		if e.target != "" {
			header.Typeflag = tar.TypeSymlink
		}
		check(tb, archive.WriteHeader(header))
		_, err := archive.Write([]byte(e.content))
		check(tb, err)
	}
	check(tb, archive.Close())
	return data.Bytes()
}

func compress(tb testing.TB, plain []byte) []byte {
	tb.Helper()
	var data bytes.Buffer
	stream, err := gzip.NewWriterLevel(&data, gzip.NoCompression)
	check(tb, err)
	_, err = stream.Write(plain)
	check(tb, err)
	check(tb, stream.Close())
	return data.Bytes()
}

func tarball(tb testing.TB, entries ...entry) []byte { return compress(tb, plainTar(tb, entries...)) }

func zipped(tb testing.TB, entries ...entry) []byte {
	tb.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, e := range entries {
		file, err := archive.Create(e.name)
		check(tb, err)
		_, err = file.Write([]byte(e.content))
		check(tb, err)
	}
	check(tb, archive.Close())
	return data.Bytes()
}

func names(tb testing.TB, folder string) []string {
	tb.Helper()
	entries, err := os.ReadDir(folder)
	check(tb, err)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

const testRoom = 1000

// tryUnpack returns the names that an archive left, having checked that they keep to their folder and their room.
func tryUnpack(t *testing.T, archive []byte) ([]string, error) {
	t.Helper()
	parent := t.TempDir()
	folder := filepath.Join(parent, "out")
	check(t, os.Mkdir(folder, 0o700))
	check(t, os.WriteFile(filepath.Join(parent, "archive"), archive, 0o600))

	unpackErr := unpack(t.Context(), []string{filepath.Join(parent, "archive")}, folder, testRoom)
	if beside := names(t, parent); !slices.Equal(beside, []string{"archive", "out"}) {
		t.Fatalf("beside the folder: %v", beside)
	}

	var size int64
	for _, name := range names(t, folder) {
		path := filepath.Join(folder, name)
		info, err := os.Lstat(path)
		check(t, err)
		if info.Mode().IsRegular() {
			size += info.Size()
		} else if target, err := os.Readlink(path); err != nil || target == ".." || strings.ContainsAny(target, `/\`) {
			t.Fatalf("%s is neither a file nor a link to one beside it: %q, %v", name, target, err)
		}
	}
	if size > testRoom {
		t.Fatalf("it wrote %d bytes", size)
	}
	return names(t, folder), unpackErr
}

func TestUnpackKeepsOnlyLibraries(t *testing.T) {
	got, err := tryUnpack(t, tarball(t,
		entry{name: "./b1/libllama.so", target: "libllama.so.0"},
		entry{name: "./b1/libllama.so.0", content: "library"},
		entry{name: "./b1/llama-cli", content: "program"},
	))
	if err != nil || !slices.Equal(got, []string{"libllama.so", "libllama.so.0"}) {
		t.Errorf("from a tar.gz: %v, %v", got, err)
	}

	got, err = tryUnpack(t, zipped(t, entry{name: `bin\llama.dll`, content: "library"}, entry{name: "llama-cli.exe"}))
	if err != nil || !slices.Equal(got, []string{"llama.dll"}) {
		t.Errorf("from a zip: %v, %v", got, err)
	}
}

func TestUnpackRefusesBadArchives(t *testing.T) {
	large := strings.Repeat("x", testRoom+1)
	for name, archive := range map[string][]byte{
		"a path upwards":       tarball(t, entry{name: "../a.so"}),
		"an absolute path":     tarball(t, entry{name: filepath.Join(t.TempDir(), "a.so")}),
		"a zip's path upwards": zipped(t, entry{name: `..\a.dll`}),
		"a link upwards":       tarball(t, entry{name: "a.so", target: "../archive"}),
		"a link to nothing":    tarball(t, entry{name: "a.so", target: "b.so"}),
		"a loop of links":      tarball(t, entry{name: "a.so", target: "b.so"}, entry{name: "b.so", target: "a.so"}),
		"a name twice":         tarball(t, entry{name: "x/a.so"}, entry{name: "y/a.so"}),
		"a large file":         tarball(t, entry{name: "a.so", content: large}),
		"a large skipped file": tarball(t, entry{name: "a.txt", content: large}),
		"a large zipped file":  zipped(t, entry{name: "a.dll", content: large}),
		"too many files":       tarball(t, slices.Repeat([]entry{{name: "a.txt"}}, maxEntries+1)...),
		"a cut archive":        tarball(t, entry{name: "a.so", content: "library"})[:300],
		"no archive":           []byte("a page that says Not Found"),
	} {
		if got, err := tryUnpack(t, archive); err == nil {
			t.Errorf("%s gave %v", name, got)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(plainTar(f, entry{name: "b/a.so.0", content: "library"}, entry{name: "b/a.so", target: "a.so.0"}), true)
	f.Add(zipped(f, entry{name: "a.dll", content: "library"}), false)

	f.Fuzz(func(t *testing.T, archive []byte, isTar bool) {
		if isTar {
			archive = compress(t, archive)
		}
		_, _ = tryUnpack(t, archive) // it makes the assertions
	})
}
