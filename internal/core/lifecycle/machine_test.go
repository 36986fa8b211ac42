package lifecycle_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

var timing = lifecycle.DefaultTiming()

// shell is a coordinator whose disk is two variables.
type shell struct {
	testing.TB
	*sim.Network
	*lifecycle.Machine
	now     time.Time
	dead    []string
	disk    []verify.Entry
	trees   map[string]*evidence.Tree
	answers map[string]*miner.Answer
}

func newShell(tb testing.TB, k, spares int, changes ...func(*sim.Job)) *shell {
	engine := simtest.Engine(tb)
	s := &shell{
		TB: tb, Network: simtest.Network(tb, 1, engine), now: time.Now(), trees: map[string]*evidence.Tree{},
		answers: map[string]*miner.Answer{},
	}
	job := simtest.Job(0)
	job.Sampling.MaxTokens = 4
	for _, change := range changes {
		change(&job)
	}
	for i := range k + spares {
		if id := s.Add(engine, nil); i < k {
			job.Miners = append(job.Miners, id)
		}
	}
	s.Machine = simtest.Must(s.Open(job, s.now))(tb)
	return s
}

func (s *shell) Alive(id string) bool { return !slices.Contains(s.dead, id) }

func (s *shell) Standings([]string) (map[string]task.Standing, error) { return nil, nil }

func (s *shell) after(d time.Duration) lifecycle.Effects {
	s.now = s.now.Add(d)
	fx := simtest.Must(s.Advance(s.now, s))(s)
	for _, tree := range fx.Trees {
		s.trees[tree.Root().String()] = tree
	}
	if len(fx.Entries) > 0 && fx.From != len(s.disk) {
		s.Fatalf("entries from %d, but the disk has %d", fx.From, len(s.disk))
	}
	s.disk = append(s.disk, fx.Entries...)
	return fx
}

func (s *shell) restart() {
	trees := func(cid string) (*evidence.Tree, error) { return s.trees[cid], nil }
	s.Machine = simtest.Must(lifecycle.Resume(s.Self, timing, s.disk, trees, s.now))(s)
}

func (s *shell) answer(id string) *miner.Answer {
	if s.answers[id] == nil {
		_, worker := s.Miner(id)
		s.answers[id] = simtest.Must(worker.Answer(s.Context(),
			miner.Assignment{Header: s.Header(), Input: s.Opening().Input}))(s)
	}
	return s.answers[id]
}

func (s *shell) commit(id string) error {
	return s.AddSubmission(s.answer(id).Commit, nil, nil, s.now)
}

func (s *shell) reveal(id string) error {
	return s.AddSubmission(nil, s.answer(id).Receipt, s.answer(id).Tree, s.now)
}

func (s *shell) accept(ids ...string) {
	for _, id := range ids {
		simtest.Must(s.Accept(id, 0, s.now))(s)
	}
}

// finish lets every deadline pass, with the reference engine answering and the miners silent.
func (s *shell) finish() *task.Verified[task.Record] {
	for step, wait := 0, time.Duration(0); step < 1000; step++ {
		fx := s.after(wait)
		if fx.Ready {
			record, tree, err := s.Close(lifecycle.Place{Seq: 1}, s.now)
			if err == nil {
				_, err = verify.Audit(record, tree)
			}
			return simtest.Must(record, err)(s)
		}
		wait = max(0, fx.Wake.Sub(s.now))
		if len(fx.Asks) > 0 {
			s.replay(fx.Asks)
		} else if fx.Wake.IsZero() {
			s.Fatal("the task waits for nothing")
		}
	}
	s.Fatal("the task never ends")
	return nil
}

func (s *shell) replay(asks []verify.Ask) {
	for _, ask := range asks {
		answer := simtest.Must(replay.Answer(s.Context(), s.Reference, s.Self, s.Self.ID(), ask.Request))(s)
		if err := s.AddReplay(ask, answer, s.now); err != nil {
			s.Fatal(err)
		}
	}
}

func (s *shell) reasons() (first []string) {
	for _, m := range s.finish().Body.Outcome.Miners {
		first = append(first, m.Reasons[0])
	}
	return first
}

func TestHeaderIsStoredBeforeItIsSentAndThenOfferedDirectly(t *testing.T) {
	s := newShell(t, 2, 0)
	ids := s.Working()
	if fx := s.after(0); !fx.Gossip || len(fx.Entries) != 1 || len(fx.Offers) != 0 {
		t.Fatalf("first effects: %+v", fx)
	}
	s.accept(ids[0])
	if fx := s.after(timing.Offer); fx.Gossip || !slices.Equal(fx.Offers, ids[1:]) {
		t.Errorf("offers to %v, want %v", fx.Offers, ids[1:])
	}
	s.accept(ids[1])
	s.Forgot(ids[0], s.now)
	if fx := s.after(0); !slices.Equal(fx.Offers, ids[:1]) {
		t.Errorf("offers to %v, want the miner that restarted", fx.Offers)
	}
}

func TestAssigneesAreReplacedInOrder(t *testing.T) {
	s := newShell(t, 1, 4)
	ranking := s.Ranking()
	s.after(0)
	s.Decline(ranking[0], s.now)
	if fx := s.after(0); !fx.Gossip || !slices.Equal(fx.Withdrawn, ranking[:1]) {
		t.Fatalf("after a decline: %+v", fx)
	}
	s.after(timing.Accept) // the second never answers
	s.accept(ranking[2])
	s.dead = ranking[2:3]
	s.after(time.Second)
	s.accept(ranking[3])
	s.after(timing.Budget(100, 4))
	if err := s.commit(ranking[3]); err == nil {
		t.Error("a commitment after the deadline was taken")
	}
	if err := s.commit(ranking[4]); err != nil {
		t.Fatal(err)
	}
	s.after(0)
	if err := s.reveal(ranking[4]); err != nil {
		t.Fatal(err)
	}
	want := []string{
		verify.ReasonDeclined, verify.ReasonUnreachable, verify.ReasonWentSilent, verify.ReasonTimeout, verify.ReasonReplayed,
	}
	if got := s.reasons(); !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestTheOnlyMinerIsWaitedFor(t *testing.T) {
	s := newShell(t, 1, 0)
	id := s.Working()[0]
	s.after(0)
	s.Decline(id, s.now)
	if fx := s.after(5 * timing.Accept); !slices.Equal(fx.Offers, []string{id}) || s.Stage() != protocol.Running {
		t.Fatalf("a busy miner with no replacement: %+v", fx)
	}
	s.accept(id)
}

func TestNothingIsRevealedBeforeTheSealOrReadBeforeTheReplays(t *testing.T) {
	s := newShell(t, 3, 0)
	ids := s.Working()
	for _, id := range ids {
		if s.reveal(id) == nil {
			t.Fatal("a reveal before the seal was taken")
		}
		if err := s.commit(id); err != nil {
			t.Fatal(err)
		}
		if _, err := s.Accept(id, 0, s.now); !errors.Is(err, lifecycle.ErrLate) {
			t.Errorf("a miner that has committed got the input again: %v", err)
		}
	}
	s.after(0)
	// The last miner's answer is a token short, which calls for replays.
	self, _ := s.Miner(ids[2])
	short := simtest.Must(s.answer(ids[2]).Tree.Bundle())(t)
	short.Output, short.Trace = short.Output[:short.Trace[3].Offset], short.Trace[:3]
	second := simtest.Must(miner.Sign(self, miner.Assignment{Header: s.Header(), Input: s.Opening().Input}, short, nil))(t)
	if err := errors.Join(s.reveal(ids[0]), s.AddSubmission(second.Commit, nil, nil, s.now)); err != nil {
		t.Fatal(err)
	}
	fx := s.after(timing.Reveal)
	if len(fx.Asks) != 1 || fx.Share || len(s.Progress(ids[0]).Peers) != 0 {
		t.Fatalf("before the replay: %+v", fx)
	}
	if err := s.reveal(ids[1]); !errors.Is(err, lifecycle.ErrLate) {
		t.Errorf("a reveal after the replays were drawn: %v", err)
	}
	s.replay(fx.Asks)
	want := []string{verify.ReasonReplayed, verify.ReasonWithheld, verify.ReasonTwoAnswers}
	if got := s.reasons(); !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestCancelFreesTheMiners(t *testing.T) {
	s := newShell(t, 2, 2)
	ids := s.Working()
	s.Cancel()
	if fx := s.after(0); !slices.Equal(fx.Withdrawn, ids) || !fx.Ready {
		t.Errorf("after cancelling: %+v", fx)
	}
}

func TestCancelDoesNotSpareAClientThePriceOfWorkBegun(t *testing.T) {
	s := newShell(t, 2, 2, func(j *sim.Job) { j.Value = 1 })
	ids := s.Working()
	s.accept(ids[0])
	s.Cancel()
	if fx := s.after(0); !slices.Equal(fx.Withdrawn, ids[1:]) || !slices.Equal(s.Working(), ids[:1]) {
		t.Errorf("after cancelling: %+v", fx)
	}
}

func TestBackingOutAfterReadingTheInputIsNotFree(t *testing.T) {
	s := newShell(t, 1, 1)
	id := s.Working()[0]
	s.accept(id)
	s.Decline(id, s.now) // one that the acceptance overtook
	if fx := s.after(0); len(fx.Withdrawn) != 0 {
		t.Fatalf("a stale decline dropped %v", fx.Withdrawn)
	}
	s.Forgot(id, s.now)
	s.Decline(id, s.now)
	if got := s.reasons()[0]; got != verify.ReasonWentSilent {
		t.Errorf("dropped as %s", got)
	}
}

func TestABacklogMovesOnlyThatMinersDeadline(t *testing.T) {
	s := newShell(t, 2, 0)
	ids := s.Working()
	s.accept(ids[0])
	if job := simtest.Must(s.Accept(ids[1], time.Hour, s.now))(t); job.BudgetMS < time.Hour.Milliseconds() {
		t.Errorf("a budget of %d ms", job.BudgetMS)
	}
	if fx := s.after(time.Hour); !slices.Equal(fx.Withdrawn, ids[:1]) {
		t.Errorf("withdrawn: %v, want %v", fx.Withdrawn, ids[:1])
	}
}

// The coordinator could not add its own signature to such a receipt, and the task would never close.
func TestAReceiptUnderAnotherKeyIDIsRefused(t *testing.T) {
	s := newShell(t, 1, 0)
	id := s.Working()[0]
	if err := s.commit(id); err != nil {
		t.Fatal(err)
	}
	s.after(0)
	keyID := func(node string) []byte { return []byte(attest.KeyID(simtest.Must(task.PublicKey(node))(t))) }
	for _, swap := range [][2][]byte{
		{keyID(id), keyID(s.Self.ID())}, {[]byte(`"signer_role":"miner"`), []byte(`"signer_role":"auditor"`)},
	} {
		if s.AddSubmission(nil, bytes.Replace(s.answer(id).Receipt, swap[0], swap[1], 1), s.answer(id).Tree,
			s.now) == nil {
			t.Fatalf("a receipt with %s was taken", swap[1])
		}
	}
	if err := s.reveal(id); err != nil {
		t.Fatal(err)
	}
}

// Whatever happens in whatever order, restarts included, the task ends in a record that audits, convicts
// no honest miner, keeps the seal that was given out, and holds every receipt that was acknowledged.
func TestAnyHistoryEndsWell(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := newShell(t, rapid.IntRange(1, 3).Draw(rt, "k"), rapid.IntRange(0, 2).Draw(rt, "spares"))
		s.after(0)
		var seal task.Signed
		var acked, taken []string
		for _, event := range rapid.SliceOfN(rapid.IntRange(0, 9), 0, 30).Draw(rt, "events") {
			id := rapid.SampledFrom(s.Header().Body.Assignees).Draw(rt, "miner")
			var wait time.Duration
			switch event {
			case 0:
				s.Decline(id, s.now)
			case 1:
				s.restart()
				taken = nil
			case 2:
				wait = rapid.SampledFrom([]time.Duration{time.Second, timing.Accept, timing.Load}).Draw(rt, "wait")
			case 3, 4, 5, 6:
				_ = s.commit(id) // a refusal is one of the things that can happen
			default:
				if s.reveal(id) == nil {
					taken = append(taken, id)
				}
			}
			s.replay(s.after(wait).Asks)
			if !s.Unstored() {
				acked, taken = append(acked, taken...), nil
			} else if wait > 0 {
				rt.Fatal("a receipt is kept waiting for the others")
			}
			if given := s.Progress(id).Seal; seal != nil && !slices.Equal(seal, given) {
				rt.Fatal("the seal changed")
			} else {
				seal = given
			}
		}
		acked = append(acked, taken...)
		for _, m := range s.finish().Body.Outcome.Miners {
			if m.Verdict == task.Fail || slices.Contains(acked, m.ID) != (m.Verdict == task.Pass) {
				rt.Fatalf("%s: %s %v; acknowledged were %v", m.ID, m.Verdict, m.Reasons, acked)
			}
		}
	})
}
