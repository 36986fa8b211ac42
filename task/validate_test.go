package task

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/limits"
)

// refuses checks that the sample is valid, and that each change makes an error with the key in it.
func refuses[M interface{ Validate() error }](t *testing.T, sample func() M, changes map[string]func(*M)) {
	t.Helper()
	if err := sample().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, change := range changes {
		m := sample()
		change(&m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%T: got %v, want %q", m, err, want)
		}
	}
}

func TestHeaderRules(t *testing.T) {
	refuses(t, sampleHeader, map[string]func(*Header){
		"seed":                func(h *Header) { h.Seed++ },
		"32 hex digits":       func(h *Header) { h.Task = strings.ToUpper(h.Task); h.Seed = Seed(h.Beacon, h.Task, h.Input) },
		"number is 0":         func(h *Header) { h.Number = 0 },
		"attempt is 17":       func(h *Header) { h.Attempt = 17 },
		"client must be":      func(h *Header) { h.Client = "a\x1b[2J" },
		"client bytes":        func(h *Header) { h.Client = strings.Repeat("a", limits.NameBytes+1) },
		"model digest":        func(h *Header) { h.Model = "llama3:cloud" },
		"context is 0":        func(h *Header) { h.Context = 0 },
		"max_tokens is 32769": func(h *Header) { h.Sampling.MaxTokens = limits.OutputTokens + 1 },
		"temperature is NaN":  func(h *Header) { h.Sampling.Temperature = math.NaN() },
		"top_k is -1":         func(h *Header) { h.Sampling.TopK = -1 },
		"top_p is 1.5":        func(h *Header) { h.Sampling.TopP = 1.5 },
		"min_p is -1":         func(h *Header) { h.Sampling.MinP = -1 },
		"k is 10":             func(h *Header) { h.K = 10 },
		"assignees is 2":      func(h *Header) { h.K = 3 },
		"twice":               func(h *Header) { h.Assignees[1] = h.Assignees[0] },
		"is not a node ID":    func(h *Header) { h.Assignees[1] = "QmNX6Tffavsya4xgBi2VJQnSuqy9GsxongxZZ9uZBqp16d" },
		"commit_by is 999":    func(h *Header) { h.CommitBy = h.IssuedAt - 1 },
	})
}

func TestInputRules(t *testing.T) {
	refuses(t, func() Input {
		return Input{Prompt: strings.Repeat("a", limits.PromptBytes), Schema: "{}"}
	}, map[string]func(*Input){
		"prompt is empty":   func(in *Input) { in.Prompt = "" },
		"not UTF-8":         func(in *Input) { in.Prompt = "\xff" },
		"limit of 1048576":  func(in *Input) { in.Prompt += "a" },
		"not JSON":          func(in *Input) { in.Schema = "{" },
		"not empty":         func(in *Input) { in.Stop = []string{""} },
		"stop strings: 17":  func(in *Input) { in.Stop = slices.Repeat([]string{"a"}, 17) },
		"stop string bytes": func(in *Input) { in.Stop = []string{strings.Repeat("a", limits.StopBytes+1)} },
	})
}

func TestHeartbeatAndPolicyRules(t *testing.T) {
	refuses(t, sampleHeartbeat, map[string]func(*Heartbeat){
		"name must be": func(h *Heartbeat) { h.Name = "a\nb" },
		"models: 65":   func(h *Heartbeat) { h.Models = slices.Repeat(h.Models, 65) },
		"free is 3":    func(h *Heartbeat) { h.Free = 3 },
		"slots is 33":  func(h *Heartbeat) { h.Slots = 33 },
		"GPU name":     func(h *Heartbeat) { h.GPUs[0].Name = "\x00" },
	})
	refuses(t, samplePolicy, map[string]func(*Policy){
		"revision":     func(p *Policy) { p.Revision = 0 },
		"needs a name": func(p *Policy) { p.Models[0].Name = "" },
		"pass is 0":    func(p *Policy) { p.Models[0].Profile.Pass = 0 },
		"fail is 0.05": func(p *Policy) { p.Models[0].Profile.Fail = 0.05 },
		"twice":        func(p *Policy) { p.Auditors = slices.Repeat(p.Auditors, 2) },
	})
}

func TestAnswerRules(t *testing.T) {
	refuses(t, sampleSeal, map[string]func(*Seal){
		"twice":       func(s *Seal) { s.Answers[1].Miner = s.Answers[0].Miner },
		"answers: 10": func(s *Seal) { s.Answers = slices.Repeat(s.Answers, 5) },
	})
	refuses(t, sampleCheck, map[string]func(*Check){
		"node ID":    func(c *Check) { c.Coordinator = "" },
		"twice":      func(c *Check) { c.Comparisons = slices.Repeat(c.Comparisons, 2) },
		"cosine":     func(c *Check) { c.Comparisons[0].Cosine = new(1.1) },
		"distance":   func(c *Check) { c.Comparisons[0].Distance = -1 },
		"positions":  func(c *Check) { c.Comparisons[0].Positions = -1 },
		"divergence": func(c *Check) { c.Comparisons[0].Divergence = -2 },
	})
	refuses(t, sampleRecord, map[string]func(*Record){
		"seq":           func(r *Record) { r.Seq = 0 },
		"seed":          func(r *Record) { r.Header.Seed++ },
		"not a CID":     func(r *Record) { r.Case = strings.ToUpper(r.Case) },
		`"" is not a v`: func(r *Record) { r.Outcome.Verdict = "" },
		`"ok" is not a`: func(r *Record) { r.Outcome.Miners[0].Verdict = "ok" },
		"twice":         func(r *Record) { r.Outcome.Miners = slices.Repeat(r.Outcome.Miners, 2) },
		"receipt bytes": func(r *Record) { r.Receipts[0] = make([]byte, limits.ReceiptBytes+1) },
	})
	refuses(t, func() Accusation { return Accusation{ref, "a_later_fault", someCID} }, map[string]func(*Accusation){
		"no fault":  func(a *Accusation) { a.Fault = "" },
		"not a CID": func(a *Accusation) { a.Proof = "" },
	})
}

func TestReplayRules(t *testing.T) {
	refuses(t, sampleRequest, map[string]func(*ReplayRequest){
		"between characters": func(r *ReplayRequest) { r.Offsets = []int{2} },
		"ascend":             func(r *ReplayRequest) { r.Offsets = []int{1, 1} },
		"through the text":   func(r *ReplayRequest) { r.Offsets = []int{6} },
		"offsets must":       func(r *ReplayRequest) { r.Offsets = []int{-1} },
		"not UTF-8":          func(r *ReplayRequest) { r.Text += "\xe4" },
		"steps is 3":         func(r *ReplayRequest) { r.Steps = 3 },
	})
	refuses(t, sampleReplay, map[string]func(*Replay){
		"no token":     func(r *Replay) { r.Probes[0].Steps[0] = nil },
		"out of order": func(r *Replay) { slices.Reverse(r.Probes[0].Steps[0]) },
		"choices: 21":  func(r *Replay) { r.Probes[0].Steps[0] = make(Step, 21) },
		"probes: 289":  func(r *Replay) { r.Probes = make([]Probe, limits.Probes+1) },
	})
	for logprob, want := range map[float64]Cost{
		0: 0, 0.1: 0, -1: CostsPerNat, -3.4e38: math.MaxUint16, math.Inf(-1): math.MaxUint16,
	} {
		if got := CostOf(logprob); got != want {
			t.Errorf("CostOf(%v) = %d, want %d", logprob, got, want)
		}
	}
}
