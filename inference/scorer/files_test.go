package scorer

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/testenv"
)

func wantError(tb testing.TB, err, kind error, words ...string) {
	tb.Helper()
	if !errors.Is(err, kind) {
		tb.Fatalf("got %v; want %v", err, kind)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			tb.Errorf("%q lacks %q", err, word)
		}
	}
}

func TestSplitFilesScoreLikeTheWhole(t *testing.T) {
	whole, err := gguf.Parse(builtin.ModelFile())
	check(t, err)

	// The names are not those of llama.cpp's splitter, as in Ollama's folder.
	var shards []string
	half := len(whole.Tensors) / 2
	for i, shard := range []gguf.File{
		{Metadata: whole.Metadata, Tensors: whole.Tensors[:half]},
		{Metadata: map[string]any{}, Tensors: whole.Tensors[half:]},
	} {
		shard.Metadata["split.no"] = uint16(i)
		shard.Metadata["split.count"] = uint16(2)
		shard.Metadata["split.tensors.count"] = int32(len(whole.Tensors))
		data, err := shard.Marshal()
		check(t, err)
		shards = append(shards, writeFile(t, fmt.Sprint("blob", i), data))
	}

	models := shelf{}
	s := open(t, Options{Source: models})
	want := score(t, s, shortRequest(models.add(t, tinyFile(t))))
	got := score(t, s, shortRequest(models.add(t, shards...)))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}

	_, err = s.Score(t.Context(), shortRequest(models.add(t, shards[0])))
	wantError(t, err, ErrWeights, "split")
}

func TestFindsFilesThatTheEngineKnowsByAnotherPath(t *testing.T) {
	path := tinyFile(t)
	models := shelf{}
	digest := models.add(t, path)

	for _, elsewhere := range []string{t.TempDir() + "/tiny.gguf", `C:\models\tiny.gguf`} {
		models[digest] = []string{elsewhere}
		_, err := open(t, Options{Source: models}).Score(t.Context(), shortRequest(digest))
		wantError(t, err, ErrWeights, elsewhere, "scorer.models")

		score(t, open(t, Options{Source: models, Models: filepath.Dir(path)}), shortRequest(digest))
	}
}

func TestRefusesFilesThatAreNotTheModel(t *testing.T) {
	models := shelf{}
	digest := models.add(t, tinyFile(t))
	s := open(t, Options{Source: models})

	for path, words := range map[string]string{
		writeFile(t, "other.gguf", []byte("other")): "other weights",
		t.TempDir(): "not a file",
	} {
		models[digest] = []string{path}
		_, err := s.Score(t.Context(), shortRequest(digest))
		wantError(t, err, ErrWeights, words)
	}

	for _, name := range []string{"", "../tiny.gguf", "sha256:" + strings.Repeat("0", 64)} {
		_, err := s.Tokenize(t.Context(), name, "a")
		wantError(t, err, inference.ErrNoModel)
	}
}

func TestADamagedFileCostsOneCheck(t *testing.T) {
	models := shelf{}
	s := open(t, Options{Source: models})
	file := builtin.ModelFile()
	sound := shortRequest(models.add(t, tinyFile(t)))
	want := score(t, s, sound)

	for _, data := range [][]byte{{}, []byte("not GGUF"), file[:1000], file[:len(file)/2]} {
		_, err := s.Score(t.Context(), shortRequest(models.add(t, writeFile(t, "cut.gguf", data))))
		wantError(t, err, ErrWeights, "cut.gguf")
	}

	// A changed byte in the header may be harmless, be refused, or end the child.
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		data := bytes.Clone(file)
		data[random.IntN(600)] ^= 1 << random.IntN(8)
		_, _ = s.Score(t.Context(), shortRequest(models.add(t, writeFile(t, "flipped.gguf", data))))

		if got := score(t, s, sound); !reflect.DeepEqual(got, want) {
			t.Fatalf("after a damaged file, got %v; want %v", got, want)
		}
	}
}

func TestAnEmbeddingModelCannotScore(t *testing.T) {
	s, digest := openFile(t, Options{}, testenv.Model(t, "all-minilm.gguf"))
	_, err := s.Score(t.Context(), shortRequest(digest))
	wantError(t, err, inference.ErrInput, "does not predict")
}

func TestRefusesWhatDoesNotFitInMemory(t *testing.T) {
	path := tinyFile(t)
	info, err := os.Stat(path)
	check(t, err)

	for memory, words := range map[int64]string{info.Size() - 1: "the weights take", info.Size() + 1: "4 tokens need"} {
		s, digest := openFile(t, Options{MaxMemory: memory}, path)
		_, err := s.Score(t.Context(), shortRequest(digest))
		wantError(t, err, inference.ErrResources, words, "scorer.max_memory")
	}
}

func TestPlacesAModelWhereItFits(t *testing.T) {
	const gib = 1 << 30
	devices := []llama.Device{{GPU: true, Free: 5 * gib}, {GPU: true, Free: 3 * gib}, {Total: 32 * gib}}
	for _, c := range []struct {
		options   Options
		size      int64
		placement llama.Placement
		memory    int64
	}{
		{Options{}, 7 * gib, llama.OnGPU, 8 * gib},
		{Options{}, 7*gib + 1, llama.OnCPU, 32 * gib},
		{Options{CPUOnly: true}, gib, llama.OnCPU, 32 * gib},
		{Options{MaxMemory: 2 * gib}, gib, llama.OnGPU, 2 * gib},
	} {
		if placement, memory := c.options.place(c.size, devices); placement != c.placement || memory != c.memory {
			t.Errorf("%+v: got %d with %d bytes", c, placement, memory)
		}
	}
}
