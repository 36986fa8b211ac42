package ledger

import (
	"slices"
	"testing"

	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func TestPaymentIsHeldForTheWindowAndThenSplit(t *testing.T) {
	b := newBook(t)
	b.veteran(m[0], "1")
	b.price("1")
	id := b.run(pass(m[0], m[1]))
	equal(t, "the window in minutes", b.Params.WindowBlocks*b.Params.BlockSeconds/60, 200) // 3.3 hours
	b.ticks(100)
	b.balances(alice, "998.995", m[0], "0")
	equal(t, "held", b.View(m[0]).Held, coins("0.98"))
	b.ticks(1)
	// 98% and 2%, with 0.5% on top: 2.5% in all.
	b.balances(alice, "998.995", m[0], "0.98", m[1], "0.02", Pool, "0.005")
	b.must(b.finish(id, pass(m[0]))) // entered once more, it pays nothing
	b.settleAll()
	b.balances(m[0], "0.98")
}

func TestUnreplayedAndTinyBountiesGoToThePool(t *testing.T) {
	b := newBook(t)
	b.price("0.01")
	b.run(pass(m[0], m[1])) // 2% is 0.0002, under the 0.001 that is worth paying out
	b.run(pass(m[0]))
	b.settleAll()
	b.balances(m[0], "0.0196", m[1], "0", Pool, "0.0005")
}

func TestOnlyTokensThatWereWrittenArePaidFor(t *testing.T) {
	b := newBook(t, "bounty_bp=0", "insurance_bp=0")
	b.must(b.do(boss.ID(), Action{Model: &Listing{Digest: model, Price: coins("0.001"), TokenPrice: coins("0.000001")}}))
	id := b.start(alice, m[0])
	b.balances(alice, "999.998")
	b.must(b.finish(id, pass(m[0])))
	b.balances(alice, "999.9989")
}

func TestDualAndTripleExecutionCostDoubleAndTriple(t *testing.T) {
	b := newBook(t)
	b.price("10")
	for k, want := range []string{"10.05", "20.1", "30.15"} {
		_, locked := b.Quote(model, 1, k+1)
		equal(t, "locked", locked, coins(want))
	}
}

func TestAHundredHalfCoinTasksCannotFundFiveCanaries(t *testing.T) {
	b := newBook(t)
	b.veteran(m[0], "1")
	b.price("0.5")
	for range 100 {
		b.run(pass(m[0], m[1]))
	}
	b.settleAll()
	b.balances(Pool, "0.25")
	o := b.opening(Pool, m[0])
	o.Tier = task.TierMedium
	b.refused(b.do(boss.ID(), Action{Open: o}), "pool has 0.25 and needs 0.5025")
}

func TestFailureIsRefundedAtOnce(t *testing.T) {
	b := newBook(t)
	b.price("0.01")
	b.run(absent(m[0], Failed))
	b.balances(alice, "1000")
	equal(t, "failures", b.View(m[0]).Failures, 1)
	equal(t, "escrows", len(b.Escrows), 0)
}

func TestReceiptsCountUpToDeadlinePlusGraceAndRefundsComeAfter(t *testing.T) {
	b := newBook(t)
	b.price("0.005")
	timely, late := b.start(alice, m[0]), b.start(alice, m[1])
	b.ticks(5 + b.Params.GraceBlocks)
	b.must(b.finish(timely, pass(m[0])))
	b.balances(alice, "999.98995")
	b.ticks(1)
	b.balances(alice, "999.994975")
	b.must(b.finish(late, pass(m[1])))
	b.settleAll()
	b.balances(m[0], "0.0049", m[1], "0")
	equal(t, "active", b.View(m[1]).Active, 0)
}

func TestEscrowIsBoundToItsInputAndItsAssignees(t *testing.T) {
	b := newBook(t)
	b.price("0.01")
	id := b.start(alice, m[0])
	b.refused(b.do(boss.ID(), Action{Close: &Close{Task: id, Record: 1, Input: task.Hash{1}, Work: []Work{pass(m[0])}}}),
		"another input")
	b.refused(b.do(boss.ID(), Action{Close: &Close{Task: id, Record: 2}}), "record 2 is entered after record 0")
	b.must(b.finish(id, pass(m[1])))
	b.settleAll()
	b.balances(alice, "1000", m[1], "0")
}

func TestVerificationTiersByValue(t *testing.T) {
	for value, want := range map[string]task.Tier{
		"0": task.TierMicro, "0.099999999": task.TierMicro, "0.1": task.TierMedium, "4.999999999": task.TierMedium,
		"5": task.TierHigh, "49.999999999": task.TierHigh, "50": task.TierCritical,
	} {
		equal(t, value, DefaultParams().TierOf(coins(value)), want)
	}
	b := newBook(t)
	b.price("5")
	b.refused(b.do(boss.ID(), Action{Open: b.opening(alice, m[0])}), "needs the tier HIGH")
	lone := b.opening(alice, m[0])
	lone.Tier = task.TierHigh
	b.refused(b.do(boss.ID(), Action{Open: lone}), "its number of replicas")
	b.start(alice, m[:3]...) // higher is allowed
}

func TestClaimLimitIsTheLowerOfTierAndTwiceTheBond(t *testing.T) {
	for bond, want := range map[string]string{"0.5": "0.1", "1": "1", "5": "10", "10": "10", "20": "40", "60": "100"} {
		b := newBook(t)
		b.veteran(m[0], bond)
		equal(t, "the limit at a bond of "+bond, b.View(m[0]).Limit, coins(want))
	}
	// Where the tier allows it, 10 coins back 20, counted over all active tasks.
	b := newBook(t, "rank_limits=0.01,0.1,1,100,100")
	b.veteran(m[0], "10")
	b.price("4")
	for range 5 {
		b.start(alice, m[0])
	}
	equal(t, "active", b.View(m[0]).Active, 5)
	equal(t, "full", b.Fitness(m[0], 1).Full, true)
	equal(t, "assignees of a sixth", len(b.Assignees(b.start(alice, m[0]))), 0)
}

func TestAConvictionCostsTheWholeBond(t *testing.T) {
	b := newBook(t)
	b.veteran(m[0], "10")
	b.price("1")
	b.run(fail(m[0], m[1]))
	equal(t, "the bond in use", b.View(m[0]).Bond, 0)
	equal(t, "the tier", b.View(m[0]).Rank, 0)
	b.settleAll()
	// Half to the verifier with its bounty, 30% to the pool, and 20% to the client with its refund.
	b.balances(m[0], "0", m[1], "5.02", Pool, "3", alice, "1001.98")
	lost := b.postings[slices.IndexFunc(b.postings, func(p Posting) bool { return p.Kind == Slashed })].Amount
	equal(t, "the expected cost of cheating where 5% are caught", BasisPoints(500).Of(lost), coins("0.5"))
}

func TestNothingButAConvictionTouchesTheBond(t *testing.T) {
	b := newBook(t)
	b.veteran(m[0], "10")
	b.price("1")
	for _, w := range []Work{
		absent(m[0], Failed), absent(m[0], Missed), judged(m[0], task.Inconclusive, verify.ReasonUnusable, nil),
	} {
		b.run(w)
	}
	b.settleAll()
	equal(t, "the bond", b.View(m[0]).Bond, coins("10"))
	b.balances(alice, "1000")
}

func TestBondLeavesOnlyAfterTasksAndCooldown(t *testing.T) {
	b := newBook(t, "cooldown_blocks=150")
	b.postBond(m[0], "2")
	withdraw := func(amount string) error { return b.do(m[0], Action{Withdraw: new(coins(amount))}) }
	id := b.start(alice, m[0])
	b.refused(withdraw("1"), "1 tasks that are active")
	b.must(b.finish(id, pass(m[0])))
	b.refused(withdraw("1"), "1 that are not settled")
	b.ticks(150)
	b.refused(withdraw("1"), "free from height 151")
	b.ticks(1)
	b.refused(withdraw("3"), "within the bond of 2")
	b.must(withdraw("2"))
	b.balances(m[0], "2")
}

func TestOnlyANodeItselfMovesItsCoins(t *testing.T) {
	b := newBook(t)
	b.fund(m[0], "5")
	pay := Action{Transfer: &Payment{bob, Coin}}
	b.refused(b.enter(Entry{Actor: m[0], Action: &pay}), "never for another node")
	request := b.request(keys[m[0]], 1, pay)
	b.must(b.enter(Entry{Request: request}))
	b.refused(b.enter(Entry{Request: request}), "made before")
	for _, actor := range []string{m[0], alice} {
		b.refused(b.do(actor, Action{Grant: &Payment{actor, Coin}}), "only the coordinator")
		b.refused(b.do(actor, Action{Params: new(DefaultParams())}), "only the coordinator")
	}
	b.refused(b.do(boss.ID(), Action{Grant: &Payment{bob, MaxSupply}}), "the grant")
	b.refused(b.do(boss.ID(), Action{Tick: &Tick{}}), "another state")
	b.balances(m[0], "4", bob, "1")
}

func TestEarningsGiveEachTaskItsFateAndReason(t *testing.T) {
	b := newBook(t)
	b.veteran(m[0], "1")
	b.price("0.01")
	paid, convicted := b.run(pass(m[0])), b.run(fail(m[0]))
	b.settleAll()
	held, failed := b.run(pass(m[0])), b.run(absent(m[0], Failed))
	own := slices.DeleteFunc(slices.Clone(b.postings), func(p Posting) bool { return p.Account != m[0] || p.Task == "" })
	slices.Reverse(own)
	earnings := Earnings(own)
	equal(t, "lines", len(earnings), 4)
	for i, want := range [][3]string{
		{failed, Withheld, verify.ReasonFailure}, {held, Held, ReasonWindow}, {convicted, Withheld, verify.ReasonWrongModel},
		{paid, Paid, ReasonPassed},
	} {
		equal(t, "a line", [3]string{earnings[i].Task, earnings[i].State, earnings[i].Reason}, want)
		equal(t, "it has words", earnings[i].Why != earnings[i].Reason, true)
	}
	equal(t, "the slash", earnings[2].Other[0].Kind+" "+earnings[2].Other[0].Amount.String(), "slashed 1")
}

func TestParams(t *testing.T) {
	p := DefaultParams()
	for _, listed := range p.List() {
		if err := p.Set(listed.Name, listed.Value); err != nil || p != DefaultParams() || listed.Doc == "" {
			t.Errorf("%+v does not read back: %v", listed, err)
		}
	}
	for _, change := range [][2]string{
		{"windw_blocks", "1"}, {"panels", "3"}, {"min_bounty", "1,5"}, {"cooldown_blocks", "99"}, {"panels", "3,3"},
		{"slash_pool_bp", "6000"}, {"version", "2"},
	} {
		if p := DefaultParams(); p.Set(change[0], change[1]) == nil && p.Validate() == nil {
			t.Errorf("%v was accepted", change)
		}
	}
}

func FuzzAmount(f *testing.F) {
	for _, s := range []string{"0.25", "12", ".5", "999999999.999999999", "1e3", "-1", "1,5", "0.0000000001", "."} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if a, err := ParseAmount(s); err == nil && (a < 0 || coins(a.String()) != a) {
			t.Fatalf("%q reads as %d, which prints as %s", s, a, a)
		}
	})
}
