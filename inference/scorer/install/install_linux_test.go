package install

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference/scorer"
	"github.com/minerd/minerd/internal/base/testenv"
)

func TestMain(m *testing.M) {
	if scorer.IsChild() {
		log.Fatal(scorer.Serve())
	}
	os.Exit(m.Run())
}

const (
	manifestPath = "/hybridgroup/llama-cpp-builder/releases/download/v0.5.0/v0.5.0.json"
	cpuPath      = "/ggml-org/llama.cpp/releases/download/b1/llama-b1-bin-ubuntu-x64.tar.gz"
)

func manifestFor(archive []byte) []byte {
	const format = `{"sources": {"ggml-org/llama.cpp": {"tag": "b1", "assets": {%q: {"sha256": "%x"}}}}}`
	return fmt.Appendf(nil, format, filepath.Base(cpuPath), sha256.Sum256(archive))
}

// release is a stand-in for the site of the releases, on loopback.
type release struct {
	pins  pins
	files map[string][]byte
}

func newRelease(t *testing.T, archive []byte) release {
	t.Helper()
	if platform != "linux/amd64" {
		t.Skip("the stand-in has only the build for linux/amd64")
	}
	files := map[string][]byte{manifestPath: manifestFor(archive), cpuPath: archive}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		data, ok := files[r.URL.Path]
		if !ok {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Length", strconv.Itoa(len(data)))
		_, _ = w.Write(data)
	}))
	t.Cleanup(server.Close)
	return release{pins{host: server.URL, manifest: fmt.Sprintf("%x", sha256.Sum256(files[manifestPath]))}, files}
}

// realBuild packs the real libraries as the official archives do: in a folder, with a link for the plain name.
func realBuild(t *testing.T, withCPU bool) []byte {
	t.Helper()
	files := []string{"libllama.v0.5.0.so", "libggml.v0.5.0.so", "libggml-base.so"}
	if withCPU {
		files = append(files, "libggml-cpu-x64.so")
	}

	entries := []entry{{name: "llama-b1/libllama.so", target: files[0]}}
	for _, name := range files {
		data, err := os.ReadFile(filepath.Join(testenv.LlamaLibrary(t), name))
		check(t, err)
		entries = append(entries, entry{name: "llama-b1/" + name, content: string(data)})
	}
	return tarball(t, entries...)
}

// earlier returns a folder that holds an installation.
func earlier(t *testing.T) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "library")
	check(t, os.Mkdir(folder, 0o700))
	check(t, os.WriteFile(filepath.Join(folder, "earlier"), nil, 0o600))
	return folder
}

func wantInstalled(t *testing.T, folder string, library scorer.Library, err error) {
	t.Helper()
	check(t, err)
	s := scorer.New(scorer.Options{Library: folder})
	defer s.Close()
	_, err = s.Probe(t.Context())
	check(t, err)

	if len(library.Devices) == 0 || slices.Contains(names(t, folder), "earlier") {
		t.Errorf("got %+v, with %v", library, names(t, folder))
	}
}

func wantRefused(t *testing.T, folder string, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v; want %q", err, words)
	}
	inside := names(t, folder)
	beside := names(t, filepath.Dir(folder))
	if !slices.Equal(inside, []string{"earlier"}) || !slices.Equal(beside, []string{"library", "library.lock"}) {
		t.Errorf("a failure left %v, beside %v", inside, beside)
	}
}

func TestDownload(t *testing.T) {
	r := newRelease(t, realBuild(t, true))
	folder := earlier(t)
	var last Progress
	options := Options{Folder: folder, Backend: CPU, OnProgress: func(p Progress) { last = p }}

	library, err := install(t.Context(), options, r.pins)
	wantInstalled(t, folder, library, err)
	size := int64(len(r.files[cpuPath]))
	if want := (Progress{File: filepath.Base(cpuPath), Done: size, Total: size}); last != want {
		t.Errorf("the last progress is %+v; want %+v", last, want)
	}
}

func TestAFailedDownloadChangesNothing(t *testing.T) {
	broken := tarball(t, entry{name: "libllama.so", content: "text"})
	for words, spoil := range map[string]func(release, *Options){
		"json has the SHA-256": func(r release, _ *Options) { r.files[manifestPath] = manifestFor(nil) },
		"gz has the SHA-256":   func(r release, _ *Options) { r.files[cpuPath] = []byte("other") },
		"longer than":          func(r release, _ *Options) { r.files[manifestPath] = make([]byte, maxManifest+1) },
		"404":                  func(r release, _ *Options) { delete(r.files, cpuPath) },
		"does not list":        func(_ release, o *Options) { o.Backend = Vulkan },
		"it has cpu, cuda":     func(_ release, o *Options) { o.Backend = Metal },
		"does not work":        func(release, *Options) {},
	} {
		r := newRelease(t, broken)
		options := Options{Folder: earlier(t), Backend: CPU}
		spoil(r, &options)
		_, err := install(t.Context(), options, r.pins)
		wantRefused(t, options.Folder, err, words)
	}
}

func TestABuildWithoutAWorkingBackendIsNotInstalled(t *testing.T) {
	folder := earlier(t)
	_, err := install(t.Context(), Options{Folder: folder, Backend: CPU}, newRelease(t, realBuild(t, false)).pins)
	wantRefused(t, folder, err, "no ggml-cpu library")
}

func TestOneInstallationRunsAtATimeAndCanBeInterrupted(t *testing.T) {
	r := newRelease(t, tarball(t))
	folder := earlier(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	var second error
	_, err := install(ctx, Options{Folder: folder, Backend: CPU, OnProgress: func(Progress) {
		_, second = install(t.Context(), Options{Folder: folder, Backend: CPU}, r.pins)
		cancel()
	}}, r.pins)
	wantRefused(t, folder, err, "canceled")
	wantRefused(t, folder, second, "under way")
}

func TestFromThePinnedArchive(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new", "library")
	archive := filepath.Join(testenv.LlamaLibrary(t), "archive.tgz")
	library, err := Install(t.Context(), Options{Folder: folder, From: []string{archive}})
	wantInstalled(t, folder, library, err)
}

func TestFromAnOfficialArchiveNeedsTheManifest(t *testing.T) {
	r := newRelease(t, realBuild(t, true))
	var brought []string
	for _, path := range []string{cpuPath, manifestPath} {
		file := filepath.Join(t.TempDir(), filepath.Base(path))
		check(t, os.WriteFile(file, r.files[path], 0o600))
		brought = append(brought, file)
	}

	folder := earlier(t)
	_, err := install(t.Context(), Options{Folder: folder, From: brought[:1]}, r.pins)
	wantRefused(t, folder, err, manifestPath)
	if !errors.Is(err, ErrHash) {
		t.Errorf("got %v", err)
	}
	_, err = install(t.Context(), Options{Folder: folder, From: brought[1:]}, r.pins)
	wantRefused(t, folder, err, "also name an archive")

	library, err := install(t.Context(), Options{Folder: folder, From: brought}, r.pins)
	wantInstalled(t, folder, library, err)
}

func TestBackendForEachMachine(t *testing.T) {
	for platform, want := range map[string][2]string{
		"linux/amd64":   {CPU, CUDA},
		"linux/arm64":   {CPU, CUDA},
		"darwin/amd64":  {CPU, CPU},
		"windows/amd64": {CPU, CUDA13},
		"darwin/arm64":  {Metal, Metal},
	} {
		if got := [2]string{backendFor(platform, false), backendFor(platform, true)}; got != want {
			t.Errorf("%s without and with an NVIDIA card: got %v; want %v", platform, got, want)
		}
	}
}
