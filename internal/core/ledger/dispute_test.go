package ledger

import (
	"slices"
	"testing"

	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// court is a network in which m[0] has a bond of 10 and others can sit on a panel.
func court(t *testing.T, others int) *book {
	b := newBook(t, "window_blocks=10", "rating_blocks=5", "vote_blocks=8")
	for _, id := range m[1 : 1+others] {
		b.run(pass(id))
	}
	b.veteran(m[0], "10")
	b.price("1")
	return b
}

// hearing has the next panel vote, in the order of its seats, and returns it.
func (b *book) hearing(actor string, s Subject, votes ...task.Verdict) []string {
	b.t.Helper()
	b.must(b.do(actor, Action{Dispute: &s}))
	b.ticks(1)
	panel := b.Hearings()[0].Panel
	for i, vote := range votes {
		b.must(b.do(panel[i], b.secrets(panel[i]).Vote(s, vote)))
	}
	if len(votes) < len(panel) {
		b.ticks(b.Params.VoteBlocks + 1)
	}
	b.reveal(panel...)
	return panel
}

func (b *book) verdict(s Subject) task.Verdict {
	_, share, err := b.findAnswer(s)
	b.must(err)
	return share.Verdict
}

const yes, maybe, no = task.Pass, task.Inconclusive, task.Fail

func TestClientWinsADispute(t *testing.T) {
	b := court(t, 4)
	s := Subject{b.run(pass(m[0], m[1])), m[0]}
	b.refused(b.do(bob, Action{Dispute: &s}), "a client may dispute")
	b.refused(b.do(m[0], Action{Dispute: &s}), "a client may dispute")
	b.ticks(b.Params.WindowBlocks) // the last moment
	b.fund(Pool, "0.1")
	panel := b.hearing(alice, s, no, no, no)
	equal(t, "the panel is of miners with no part in the task",
		slices.Equal(slices.Sorted(slices.Values(panel)), slices.Sorted(slices.Values(m[2:5]))), true)
	b.ticks(b.Params.VoteBlocks + 1)
	// The challenger's half and the client's fifth; the verifier that was wrong gets nothing.
	b.balances(alice, "1007", m[0], "0", m[1], "0", panel[0], "0.033333333", Pool, "3.000000001")
	b.refused(b.do(alice, Action{Dispute: &s}), "settled already")
}

func TestClientLosesItsDeposit(t *testing.T) {
	b := court(t, 3)
	s := Subject{b.run(pass(m[0])), m[0]}
	panel := b.hearing(alice, s, yes, yes, no)
	b.settleAll()
	b.balances(alice, "998.895", m[0], "0.98", panel[2], "0.033333333")
}

func TestRulings(t *testing.T) {
	for _, c := range []struct {
		before task.Verdict
		votes  []task.Verdict
		after  task.Verdict
	}{
		{yes, []task.Verdict{no, no, yes}, maybe}, // outvoting is not proof
		{yes, []task.Verdict{no, no, maybe}, maybe},
		{yes, []task.Verdict{no, no}, no},
		{yes, []task.Verdict{no}, yes},
		{yes, []task.Verdict{no, yes}, yes},
		{no, []task.Verdict{no, no, yes}, no},
		{no, []task.Verdict{no, maybe, yes}, maybe},
		{no, []task.Verdict{yes, yes, no}, yes},
		{maybe, []task.Verdict{yes, yes}, yes},
	} {
		b := court(t, 3)
		s := Subject{b.run(judged(m[0], c.before, verify.ReasonWrongModel, nil)), m[0]}
		b.hearing(map[bool]string{true: alice, false: m[0]}[c.before == yes], s, c.votes...)
		if got := b.verdict(s); got != c.after {
			t.Errorf("%s, then the votes %v: %s, want %s", c.before, c.votes, got, c.after)
		}
	}
}

func TestMinerWinsOnAppealAndThereIsNoSecond(t *testing.T) {
	b := court(t, 9)
	s := Subject{b.run(fail(m[0], m[1])), m[0]}
	first := b.hearing(m[0], s, no, no, no) // it has no balance, and is heard all the same
	b.refused(b.do(alice, Action{Dispute: &s}), "a client may dispute")
	second := b.hearing(m[0], s, yes, yes, yes, no, no)
	equal(t, "seats", [2]int{len(first), len(second)}, [2]int{3, 5})
	equal(t, "anyone sits twice", slices.ContainsFunc(second, func(id string) bool {
		return slices.Contains(first, id)
	}), false)
	b.refused(b.do(alice, Action{Dispute: &s}), "decided")
	b.settleAll()
	b.balances(m[0], "0.98", m[1], "0")
	equal(t, "bond and tier", [2]int64{int64(b.View(m[0]).Bond), int64(b.View(m[0]).Rank)}, [2]int64{int64(10 * Coin), 3})
}

func TestVotesAreSealedAndPersonal(t *testing.T) {
	b := court(t, 3)
	s := Subject{b.run(pass(m[0])), m[0]}
	b.must(b.do(alice, Action{Dispute: &s}))
	b.ticks(1)
	vote, opened := b.secrets(m[1]).Vote(s, no), b.secrets(m[1]).opened("vote", s, 3)
	b.refused(b.do(m[9], vote), "not on a panel")
	b.must(b.do(m[1], vote))
	b.refused(b.do(m[1], Action{RevealVote: &opened}), "not on a panel that is revealing")
	b.refused(b.do(m[1], b.secrets(m[1]).Vote(s, yes)), "cannot be changed")
	b.must(b.do(m[2], vote)) // a copy
	b.must(b.do(m[3], b.secrets(m[3]).Vote(s, yes)))
	b.must(b.do(m[1], Action{RevealVote: &opened}))
	b.refused(b.do(m[2], Action{RevealVote: &opened}), "committed to")
}

func TestDisputeWithoutAPanelLapses(t *testing.T) {
	b := court(t, 1)
	s := Subject{b.run(pass(m[0])), m[0]}
	b.must(b.do(alice, Action{Dispute: &s}))
	b.settleAll()
	b.balances(alice, "998.995", m[0], "0.98")
}

func TestWhatNoPanelCanUndo(t *testing.T) {
	b := court(t, 3)
	b.price("0.001")
	signed, pooled, replayed := fail(m[0]), fail(m[0]), fail(m[0])
	signed.Undisputable, pooled.SlowDrain = true, true
	first := Subject{b.run(replayed), m[0]}
	b.refused(b.do(m[0], Action{Dispute: &Subject{b.run(signed), m[0]}}), "no replay can change")
	drain := Subject{b.run(pooled), m[0]}
	b.hearing(m[0], drain, maybe, maybe, maybe)
	equal(t, "a conviction for slow drain after doubt", b.verdict(drain), no)
	b.hearing(m[0], first, yes, yes, yes)
	b.settleAll()
	equal(t, "the bond, with other convictions standing", b.View(m[0]).Bond, 0)
	b.must(b.Balanced())
}

func TestWinningOneDisputeDoesNotUndoALaterConvictionThatIsSettled(t *testing.T) {
	b := court(t, 3)
	b.price("0.001")
	first := Subject{b.run(fail(m[0])), m[0]}
	b.run(fail(m[0]))
	b.ticks(b.Params.WindowBlocks - 2)
	b.must(b.do(m[0], Action{Dispute: &first}))
	b.ticks(4) // the second is settled
	panel := b.Hearings()[0].Panel
	for _, id := range panel {
		b.must(b.do(id, b.secrets(id).Vote(first, yes)))
	}
	b.reveal(panel...)
	equal(t, "the first verdict", b.verdict(first), yes)
	equal(t, "the bond", b.View(m[0]).Bond, 0)
	b.must(b.Balanced())
}

func TestAPanelsTimeRunsOnlyOnceCustodiansCanSeeIt(t *testing.T) {
	b := court(t, 4)
	s := Subject{b.run(pass(m[0])), m[0]}
	open := b.opening(alice, m[0])
	open.Deadline, open.Tier = b.Height+100, task.TierMedium
	b.must(b.do(b.Coordinator, Action{Open: open}))
	b.must(b.do(alice, Action{Dispute: &s}))
	b.ticks(3 * b.Params.VoteBlocks)
	_, share, err := b.findAnswer(s)
	b.must(err)
	equal(t, "the phase behind a running task", share.Dispute.Phase, Committing)
	b.must(b.finish(open.Task, pass(m[0])))
	b.ticks(b.Params.VoteBlocks + 1)
	equal(t, "the phase after it", share.Dispute.Phase, Revealing)
}
