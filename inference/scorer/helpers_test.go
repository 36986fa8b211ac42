package scorer

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/internal/weights"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/base/testenv/seeded"
)

// childNoise is what every child of these tests prints, as a library might.
const childNoise = "noise on the standard output"

func TestMain(m *testing.M) {
	if IsChild() {
		fmt.Println(childNoise)
		log.Fatal(Serve())
	}
	seeded.Run(m)
}

// shelf is a FileSource that maps digests to files.
type shelf map[string][]string

func (s shelf) Files(_ context.Context, model string) ([]string, error) {
	if files, ok := s[model]; ok {
		return files, nil
	}
	return nil, inference.ErrNoModel
}

// add returns the model's digest.
func (s shelf) add(tb testing.TB, files ...string) string {
	tb.Helper()
	digest, err := weights.Digest(tb.Context(), files...)
	check(tb, err)
	s[digest] = files
	return digest
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// open returns a Scorer on the real library, unless the options name another.
func open(tb testing.TB, o Options) *Scorer {
	tb.Helper()
	if o.Library == "" {
		o.Library = testenv.LlamaLibrary(tb)
	}
	o.Threads = 1
	s := New(o)
	tb.Cleanup(s.Close)
	return s
}

// openFile returns a Scorer for one model, and its digest.
func openFile(tb testing.TB, o Options, files ...string) (*Scorer, string) {
	tb.Helper()
	models := shelf{}
	o.Source = models
	return open(tb, o), models.add(tb, files...)
}

func writeFile(tb testing.TB, name string, data []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	check(tb, os.WriteFile(path, data, 0o600))
	return path
}

func tinyFile(tb testing.TB) string { return writeFile(tb, "tiny.gguf", builtin.ModelFile()) }

// shortRequest suits any model.
func shortRequest(model string) inference.ScoreRequest {
	return inference.ScoreRequest{
		Model: model, Prompt: []inference.TokenID{1, 300}, Answer: []inference.TokenID{301, 302, 303}, Alternatives: 3,
	}
}

func score(tb testing.TB, s inference.Scorer, req inference.ScoreRequest) []inference.Score {
	tb.Helper()
	scores, err := s.Score(tb.Context(), req)
	check(tb, err)
	if len(scores) != len(req.Answer) {
		tb.Fatalf("%d scores for %d tokens", len(scores), len(req.Answer))
	}
	return scores
}

// childProcess returns the running child, or nil.
func (s *Scorer) childProcess() *child {
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	return s.child
}

// distances collects differences between log-probabilities, in nats.
type distances []float64

func (d *distances) add(a, b float64) { *d = append(*d, math.Abs(a-b)) }

func (d distances) mean() float64 {
	var sum float64
	for _, distance := range d {
		sum += distance
	}
	return sum / float64(len(d))
}

func (d distances) String() string {
	sorted := slices.Sorted(slices.Values(d))
	return fmt.Sprintf("%d tokens, mean %.4f, 99th percentile %.4f, worst %.4f",
		len(d), d.mean(), sorted[len(d)*99/100], sorted[len(d)-1])
}
