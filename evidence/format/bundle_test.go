package format

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ipld/go-ipld-prime"
	"github.com/ipld/go-ipld-prime/codec/dagcbor"
	"pgregory.net/rapid"

	"github.com/minerd/minerd/gpu/telemetry"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

var update = flag.Bool("update", false, "rewrite the golden file")

func sampleRun() Run {
	return Run{
		Network: "network", Ref: task.Ref{Coordinator: "coordinator", Task: "task"}, Miner: "miner", Input: task.Hash{1},
		Model: "model", Context: 512, Sampling: task.Sampling{MaxTokens: 9, Temperature: 0.5, TopP: 1}, Seed: 7,
		StartedAt: 1000, DurationMS: 20, GPU: []telemetry.Sample{{UUID: "GPU-0", AtMS: 5, UtilizationPercent: new(int64(0))}},
		Salt: task.Hash{2},
	}
}

// resultOf makes an answer with one token for each piece.
func resultOf(pieces ...string) *inference.Result {
	r := &inference.Result{
		Text: strings.Join(pieces, ""), Finish: inference.FinishStop, PromptTokens: 3, CachedTokens: 1,
		OutputTokens: len(pieces), Engine: "test/1",
	}
	offset := 0
	for i, piece := range pieces {
		token := inference.Token{
			Offset: offset, Length: len(piece), Logprob: -0.25, Top: []inference.Alternative{{Text: piece, Logprob: -0.25}},
		}
		for rank := range TraceDepth {
			token.Top = append(token.Top, inference.Alternative{Text: fmt.Sprint(i, "/", rank), Logprob: -2 - float64(rank)})
		}
		r.Tokens, offset = append(r.Tokens, token), offset+len(piece)
	}
	return r
}

func longResult(tokenBytes int) *inference.Result {
	pieces := make([]string, limits.OutputTokens)
	for i := range pieces {
		pieces[i] = fmt.Sprintf("%*d", tokenBytes, i)
	}
	return resultOf(pieces...)
}

func sampleBundle() *Bundle {
	return must.Get(NewBundle(sampleRun(), resultOf("Hello", " 你好", " 🦊")))
}

// checkRoundTrip also has another implementation read each block, and write the same bytes back.
func checkRoundTrip(t rapid.TB, b *Bundle) *Tree {
	tree := must.Get(b.Encode())
	for _, block := range tree.Blocks() {
		node, err := ipld.Decode(block.Data, dagcbor.Decode)
		if err != nil || !bytes.Equal(must.Get(ipld.Encode(node, dagcbor.Encode)), block.Data) {
			t.Fatalf("%s is not canonical DAG-CBOR: %v", block.CID, err)
		}
	}
	var file bytes.Buffer
	if err := tree.WriteCAR(&file); err != nil {
		t.Fatal(err)
	}
	got := must.Get(must.Get(ReadTree(&file)).Bundle())
	if !reflect.DeepEqual(got.Run, b.Run) || got.Output != b.Output || len(b.Trace)+len(got.Trace) > 0 &&
		!reflect.DeepEqual(got.Trace, b.Trace) {
		t.Fatal("the bundle came back changed")
	}
	return tree
}

func TestBundleRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := resultOf(rapid.SliceOf(rapid.StringN(1, 8, -1)).Draw(t, "pieces")...)
		r.Tokens = slices.DeleteFunc(r.Tokens, func(inference.Token) bool { return rapid.Bool().Draw(t, "lost") })
		for i := range r.Tokens {
			r.Tokens[i].Logprob = rapid.Float64().Draw(t, "logprob")
			r.Tokens[i].Top = r.Tokens[i].Top[:rapid.IntRange(0, 6).Draw(t, "listed")]
		}
		run := sampleRun()
		run.Sampling.Temperature, run.StartedAt = rapid.Float64Range(0, 2).Draw(t, "temperature"),
			rapid.Int64().Draw(t, "start")
		checkRoundTrip(t, must.Get(NewBundle(run, r)))
	})
}

func TestLongestAnswerIsChunkedWithinTheLimits(t *testing.T) {
	b := must.Get(NewBundle(sampleRun(), longResult(limits.OutputBytes/limits.OutputTokens)))
	blocks, total := checkRoundTrip(t, b).Blocks(), 0
	for _, block := range blocks {
		total += len(block.Data)
		if len(block.Data) > limits.BlockBytes+5 {
			t.Errorf("a block of %d bytes", len(block.Data))
		}
	}
	if len(blocks) < 20 || len(blocks) > limits.BundleBlocks || total > limits.BundleBytes {
		t.Errorf("%d blocks and %d bytes", len(blocks), total)
	}
}

func TestTraceTakesAtMost40BytesForAToken(t *testing.T) {
	top := make([]Candidate, TraceDepth)
	for want, p := range map[int]Position{
		35: {Length: 4, Top: top},
		39: {Offset: limits.OutputBytes - limits.TokenBytes, Length: limits.TokenBytes, Cost: math.MaxUint16, Top: top},
	} {
		if data := (Trace{p}).encode(); len(data) != want || !reflect.DeepEqual(must.Get(decodeTrace(data)), Trace{p}) {
			t.Errorf("%d bytes, want %d", len(data), want)
		}
	}
}

func TestTraceListsEachTextOnce(t *testing.T) {
	r := resultOf("a")
	r.Tokens[0].Top = []inference.Alternative{
		{Text: "a", Logprob: -1}, {Text: "", Logprob: -2}, {Text: "a", Logprob: -3}, {Text: "b", Logprob: -3.4e38},
	}
	want := []Candidate{{0xe40c292c, task.CostsPerNat}, {0xe70c2de5, math.MaxUint16}}
	if got := must.Get(NewBundle(sampleRun(), r)).Trace[0].Top; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestUnusableResults(t *testing.T) {
	for name, change := range map[string]func(*inference.Result){
		"NaN":               func(r *inference.Result) { r.Tokens[0].Logprob = math.NaN() },
		"NaN alternative":   func(r *inference.Result) { r.Tokens[0].Top[1].Logprob = math.NaN() },
		"overlap":           func(r *inference.Result) { r.Tokens[1].Offset = 0 },
		"half a character":  func(r *inference.Result) { r.Tokens[1].Length = 2 },
		"past the end":      func(r *inference.Result) { r.Tokens[1].Length = 4 },
		"an empty token":    func(r *inference.Result) { r.Tokens[0].Length = 0 },
		"not UTF-8":         func(r *inference.Result) { r.Text += "\xff" },
		"no finish":         func(r *inference.Result) { r.Finish = "load" },
		"a negative count":  func(r *inference.Result) { r.OutputTokens = -1 },
		"a negative cache":  func(r *inference.Result) { r.CachedTokens = -1 },
		"a two-line engine": func(r *inference.Result) { r.Engine = "a\nb" },
	} {
		r := resultOf("a", "你")
		change(r)
		if _, err := NewBundle(sampleRun(), r); !errors.Is(err, inference.ErrUnusable) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Evidence outlives releases: the file must stay readable, and a change to it needs a new Version.
func TestVersion1IsUnchanged(t *testing.T) {
	const path = "testdata/bundle-v1.car"
	var file bytes.Buffer
	if err := must.Get(sampleBundle().Encode()).WriteCAR(&file); err != nil {
		t.Fatal(err)
	}
	if *update {
		if err := os.WriteFile(path, file.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	golden := must.Get(os.ReadFile(path))
	if !bytes.Equal(file.Bytes(), golden) {
		t.Errorf("got  %x\nwant %x", file.Bytes(), golden)
	}
	if got := must.Get(must.Get(ReadTree(bytes.NewReader(golden))).Bundle()); !reflect.DeepEqual(got, sampleBundle()) {
		t.Errorf("read %+v", got)
	}
}

func BenchmarkBundle(b *testing.B) {
	bundle := must.Get(NewBundle(sampleRun(), longResult(5)))
	tree := must.Get(bundle.Encode())
	b.Run("encode", func(b *testing.B) {
		for b.Loop() {
			must.Get(bundle.Encode())
		}
	})
	b.Run("check and decode", func(b *testing.B) {
		for b.Loop() {
			must.Get(must.Get(Assemble(tree.Root(), tree.Blocks())).Bundle())
		}
	})
}
