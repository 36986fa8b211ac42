package verify_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// scene is a task with two honest miners and a convicted one, and a coordinator who will sign anything.
type scene struct {
	*sim.Network
	*sim.Result
	honest, cheat string
}

func newScene(tb testing.TB) scene {
	engine := simtest.Engine(tb)
	s := scene{Network: simtest.Network(tb, 1, engine)}
	s.honest, s.cheat = s.Add(engine, nil), s.Add(simtest.Kit(tb).Other, nil)
	job := simtest.Job(0, s.honest, s.cheat, s.Add(engine, nil))
	job.Sampling.MaxTokens = 30
	s.Add(engine, nil)
	s.Result = simtest.Run(tb, s.Network, job)
	return s
}

func (s scene) resign(t *testing.T, change func(*task.Record)) *task.Verified[task.Record] {
	r := simtest.Must(task.Open[task.Record](s.Record.Raw, s.Self.Network))(t).Body
	change(&r)
	return simtest.Must(task.Sign(s.Self.Key, s.Self.Network, s.Record.Expires, r))(t)
}

func (s scene) repack(tb testing.TB, body []byte) *evidence.Tree {
	var trees []*evidence.Tree
	for _, r := range s.Case.Replicas() {
		trees = append(trees, r.Tree)
	}
	return simtest.Must(evidence.Pack(verify.KindCase, body, trees...))(tb)
}

func (s scene) index(id string) int { return slices.Index(s.Record.Body.Header.Assignees, id) }

func (s scene) check(t *testing.T, proof verify.Proof, tree *evidence.Tree) error {
	proof.Network = s.Self.Network
	loaded := simtest.Must(verify.LoadProof(simtest.Must(proof.Pack())(t)))(t)
	finding, err := loaded.Check(verify.Within(tree))
	if err == nil && (finding.Coordinator != s.Self.ID() || finding.Fault != proof.Fault) {
		t.Errorf("the finding is %+v", finding)
	}
	return err
}

func TestFalseRecordsAreProvable(t *testing.T) {
	s := newScene(t)
	for name, change := range map[string]func(*task.Record){
		"an honest miner convicted": func(r *task.Record) { r.Outcome.Miners[s.index(s.honest)].Verdict = task.Fail },
		"a cheat let off":           func(r *task.Record) { r.Outcome.Miners[s.index(s.cheat)].Verdict = task.Inconclusive },
		"the cheat's answer served": func(r *task.Record) { r.Outcome.Lead = s.cheat },
		"a standing made up":        func(r *task.Record) { r.Outcome.Miners[0].Standing.Clean = 500 },
		"a miner left out":          func(r *task.Record) { r.Outcome.Miners = r.Outcome.Miners[:2] },
		"a receipt left out":        func(r *task.Record) { r.Receipts = r.Receipts[1:] },
		"a receipt twice":           func(r *task.Record) { r.Receipts = append(r.Receipts, r.Receipts[0]) },
		"another header":            func(r *task.Record) { r.Header.Client = "someone else" },
		"no co-signature": func(r *task.Record) {
			r.Receipts[s.index(s.honest)] = simtest.Must(s.Case.Replica(s.honest).Receipt.MarshalJSON())(t)
		},
	} {
		if err := s.check(t, verify.Proof{
			Fault: task.FaultWrongVerdict, Record: s.resign(t, change).Raw,
		}, s.Tree); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFalseTranscriptsAreProvable(t *testing.T) {
	s := newScene(t)
	without := func(kind string) func([]verify.Entry) []verify.Entry {
		return func(entries []verify.Entry) []verify.Entry {
			return slices.DeleteFunc(entries, func(e verify.Entry) bool {
				claim, _ := e.Message.Peek()
				return claim.Kind == kind
			})
		}
	}
	opening := func(change func(*verify.Opening)) func([]verify.Entry) []verify.Entry {
		return func(entries []verify.Entry) []verify.Entry {
			o := *entries[0].Opening
			change(&o)
			entries[0].Opening = &o
			return entries
		}
	}
	for name, change := range map[string]func([]verify.Entry) []verify.Entry{
		"replays skipped":    without("replay"),
		"no commitments":     without("commit"),
		"no seal":            without("seal"),
		"another prompt":     opening(func(o *verify.Opening) { o.Input.Prompt += "!" }),
		"another draw":       opening(func(o *verify.Opening) { o.Secret.Draw[0]++ }),
		"a canary after all": opening(func(o *verify.Opening) { o.Secret.Canary = &verify.Canary{} }),
		"a shortened roster": opening(func(o *verify.Opening) { o.Roster = o.Roster[:3] }),
		"it never concluded": func(e []verify.Entry) []verify.Entry { return e[:len(e)-1] },
		"hand-picked miners": opening(func(o *verify.Opening) {
			h := s.Record.Body.Header
			h.Assignees = s.Case.Ranking()[1:]
			o.Header = simtest.Must(task.Sign(s.Self.Key, s.Self.Network, s.Record.Expires, h))(t).Raw
		}),
	} {
		tree := s.repack(t, codec.MustMarshal(change(s.Case.Entries())))
		record := s.resign(t, func(r *task.Record) { r.Case = tree.Root().String() })
		if _, err := verify.Audit(record, tree); !errors.Is(err, verify.ErrContradicted) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEquivocationsAreProvable(t *testing.T) {
	s := newScene(t)
	first := s.Record
	s.Result = simtest.Run(t, s.Network, simtest.Job(1, s.honest))
	for name, change := range map[string]func(*task.Record){
		"one place twice":  func(r *task.Record) { r.Seq = 1 },
		"a broken chain":   func(r *task.Record) { r.Previous[0]++ },
		"one number twice": func(r *task.Record) { r.Header.Number = 1 },
		"one task twice":   func(r *task.Record) { r.Header = first.Body.Header },
		"a chosen beacon": func(r *task.Record) {
			r.Header.Beacon[0]++
			r.Header.Seed = task.Seed(r.Header.Beacon, r.Header.Task, r.Header.Input)
		},
	} {
		if err := s.check(t, verify.Proof{
			Fault: task.FaultEquivocation, Record: first.Raw, Against: s.resign(t, change).Raw,
		}, nil); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDroppedReceiptIsProvableWithoutTheCase(t *testing.T) {
	s := newScene(t)
	record := s.resign(t, func(r *task.Record) {
		r.Receipts = slices.Delete(r.Receipts, s.index(s.honest), s.index(s.honest)+1)
	})
	if err := s.check(t, verify.Proof{
		Fault: task.FaultDroppedReceipt, Record: record.Raw, Against: s.Acks[s.honest],
	}, nil); err != nil {
		t.Error(err)
	}
}

func TestAnHonestCoordinatorCannotBeFramed(t *testing.T) {
	s := newScene(t)
	next := simtest.Run(t, s.Network, simtest.Job(1, s.honest))
	framer, _ := s.Miner(s.cheat)
	forged := simtest.Must(task.Sign(framer.Key, framer.Network, s.Record.Expires, s.Record.Body))(t)
	fakeAck := simtest.Must(task.Sign(framer.Key, framer.Network, s.Record.Expires,
		task.Ack{Task: s.Record.Body.Header.Task, Miner: s.cheat}))(t)
	for name, c := range map[string]struct {
		fault   task.Fault
		against task.Signed
		tree    *evidence.Tree
	}{
		"a right verdict":           {task.FaultWrongVerdict, nil, s.Tree},
		"another task's case":       {task.FaultWrongVerdict, nil, next.Tree},
		"no case":                   {task.FaultWrongVerdict, nil, nil},
		"a record against itself":   {task.FaultEquivocation, s.Record.Raw, nil},
		"against the next":          {task.FaultEquivocation, next.Record.Raw, nil},
		"against someone else's":    {task.FaultEquivocation, forged.Raw, nil},
		"a receipt that is there":   {task.FaultDroppedReceipt, s.Acks[s.honest], nil},
		"another task's receipt":    {task.FaultDroppedReceipt, next.Acks[s.honest], nil},
		"the miner's own word":      {task.FaultDroppedReceipt, fakeAck.Raw, nil},
		"a fault that nobody knows": {"rudeness", nil, nil},
	} {
		if s.check(t, verify.Proof{Fault: c.fault, Record: s.Record.Raw, Against: c.against}, c.tree) == nil {
			t.Errorf("%s was taken as proof", name)
		}
	}
	later := s.resign(t, func(r *task.Record) { r.Outcome.Rules++ })
	if _, err := verify.Audit(later, s.Tree); !errors.Is(err, task.ErrVersion) || errors.Is(err, verify.ErrContradicted) {
		t.Errorf("later rules: %v", err)
	}
}

func FuzzTranscript(f *testing.F) {
	s := newScene(f)
	f.Add(codec.MustMarshal(s.Case.Entries()))
	f.Fuzz(func(t *testing.T, body []byte) {
		c, err := verify.LoadCase(s.repack(t, body))
		if err != nil || c.Seal() == nil {
			return
		}
		// Whatever is done to a transcript without the keys, it convicts no honest miner.
		outcome, _ := c.Judge(c.Standings())
		if m, _ := outcome.Miner(s.honest); m.Verdict == task.Fail {
			t.Fatalf("convicted for %v", m.Reasons)
		}
	})
}

func FuzzProof(f *testing.F) {
	s := newScene(f)
	f.Add(codec.MustMarshal(verify.Proof{
		Network: s.Self.Network, Fault: task.FaultDroppedReceipt, Record: s.Record.Raw, Against: s.Acks[s.honest],
	}))
	f.Fuzz(func(t *testing.T, body []byte) {
		proof, err := verify.LoadProof(simtest.Must(evidence.Pack(verify.KindProof, body))(t))
		if err != nil {
			return
		}
		if finding, err := proof.Check(verify.Within(s.Tree)); err == nil {
			t.Fatalf("an honest coordinator was proved at fault: %+v", finding)
		}
	})
}

func BenchmarkAudit(b *testing.B) {
	s := newScene(b)
	for b.Loop() {
		if _, err := verify.Audit(s.Record, s.Tree); err != nil {
			b.Fatal(err)
		}
	}
}

func TestACaseUnderLaterRulesAsksForAnUpgrade(t *testing.T) {
	s := newScene(t)
	entries := s.Case.Entries()
	opening := *entries[0].Opening
	opening.Rules = verify.Rules + 1
	entries[0].Opening = &opening

	if _, err := verify.LoadCase(s.repack(t, codec.MustMarshal(entries))); !errors.Is(err, task.ErrVersion) {
		t.Errorf("got %v", err)
	}
}
