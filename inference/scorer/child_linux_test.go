package scorer

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/prometheus/procfs"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/testenv"
)

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	deadline := time.Now().Add(30 * time.Second)
	for !condition() {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
		time.Sleep(2 * time.Millisecond)
	}
}

// processState is a letter as in ps, or "" if there is no such process.
func processState(pid int) string {
	process, err := procfs.NewProc(pid)
	if err != nil {
		return ""
	}
	stat, _ := process.Stat()
	return stat.State
}

// watchedPipe acts after each request that is sent to a child.
type watchedPipe struct {
	io.WriteCloser
	afterWrite func()
}

func (w watchedPipe) Write(p []byte) (int, error) {
	defer w.afterWrite()
	return w.WriteCloser.Write(p)
}

func TestTroubleInMidCheckCostsThatCheck(t *testing.T) {
	const stepTime = 2 * time.Second
	for name, c := range map[string]struct {
		signal syscall.Signal
		cancel bool
		kind   error
		words  []string
	}{
		"killed":    {signal: syscall.SIGKILL, kind: ErrCrashed, words: []string{"killed", childNoise}},
		"aborted":   {signal: syscall.SIGABRT, kind: ErrCrashed, words: []string{"SIGABRT"}},
		"hung":      {signal: syscall.SIGSTOP, kind: ErrCrashed, words: []string{"silent for 2s"}},
		"cancelled": {signal: syscall.SIGSTOP, cancel: true, kind: context.Canceled},
	} {
		t.Run(name, func(t *testing.T) {
			s, digest := openFile(t, Options{}, tinyFile(t))
			request := shortRequest(digest)
			request.Answer = slices.Repeat(request.Answer, 80)
			want := score(t, s, request)

			// The third request of a pass is its second batch.
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			victim := s.childProcess()
			pid := victim.command.Process.Pid
			sent := 0
			victim.requests = watchedPipe{victim.requests, func() {
				sent++
				if sent != 3 {
					return
				}
				_ = victim.command.Process.Signal(c.signal)
				for !slices.Contains([]string{"", "Z", "T"}, processState(pid)) {
					time.Sleep(time.Millisecond)
				}
				if c.cancel {
					cancel()
				}
			}}

			if name == "hung" {
				s.options.StepTime = stepTime
			}
			_, err := s.Score(ctx, request)
			wantError(t, err, c.kind, c.words...)
			if state := processState(pid); state != "" {
				t.Errorf("the child is still there, in state %s", state)
			}

			s.options.StepTime = defaultStepTime
			if got := score(t, s, request); !reflect.DeepEqual(got, want) {
				t.Error("the next check gave other scores")
			}
		})
	}
}

func TestAnAbortInTheLibraryIsExplained(t *testing.T) {
	data, err := os.ReadFile(tinyFile(t))
	check(t, err)
	model, err := gguf.Parse(data)
	check(t, err)

	// llama.cpp asserts that no two tokens are alike.
	tokens, err := gguf.Get[[]string](model, "tokenizer.ggml.tokens")
	check(t, err)
	tokens[300] = tokens[301]
	data, err = model.Marshal()
	check(t, err)

	s, digest := openFile(t, Options{}, writeFile(t, "twice.gguf", data))
	_, err = s.Score(t.Context(), shortRequest(digest))
	wantError(t, err, ErrCrashed, "GGML_ASSERT")
}

func TestTheChildLivesOnlyWhileItIsUsed(t *testing.T) {
	s, digest := openFile(t, Options{IdleTime: time.Hour}, tinyFile(t))
	if s.childProcess() != nil {
		t.Fatal("there is a child before the first use")
	}

	// One that dies between checks costs none.
	score(t, s, shortRequest(digest))
	first := s.childProcess()
	check(t, first.command.Process.Kill())
	<-first.exited
	score(t, s, shortRequest(digest))

	// Ctrl-C is for the parent to act on.
	second := s.childProcess()
	check(t, second.command.Process.Signal(os.Interrupt))
	s.options.IdleTime = 10 * time.Millisecond
	score(t, s, shortRequest(digest))
	eventually(t, "the idle child to end", func() bool { return s.childProcess() == nil })
	if state := second.command.ProcessState.String(); state != "signal: killed" {
		t.Errorf("the idle child ended with %s", state)
	}

	s.options.IdleTime = time.Hour
	score(t, s, shortRequest(digest))
	third := s.childProcess()
	s.Close()
	_, err := s.Score(t.Context(), shortRequest(digest))
	wantError(t, err, errClosed)
	if state := processState(third.command.Process.Pid); state != "" {
		t.Errorf("after Close, the child is in state %s", state)
	}
}

func TestTheChildDiesWithItsParent(t *testing.T) {
	const role = "SCORER_TEST_PARENT"
	testenv.LlamaLibrary(t)
	if os.Getenv(role) != "" {
		s := open(t, Options{})
		_, err := s.Probe(t.Context())
		check(t, err)
		fmt.Println(s.childProcess().command.Process.Pid)
		time.Sleep(time.Minute)
		return
	}

	parent := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), role+"=1")
	output, err := parent.StdoutPipe()
	check(t, err)
	check(t, parent.Start())
	var pid int
	_, err = fmt.Fscan(bufio.NewReader(output), &pid)
	check(t, err)

	check(t, parent.Process.Kill())
	_ = parent.Wait()
	eventually(t, "the orphan to end", func() bool { return slices.Contains([]string{"", "Z"}, processState(pid)) })
}

func TestConcurrentChecksTakeTurnsAndHoldOneModel(t *testing.T) {
	data, err := os.ReadFile(tinyFile(t))
	check(t, err)
	perturbed, err := gguf.Perturb(data, 1, 0.1)
	check(t, err)

	models := shelf{}
	s := open(t, Options{Source: models})
	want := map[string][]inference.Score{}
	for _, file := range [][]byte{data, perturbed} {
		digest := models.add(t, writeFile(t, "model.gguf", file))
		want[digest] = score(t, s, shortRequest(digest))
	}

	var group sync.WaitGroup
	for range 5 {
		for digest := range want {
			group.Go(func() {
				got, err := s.Score(t.Context(), shortRequest(digest))
				if err != nil || !reflect.DeepEqual(got, want[digest]) {
					t.Errorf("got %v, %v; want %v", got, err, want[digest])
				}
			})
		}
	}
	group.Wait()

	maps, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", s.childProcess().command.Process.Pid))
	check(t, err)
	mapped := 0
	for _, files := range models {
		if strings.Contains(string(maps), files[0]) {
			mapped++
		}
	}
	if mapped != 1 {
		t.Errorf("the child maps %d models", mapped)
	}
}

func TestBadInputLeavesTheChildRunning(t *testing.T) {
	s, digest := openFile(t, Options{}, tinyFile(t))
	score(t, s, shortRequest(digest))
	before := s.childProcess()

	for _, spoil := range []func(*inference.ScoreRequest){
		func(r *inference.ScoreRequest) { r.Prompt = nil },
		func(r *inference.ScoreRequest) { r.Answer = nil },
		func(r *inference.ScoreRequest) { r.Prompt[0] = -1 },
		func(r *inference.ScoreRequest) { r.Answer[2] = 1 << 30 },
		func(r *inference.ScoreRequest) { r.Alternatives = 0 },
		func(r *inference.ScoreRequest) { r.Answer = make([]inference.TokenID, 1<<20) },
	} {
		request := shortRequest(digest)
		spoil(&request)
		_, err := s.Score(t.Context(), request)
		wantError(t, err, inference.ErrInput)
	}
	for _, prompt := range []string{"\xff", strings.Repeat("a", maxPrompt+1)} {
		_, err := s.Tokenize(t.Context(), digest, prompt)
		wantError(t, err, inference.ErrInput)
	}
	for _, prompt := range []string{"", "\x00a\x00", strings.Repeat("<s>", 1000), strings.Repeat(" ", 100_000)} {
		tokens, err := s.Tokenize(t.Context(), digest, prompt)
		if err != nil || len(tokens) == 0 || tokens[0] != 1 {
			t.Errorf("%.20q does not begin with BOS: %v", prompt, err)
		}
	}

	if s.childProcess() != before {
		t.Error("the child was replaced")
	}
}

// fakeLibrary compiles C into a folder's libllama.so.
func fakeLibrary(t *testing.T, source string, flags ...string) string {
	t.Helper()
	folder := t.TempDir()
	file := writeFile(t, "fake.c", []byte(source))
	arguments := []string{"-shared", "-fPIC", "-o", filepath.Join(folder, "libllama.so"), file}
	if output, err := exec.Command("cc", append(arguments, flags...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return folder
}

func TestRefusesOtherLibraries(t *testing.T) {
	version := func(v string) string { return `const char *llama_version(void) { return "` + v + `"; }` }
	for _, c := range []struct {
		folder string
		kind   error
		words  string
	}{
		{filepath.Join(t.TempDir(), "absent"), ErrMissing, "minerd scorer install"},
		{t.TempDir(), ErrMissing, "holds no libllama.so"},
		{filepath.Dir(writeFile(t, "libllama.so", []byte("text"))), ErrUnloadable, "libllama.so"},
		{fakeLibrary(t, "int unrelated;"), ErrVersion, "too old"},
		{fakeLibrary(t, version("0.6.0-dev")), ErrVersion, `is "0.6.0-dev", and minerd needs 0.5.0`},
		{fakeLibrary(t, version("0.5.0")), ErrVersion, "lacks"},
	} {
		_, err := open(t, Options{Library: c.folder}).Probe(t.Context())
		wantError(t, err, c.kind, c.words)
	}
}

func TestRefusesANightlyBuildWhoseStructHasGrown(t *testing.T) {
	// Every other function comes from the real library.
	folder := testenv.LlamaLibrary(t)
	nightly := fakeLibrary(t, `
		struct params { unsigned added, size, batch, physical, sequences, rest[40]; };
		struct params llama_context_default_params(void) { return (struct params){7, 512, 2048, 512, 1}; }`,
		"-Wl,--no-as-needed", "-Wl,-rpath,"+folder, filepath.Join(folder, "libllama.v0.5.0.so"))

	_, err := open(t, Options{Library: nightly}).Probe(t.Context())
	wantError(t, err, ErrVersion, "nightly")
}

// BenchmarkScore reports the speed of a pass on one thread, and the child's peak resident memory.
func BenchmarkScore(b *testing.B) {
	for _, length := range []int{16, 128, 1000} {
		b.Run(fmt.Sprint("tokens=", length), func(b *testing.B) {
			s, digest := openFile(b, Options{}, testenv.Model(b, "gpt2-q8_0.gguf"))
			request := shortRequest(digest)
			score(b, s, request)
			request.Alternatives = 40
			request.Answer = slices.Repeat(request.Answer, length)[:length]

			process, err := procfs.NewProc(s.childProcess().command.Process.Pid)
			check(b, err)
			before, err := process.Stat()
			check(b, err)
			for b.Loop() {
				score(b, s, request)
			}

			after, err := process.Stat()
			check(b, err)
			status, err := process.NewStatus()
			check(b, err)
			b.ReportMetric(float64(b.N*length)/(after.CPUTime()-before.CPUTime()), "tokens/cpu-s")
			b.ReportMetric(float64(status.VmHWM)/(1<<20), "peak-MiB")
		})
	}
}
