package ledger

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

var brisk = []string{
	"window_blocks=4", "rating_blocks=2", "cooldown_blocks=4", "grace_blocks=0", "vote_blocks=2", "epoch_blocks=40",
	"suspend_blocks=3",
	"half_life_blocks=30", "epoch_reward=0.37", "rank_tasks=1,1,1,1", "rank_limits=2,3,4,10,100", "panels=2,3",
}

// randomAction is mostly plausible, and often not allowed.
func randomAction(t *rapid.T, b *book) (string, Action) {
	miners := m[:7]
	miner := rapid.SampledFrom(miners).Draw(t, "miner")
	account := rapid.SampledFrom(append([]string{alice, bob, Pool, Rewards}, miners...))
	amount := Amount(rapid.Int64Range(-1, int64(3*Coin)).Draw(t, "amount"))
	id := fmt.Sprintf("%032x", max(1, b.Number-rapid.Int64Range(0, 3).Draw(t, "age")))
	subject, party := Subject{id, miner}, rapid.SampledFrom([]string{alice, miner}).Draw(t, "party")
	if e := b.Escrows[id]; e != nil && len(e.Answers) > 0 {
		subject.Miner = e.Answers[0].Miner
		if party == miner {
			party = subject.Miner
		}
	}
	some := rapid.SliceOfNDistinct(rapid.SampledFrom(miners), 1, 3, rapid.ID).Draw(t, "some")
	verdict := rapid.SampledFrom([]task.Verdict{yes, yes, no, maybe})
	kind := rapid.IntRange(0, 23).Draw(t, "kind")
	if hearings := b.Hearings(); len(hearings) > 0 && kind%2 == 0 {
		voter := rapid.SampledFrom(hearings[0].Panel).Draw(t, "voter")
		return voter, b.secrets(voter).Vote(hearings[0].Subject, rapid.SampledFrom([]task.Verdict{yes, no}).Draw(t, "vote"))
	}
	switch kind {
	case 0:
		return boss.ID(), Action{Grant: &Payment{account.Draw(t, "to"), amount}}
	case 1:
		return boss.ID(), Action{Model: &Listing{Digest: model, Price: amount / 2, TokenPrice: amount / 7919, Weight: whole}}
	case 2, 3, 4, 5:
		o := b.opening(rapid.SampledFrom([]string{alice, alice, alice, bob, Pool}).Draw(t, "client"), some...)
		if len(some) == 1 {
			o.Tier = task.TierMedium
		}
		return boss.ID(), Action{Open: o}
	case 6:
		return boss.ID(), Action{Assign: &Assign{id, some, b.Height + 1}}
	case 7, 8, 9, 10:
		c := &Close{Task: id, Record: b.Record + 1}
		if assignees := b.Assignees(id); len(assignees) > 0 && kind != 7 {
			some = assignees
		}
		for _, id := range some {
			w := judged(id, verdict.Draw(t, "verdict"), "", []string{miner}[:kind%2])
			w.Tokens, w.Conduct = rapid.IntRange(0, 2000).Draw(t, "tokens"),
				rapid.SampledFrom([]Conduct{Answered, Answered, Answered, Failed, Missed}).Draw(t, "conduct")
			c.Work = append(c.Work, w)
		}
		return boss.ID(), Action{Close: c}
	case 11:
		return miner, Action{Bond: &amount}
	case 12, 13:
		return miner, Action{Withdraw: &amount}
	case 14:
		return party, Action{Transfer: &Payment{account.Draw(t, "to"), amount}}
	case 15:
		return miner, rapid.SampledFrom([]Action{{Maintenance: new(amount%3 == 0)}, {Delegate: &some[0]}}).Draw(t, "choice")
	case 16:
		return party, b.secrets(party).Rate(subject, byte(1+amount%5))
	case 17, 18, 19:
		return party, Action{Dispute: &subject}
	}
	return boss.ID(), Action{Tick: &Tick{State: b.Hash()}}
}

// invariants hold after every entry. The counters are held against the escrows that they count.
func (b *book) invariants() {
	b.must(b.Balanced()) // value is conserved, and nothing is negative
	counted := map[string]*Account{}
	of := func(id string) *Account {
		if counted[id] == nil {
			counted[id] = &Account{}
		}
		return counted[id]
	}
	for _, e := range b.Escrows {
		for _, id := range e.Assignees {
			of(id).Active, of(id).Exposure = of(id).Active+1, of(id).Exposure+e.value()
		}
		for _, share := range e.Answers {
			of(share.Miner).Pending++
			if share.Verdict == task.Pass {
				of(share.Miner).Held += e.pay(share.Price)
			}
		}
	}
	for id, a := range b.Accounts {
		want := of(id)
		equal(b.t, "counters", fmt.Sprint(a.Active, a.Exposure, a.Pending, a.Held),
			fmt.Sprint(want.Active, want.Exposure, want.Pending, want.Held))
	}
}

func TestRandomHistories(t *testing.T) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		b := newBook(t, brisk...)
		for _, id := range m[:7] {
			b.run(pass(id))
			b.postBond(id, "2")
		}
		b.price("0.7")
		for range 120 {
			actor, action := randomAction(t, b)
			before, account := b.Hash(), *b.peek(actor)
			if err := b.do(actor, action); err != nil {
				equal(t, "the state after a refusal", b.Hash(), before)
			} else if action.Withdraw != nil {
				equal(t, "tasks of a miner whose bond left", account.Active+account.Pending, 0)
			}
			b.reveal(alice, actor)
			b.invariants()
		}
		b.ticks(30)
		equal(t, "escrows in the end", len(b.Escrows)+len(b.Running)+len(b.RatedOrDisputed), 0)
		b.invariants()

		paid := map[[3]string]bool{}
		for _, p := range b.postings {
			seen[p.Kind]++
			if p.Kind == Paid || p.Kind == Slashed {
				equal(t, "paid or slashed before", paid[[3]string{p.Task, p.Account, Paid}] ||
					paid[[3]string{p.Task, p.Account, Slashed}], false)
				paid[[3]string{p.Task, p.Account, p.Kind}] = true
			}
			seen[p.Reason]++
		}
		// An auditor that restarts halfway reaches the same state.
		auditor, restart := NewState(network, boss.ID()), rapid.IntRange(0, len(b.log)-1).Draw(t, "restart")
		for i, entry := range b.log {
			_, err := auditor.Apply(entry)
			b.must(err)
			if i == restart {
				auditor, err = Restore(auditor.Snapshot())
				b.must(err)
			}
		}
		equal(t, "the auditor's state", auditor.Hash(), b.Hash())
	})
	for _, event := range []string{Paid, Slashed, Unbonded, Restored, ReasonPanel, ReasonLate, ReasonReward} {
		if seen[event] == 0 {
			t.Errorf("no history had %q in it, so the properties say nothing about that", event)
		}
	}
}

func TestForkAndOmissionAreProvable(t *testing.T) {
	a, b := newBook(t), newBook(t)
	a.signed, b.signed = true, true
	a.fund(bob, "1")
	b.fund(bob, "2")
	b.fund(bob, "2")
	check := func(fault task.Fault, first, second task.Signed) error {
		_, err := Check(verify.Proof{Network: network, Fault: fault, Record: first, Against: second}, nil)
		return err
	}
	a.must(check(FaultFork, a.log[2].Raw, b.log[2].Raw))
	a.must(check(FaultFork, a.log[2].Raw, b.log[3].Raw))
	equal(t, "one log proves a fork", check(FaultFork, b.log[2].Raw, b.log[3].Raw) == nil, false)

	record := &task.Verified[task.Record]{From: boss.ID(),
		Body: task.Record{Seq: 1, Entry: 7, Outcome: task.Outcome{Miners: []task.MinerOutcome{
			{ID: m[0], Verdict: task.Pass, Evidence: "cid"}, {ID: m[1], Verdict: task.Pass, Evidence: "cid"},
		}}}}
	entry := func(seq int64, change func(*Close)) *task.Verified[Entry] {
		c := CloseOf(record)
		change(&c)
		return &task.Verified[Entry]{From: boss.ID(), Body: Entry{Seq: seq, Action: &Action{Close: &c}}}
	}
	equal(t, "a faithful entry", Omission(record, entry(7, func(*Close) {})), "")
	equal(t, "another record's entry", Omission(record, entry(8, func(c *Close) { c.Record = 2 })), "")
	for name, e := range map[string]*task.Verified[Entry]{
		"a receipt left out":  entry(7, func(c *Close) { c.Work = c.Work[:1] }),
		"a verdict changed":   entry(7, func(c *Close) { c.Work[0].Verdict = task.Fail }),
		"entered elsewhere":   entry(9, func(c *Close) { c.Work = nil }),
		"something else then": {From: boss.ID(), Body: Entry{Seq: 7, Action: &Action{Tick: &Tick{}}}},
	} {
		equal(t, name+" is no omission", Omission(record, e) == "", false)
	}
}

// The hash of a state is part of every checkpoint, so its encoding can never change for an existing log.
func TestStateHashIsPinned(t *testing.T) {
	b := court(t, 3)
	s := Subject{b.run(pass(m[0])), m[0]}
	b.must(b.rate(alice, s.Task, m[0], 4))
	b.ticks(b.Params.RatingBlocks + 1)
	b.reveal(alice)
	b.hearing(alice, s, no, no, no)
	b.ticks(4)
	b.claim(m[1])
	b.start(alice, m[1])
	equal(t, "the hash", b.Hash().String(), "ad397663202726ab551411525ede7aa4ee460471fb5daa308443d595ec4baff5")
}

func FuzzAction(f *testing.F) {
	seed := newBook(f, brisk...)
	for _, a := range []Action{
		{Open: seed.opening(alice, m[1])}, {Params: &seed.Params},
		{Close: &Close{Task: fmt.Sprintf("%032x", 2), Record: 2, Work: []Work{fail(m[0], m[1])}}},
	} {
		f.Add(codec.MustMarshal(a))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var a Action
		if codec.Unmarshal(data, &a) != nil {
			return
		}
		b := newBook(t, brisk...)
		b.price("0.01")
		b.postBond(m[0], "1")
		b.run(pass(m[0]))
		b.start(alice, m[0])
		_, _ = b.do(boss.ID(), a), b.do(alice, a) // a refusal is as good as a success
		b.ticks(8)
		b.invariants()
	})
}
