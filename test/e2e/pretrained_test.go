package e2e_test

import (
	"cmp"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

var long = flag.Bool("long", false, "run 200 tasks on GPT-2 in place of 14, and measure the noise between engines")

const answerTokens = 32

func importModel(t *testing.T, server *localengine.Ollama, name, file string) {
	load(t, server, name, must.Get(os.ReadFile(testenv.Model(t, file))), "")
}

func ollamaWithGPT2(t *testing.T, server *localengine.Ollama) string {
	importModel(t, server, "gpt2", "gpt2-q8_0.gguf")
	return server.URL
}

func llamaServerWith(t *testing.T, file string) string {
	return testenv.LlamaServer(t, testenv.Model(t, file), "--alias", "gpt2").URL
}

func vllmWith(t *testing.T, folder, dtype string) string {
	return testenv.VLLM(t, testenv.Model(t, folder), "--served-model-name", "gpt2", "--dtype", dtype).URL
}

// impostor returns the URL of a server that describes itself as the honest one does, but lets another generate.
func impostor(t *testing.T, honest, cheap string) string {
	server := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		target := honest
		if r.In.Method == http.MethodPost && strings.Contains(r.In.URL.Path, "/completion") {
			target = cheap
		}
		r.SetURL(must.Get(url.Parse(target)))
	}})
	t.Cleanup(server.Close)
	return server.URL
}

// gpt2Devnet is a running `minerd devnet`.
type gpt2Devnet struct {
	*machine
	API    string
	Key    string `json:"api_key"`
	Miners []struct{ ID, Engine, Embedder string }
}

func startGPT2Devnet(t *testing.T, urls []string, args ...string) *gpt2Devnet {
	d := &gpt2Devnet{machine: newMachine(t)}
	d.start(d, append([]string{
		"devnet", "--api", "127.0.0.1:0", "--model", "gpt2", "--engine", strings.Join(urls, ","),
		"--miners", fmt.Sprint(len(urls)), "--set", "engine.threads=1",
	}, args...)...)

	for _, m := range d.Miners {
		if !strings.HasPrefix(m.Embedder, "all-minilm@") {
			t.Errorf("the miner on %s compares texts with %s", m.Engine, m.Embedder)
		}
	}
	return d
}

func (d *gpt2Devnet) run(text string, k int) (*client.Result, error) {
	request := client.TaskRequest{Prompt: text, Raw: true, K: k, MaxTokens: answerTokens}
	return client.Client{URL: d.API, Key: d.Key}.Run(d.t.Context(), request)
}

// tally counts the verdicts on honest answers of one kind.
type tally struct{ answers, replayed, unpaid, convicted, cosines int }

func (c *tally) add(m client.MinerResult) {
	c.answers++
	if slices.Contains(m.Checked, verify.CheckedReplay) {
		c.replayed++
	}
	if m.Figures.Cosine != nil {
		c.cosines++
	}
	if m.Verdict != task.Pass {
		c.unpaid++
	}
	if m.Verdict == task.Fail {
		c.convicted++
	}
}

// runHonestTasks runs tasks on every kind of text, at k=3 and k=1 in turn, and prints the tables in docs/engines.md.
func (d *gpt2Devnet) runHonestTasks() {
	t := d.t
	tasks := 2 * len(textKinds)
	if *long {
		tasks = 200
	}

	var mu sync.Mutex
	tallies := map[string]*tally{"all": {}}
	reasons := map[string]int{}
	var group errgroup.Group
	group.SetLimit(2)
	for number := range tasks {
		group.Go(func() error {
			kind, text := prompt(number)
			result, err := d.run(text, []int{3, 1}[number%2])
			if err != nil {
				return err
			}

			mu.Lock()
			defer mu.Unlock()
			tallies[kind] = cmp.Or(tallies[kind], &tally{})
			for _, m := range result.Miners {
				tallies[kind].add(m)
				tallies["all"].add(m)
				if m.Verdict != task.Pass {
					reasons[m.Reasons[0]]++
				}
				if m.Verdict == task.Fail {
					t.Errorf("%q convicted an honest miner: %+v", text, m)
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}

	var table strings.Builder
	for _, kind := range append(slices.Clone(textKinds), textKind{name: "all"}) {
		c := tallies[kind.name]
		fmt.Fprintf(&table, "| %s | %d | %d | %d | %d |\n", kind.name, c.answers, c.replayed, c.convicted, c.unpaid)
	}
	t.Logf("\n| Text | Answers | Replayed | Convicted | Earned nothing |\n%sFirst reasons: %v", &table, reasons)
	if all := tallies["all"]; all.replayed == 0 || all.cosines == 0 || 2*all.unpaid > all.answers {
		t.Errorf("too little was checked or passed: %+v", all)
	}
}

// convict joins a miner on a server, and checks that it is convicted within a few tasks and nobody else is.
func (d *gpt2Devnet) convict(url string) {
	t := d.t
	n := &network{machine: d.machine}
	cheat, _ := n.join(newMachine(t), "--engine", url)

	for number := range 5 {
		_, text := prompt(number)
		result := must.Get(d.run(text, len(d.Miners)+1))
		for _, m := range result.Miners {
			if m.ID == cheat && m.Verdict == task.Pass || m.ID != cheat && m.Verdict == task.Fail {
				t.Fatalf("the cheat is %s: %+v", cheat, m)
			}
		}

		convicted := func(m client.MinerResult) bool { return m.Verdict == task.Fail }
		if i := slices.IndexFunc(result.Miners, convicted); i >= 0 {
			m := result.Miners[i]
			t.Logf("distilgpt2 was convicted on task %d, at %g nats: %v", number+1, *m.Figures.ReplayDistance, m.Reasons)
			return
		}
	}
	t.Error("the miner that runs distilgpt2 was not convicted")
}

// audit checks that an auditor comes to the coordinator's verdicts.
func (d *gpt2Devnet) audit() {
	n := &network{machine: d.machine}
	var summary auditSummary
	newMachine(d.t).do(&summary, "audit", "--once", "--join", n.invite("auditor"))
	if summary.Verified < 2*len(textKinds) {
		d.t.Errorf("the audit: %+v", summary)
	}
}

func TestGPT2OnOllamaAndLlamaServer(t *testing.T) {
	current := testenv.CurrentOllama(t)
	importModel(t, current, "all-minilm", "all-minilm.gguf")
	llama := llamaServerWith(t, "gpt2-q8_0.gguf")

	d := startGPT2Devnet(t, []string{ollamaWithGPT2(t, current), ollamaWithGPT2(t, testenv.Ollama(t)), llama})
	d.runHonestTasks()
	d.convict(impostor(t, llama, llamaServerWith(t, "distilgpt2-q8_0.gguf")))
	d.audit()
}

func TestGPT2OnVLLM(t *testing.T) {
	first := vllmWith(t, "gpt2", "float32")
	second := vllmWith(t, "gpt2", "float32")
	embedder := testenv.LlamaServer(t, testenv.Model(t, "all-minilm.gguf"), "--embeddings")

	d := startGPT2Devnet(t, []string{first, second, second}, "--set", "engine.embedding_url="+embedder.URL)
	d.runHonestTasks()
	d.convict(impostor(t, first, vllmWith(t, "distilgpt2", "float32")))
	d.audit()
}
