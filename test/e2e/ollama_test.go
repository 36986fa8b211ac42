package e2e_test

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/calibrate"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func load(t *testing.T, server *localengine.Ollama, name string, file []byte, template string) {
	if err := server.Import(t.Context(), name, file, template); err != nil {
		t.Fatal(err)
	}
}

func TestProcessesOnRealOllama(t *testing.T) {
	t.Parallel()
	server := testenv.Ollama(t)
	template := simtest.Must(simtest.Engine(t).Models(t.Context()))(t)[0].Template
	load(t, server, "chatty", builtin.ModelFile(), template)
	n := newNetwork(t, "--ollama", server.URL)
	n.do(nil, "model", "add", "chatty")
	n.join(newMachine(t, "OLLAMA_HOST="+server.URL))
	n.join(newMachine(t), "--ollama", server.URL)
	n.join(newMachine(t), "--engine", "builtin") // the same weights under another name

	for _, args := range [][]string{
		{"Why is the sky blue?"},
		{"Tell me a story about a fox 🦊🌲 and a 👨‍👩‍👧."},
		{"为什么天空是蓝色的？ なぜ空は青いの？"},
		{"--stop", ".", "How do plants grow?"},
		{"--temperature", "0.7", "How do I make good tea?"},
	} {
		for _, k := range []int{3, 1} { // one compares, the other replays
			result := n.submit(append([]string{"--model", "chatty", "--k", fmt.Sprint(k)}, args...)...)
			n.verify(result)
			if len(result.Receipts) != k || result.Output == "" {
				t.Errorf("%q at k=%d: %+v", args, k, result.Miners)
			}
		}
	}
	var sum auditSummary
	newMachine(t).do(&sum, "audit", "--once", "--join", n.invite("auditor"))
	if sum.Verified < 10 {
		t.Errorf("the audit: %+v", sum)
	}
}

func TestTwoOllamaBuildsFailNoHonestMiner(t *testing.T) {
	t.Parallel()
	file := simtest.Must(os.ReadFile(testenv.Shared(t, "models", "stories-q8_0.gguf")))(t)
	a, b := testenv.Ollama(t), testenv.OtherOllama(t)
	load(t, a, "stories", file, "")
	load(t, b, "stories", file, "")
	m := newMachine(t)
	var devnet struct {
		API string
		Key string `json:"api_key"`
	}
	m.start(&devnet, "devnet", "--api", "127.0.0.1:0", "--ollama", a.URL+","+b.URL, "--model", "stories")
	c := client.Client{URL: devnet.API, Key: devnet.Key}
	ask := func(i int) (calibrated, differed bool) {
		prompt := fmt.Sprintf("Once upon a time, there was a %s named %s.", []string{"dog", "girl", "bird", "boy"}[i%4],
			[]string{"Max", "Lily", "Tim", "Sue", "Ben"}[i%5])
		result := simtest.Must(c.Run(t.Context(), client.TaskRequest{Prompt: prompt, Raw: true, MaxTokens: 150}))(t)
		for _, miner := range result.Miners {
			if miner.Verdict != task.Pass {
				t.Errorf("%q: %+v", prompt, miner)
			}
			differed = differed || !slices.Contains(miner.Reasons, verify.ReasonAgrees)
		}
		return result.Calibrated, differed
	}
	different := 0
	for i := range 20 {
		if _, differed := ask(i); differed {
			different++
		}
	}
	if different == 0 {
		t.Error("the two builds never wrote different text, so this shows nothing")
	}

	var report calibrate.Report
	m.do(&report, "calibrate", "--model", "stories", "--engine", a.URL+","+b.URL, "--cheat",
		testenv.Shared(t, "models", "stories-q4_0.gguf"),
		"--count", "20", "--max-tokens", "32", "--out", t.TempDir(), "--apply")
	if calibrated, _ := ask(0); !calibrated || report.Profile.Pass >= verify.DefaultProfile().Pass ||
		report.Groups[2].OverFail < 9 {
		t.Errorf("calibrated is %v: %+v", calibrated, report)
	}
}
