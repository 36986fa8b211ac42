package ledger

import (
	"math"
	"slices"
	"testing"

	"golang.org/x/crypto/blake2b"
	"pgregory.net/rapid"

	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func TestTiersUnlockOneByOne(t *testing.T) {
	b := newBook(t)
	for tier, step := range []struct {
		limit, bond string
		tasks       int
	}{{"0.01", "", 10}, {"0.1", "1", 10}, {"1", "4", 20}, {"10", "15", 50}} {
		for range step.tasks {
			equal(t, "the tier", b.View(m[0]).Rank, tier)
			equal(t, "the limit", b.View(m[0]).Limit, coins(step.limit))
			b.run(pass(m[0]))
		}
		if step.bond != "" {
			for range 60 { // work without the next bond unlocks nothing further
				b.run(pass(m[0]))
			}
			equal(t, "the tier without its bond", b.View(m[0]).Rank, tier)
			b.postBond(m[0], step.bond)
		}
	}
	equal(t, "the tier", b.View(m[0]).Rank, 4)
	equal(t, "its weight over a newcomer's", b.Fitness(m[0], 0).Weight/b.Fitness(m[1], 0).Weight, 5)
	equal(t, "a newcomer's weight for a dearer task", b.Fitness(m[1], coins("0.011")).Weight, 0)
	b.balances(alice, "1000") // all of it was free
}

func TestIdlenessCostsOnePercentAnEpochButMaintenanceNothing(t *testing.T) {
	b := newBook(t, "epoch_blocks=10")
	b.veteran(m[0], "20")
	b.veteran(m[1], "20")
	b.must(b.do(m[1], Action{Maintenance: new(true)}))
	equal(t, "weight in maintenance", b.Fitness(m[1], 0).Weight, 0)
	b.ticks(30) // the first epoch saw them arrive
	equal(t, "the score", b.View(m[0]).Score, 98.01)
	b.ticks(95)
	equal(t, "the tier after a long absence", b.View(m[0]).Rank, 3)
	b.must(b.do(m[1], Action{Maintenance: new(false)}))
	b.ticks(5)
	equal(t, "the score after maintenance", b.View(m[1]).Score, 100)
}

func TestWarningAboveTwentyPercentAndSuspensionAboveForty(t *testing.T) {
	b := newBook(t)
	for range 100 {
		b.run(pass(m[0]))
	}
	full := b.Fitness(m[0], 0).Weight
	for failures := 1; failures <= 41; failures++ {
		b.run(absent(m[0], Failed))
		want := StatusActive
		if failures > 40 {
			want = StatusSuspended
		} else if failures > 20 {
			want = StatusWarned
			equal(t, "the weight", b.Fitness(m[0], 0).Weight, full/2)
		}
		equal(t, "the status", b.View(m[0]).Status, want)
	}
	equal(t, "the weight", b.Fitness(m[0], 0).Weight, 0)
	b.ticks(b.Params.SuspendBlocks)
	equal(t, "the weight when it is back", b.Fitness(m[0], 0).Weight, full)
}

func TestThreeMissedReceiptsInARowSuspend(t *testing.T) {
	b := newBook(t)
	miss := func() {
		b.run(absent(m[0], Missed))
		b.ticks(1)
	}
	for range 5 { // one crash, with five tasks in hand
		b.run(absent(m[0], Missed))
	}
	b.ticks(1)
	miss()
	b.run(pass(m[0]))
	b.run(absent(m[0], Excused))
	miss()
	miss()
	equal(t, "the status", b.View(m[0]).Status, StatusActive)
	miss()
	equal(t, "the status", b.View(m[0]).Status, StatusSuspended)
}

func (b *book) rate(rater, id, miner string, rating byte) error {
	return b.do(rater, b.secrets(rater).Rate(Subject{id, miner}, rating))
}

func TestRatingsStaySealedUntilBothAreIn(t *testing.T) {
	b := newBook(t)
	b.refused(b.rate(alice, b.run(pass(m[0])), m[0], 5), "being paid for")
	b.price("0.01")
	id := b.run(pass(m[0]), pass(m[1]))
	b.refused(b.rate(bob, id, m[0], 1), "only the client and the miner")
	b.refused(b.rate(m[1], id, m[0], 1), "only the client and the miner")
	b.must(b.rate(alice, id, m[0], 5))
	b.must(b.rate(alice, id, m[1], 1))
	b.refused(b.rate(alice, id, m[0], 4), "rated once")
	honest := b.secrets(alice).opened("rating", Subject{id, m[0]}, 5)
	equal(t, "the commitment", honest.RatingCommitment(), blake2b.Sum256(append([]byte{5}, honest.Salt[:]...)))
	b.refused(b.do(alice, Action{RevealRating: &honest}), "once both are in")
	b.must(b.rate(m[0], id, m[0], 3))
	b.refused(b.do(alice, Action{RevealRating: new(b.secrets(alice).opened("rating", Subject{id, m[0]}, 1))}),
		"committed to")
	b.reveal(alice, m[0])
	equal(t, "ratings", [3]float64{b.View(m[0]).Rating, b.View(alice).Rating, b.View(m[1]).Rating}, [3]float64{5, 3, 0})
	b.ticks(b.Params.RatingBlocks + 1) // silence does not block the other side
	b.refused(b.rate(m[1], id, m[1], 5), "by height")
	b.reveal(alice)
	equal(t, "weights", [2]int{b.Fitness(m[0], 0).Weight, b.Fitness(m[1], 0).Weight}, [2]int{105, 95})
}

func TestRingsAreFlaggedAndDoNotCount(t *testing.T) {
	b := newBook(t)
	b.price("0.01")
	b.fund(bob, "1")
	for client, miners := range map[string][]string{alice: {m[0], m[2]}, bob: {m[1]}} {
		for _, miner := range miners {
			id := b.runFor(client, pass(miner))
			b.must(b.rate(client, id, miner, 5))
			b.must(b.rate(miner, id, miner, 5))
			b.reveal(client, miner)
			b.fund(miner, "1")
		}
	}
	b.must(b.do(m[0], Action{Transfer: &Payment{bob, Coin}}))
	equal(t, "rings among the merely content", len(b.View(m[0]).Rings)+len(b.View(m[1]).Rings), 0)
	// Now each of two miners funds the client that praises the other.
	b.must(b.do(m[1], Action{Transfer: &Payment{alice, Coin}}))
	equal(t, "flagged", slices.Equal(b.View(m[0]).Rings, []string{alice}) &&
		slices.Equal(b.View(m[1]).Rings, []string{bob}), true)
	equal(t, "ratings", [3]float64{b.View(m[0]).Rating, b.View(m[1]).Rating, b.View(m[2]).Rating}, [3]float64{0, 0, 5})
}

// quick has a window of two blocks, and credits that hardly decay in a test.
var quick = []string{"window_blocks=2", "rating_blocks=1", "half_life_blocks=4000000000"}

func TestCreditsAreTokensTimesWeightTimesThePassRate(t *testing.T) {
	b := newBook(t, quick...)
	b.must(b.do(boss.ID(), Action{Model: &Listing{Digest: model, Weight: 25_000}}))
	for _, w := range []Work{pass(m[0], m[1]), pass(m[0], m[1]), pass(m[0], m[1]), fail(m[0], m[1]), pass(m[0])} {
		b.run(w)
	}
	equal(t, "claims before the window is over", len(b.Chores(m[0]).Uncredited), 0)
	b.settleAll()
	b.claim(m[0])
	equal(t, "credits", b.View(m[0]).Credits, 4*100*2.5*(1-1.0/4))
}

func TestCreditsAreCommittedRevealedInTimeAndGivenOnce(t *testing.T) {
	b := newBook(t, quick...)
	b.run(pass(m[0]), pass(m[1]))
	b.settleAll()
	claims := b.Chores(m[0]).Uncredited
	try := func(host string, r CreditReveal, wait int64) error {
		r.Salt = task.Sum("salt", b.Seq)
		b.must(b.do(host, Action{CommitCredit: &CreditCommit{r.Commitment(host)}}))
		b.ticks(wait)
		return b.do(host, Action{RevealCredit: &r})
	}
	altered := func(change func(*CreditReceipt)) CreditReveal {
		receipt := claims[0]
		change(&receipt)
		return CreditReveal{Receipts: []CreditReceipt{receipt}, Height: b.Height}
	}
	same := func(*CreditReceipt) {}
	b.refused(try(m[0], altered(same), 0), "from height")
	b.refused(try(m[0], altered(same), b.Params.RevealBlocks+1), "may have expired")
	b.refused(try(m[0], altered(func(r *CreditReceipt) { r.Tokens++ }), 1), "not the host's settled")
	b.refused(try(m[0], altered(func(r *CreditReceipt) { r.TEEAttested = true }), 1), "none has been verified")
	b.refused(try(m[0], CreditReveal{Receipts: claims, Height: b.Height + 9}, 1), "in the future")
	b.refused(try(m[0], CreditReveal{Receipts: append(claims, claims...), Height: b.Height}, 1), "not the host's settled")
	b.must(try(m[0], altered(same), b.Params.RevealBlocks))
	equal(t, "credits", b.View(m[0]).Credits, 100)
	equal(t, "claims left", len(b.Chores(m[0]).Uncredited), 0)

	p := b.Params
	p.RequireTEE = true
	b.must(b.do(boss.ID(), Action{Params: &p}))
	b.claim(m[1])
	equal(t, "credits without an attestation", b.View(m[1]).Credits, 0)
}

func TestCreditsHalveInFourteenDays(t *testing.T) {
	p := DefaultParams()
	equal(t, "days", p.HalfLifeBlocks*p.BlockSeconds/86400, 14)
	const v = 1_000_000_000_000
	equal(t, "one half-life", halve(v, p.HalfLifeBlocks, p.HalfLifeBlocks), v/2)
	equal(t, "three", halve(v, 3*p.HalfLifeBlocks, p.HalfLifeBlocks), v/8)
	equal(t, "half of one", halve(v, p.HalfLifeBlocks/2, p.HalfLifeBlocks), 707_106_781_187) // a straight line gives 750
	stepped := int64(v)
	for range p.HalfLifeBlocks {
		stepped = halve(stepped, 1, p.HalfLifeBlocks)
	}
	equal(t, "one, a block at a time", math.Abs(float64(stepped-v/2)) < 100, true) // and that 607
	rapid.Check(t, func(t *rapid.T) {
		elapsed, life := rapid.Int64Range(0, 1<<24).Draw(t, "elapsed"), rapid.Int64Range(1, 1<<22).Draw(t, "life")
		if got, want := halve(v, elapsed, life),
			v*math.Exp2(-float64(elapsed)/float64(life)); math.Abs(float64(got)-want) > 0.51 {
			t.Fatalf("%d, want %f", got, want)
		}
	})
}

func TestEffectiveStakeIsCappedAtFiveTimesAndDividesTheReward(t *testing.T) {
	b := newBook(t, append(quick, "epoch_blocks=1", "epoch_reward=8", "credit_value=1")...)
	for _, id := range m[:3] {
		b.postBond(id, "10")
	}
	b.account(m[0]).Credits, b.account(m[3]).Credits = 1000*creditUnit, 10*creditUnit
	b.refused(b.do(m[3], Action{Delegate: &m[4]}), "with a bond")
	b.must(b.do(m[3], Action{Delegate: &m[1]}))
	for i, want := range []string{"50", "20", "10", "0"} {
		equal(t, "the effective stake", b.View(m[i]).Stake, coins(want))
	}
	equal(t, "credits after delegating", [2]float64{b.View(m[3]).Credits, b.View(m[1]).Credits}, [2]float64{10, 0})
	b.fund(Rewards, "8")
	b.ticks(2) // the second epoch finds nothing to pay
	b.balances(m[0], "5", m[1], "2", m[2], "1", Rewards, "0")
}

func TestAMismatchBehindHolesCountsAsAFailure(t *testing.T) {
	b := newBook(t)
	for range b.Params.HistoryMinimum {
		b.run(judged(m[0], task.Inconclusive, verify.ReasonUnproven, nil),
			judged(m[1], task.Inconclusive, verify.ReasonRetokenized, nil))
	}
	equal(t, "with holes", b.View(m[0]).Status, StatusSuspended)
	equal(t, "retokenized", b.View(m[1]).Status, StatusActive)
}

func TestFreeActionsAreRationedButMaintenanceCanAlwaysEnd(t *testing.T) {
	b := newBook(t, "epoch_actions=10", "epoch_blocks=5")
	for range 10 {
		b.must(b.do(m[0], Action{Maintenance: new(true)}))
		b.must(b.do(m[0], Action{Maintenance: new(false)}))
	}
	b.refused(b.do(m[0], Action{Maintenance: new(true)}), "10 such actions")
	b.ticks(5)
	b.must(b.do(m[0], Action{Maintenance: new(true)}))
}

func TestAFreeNetworksStateDoesNotGrowWithItsTraffic(t *testing.T) {
	b := newBook(t, "free_window=10")
	convicted, disputed := b.run(fail(m[1], m[2])), b.run(pass(m[0]))
	b.must(b.do(alice, Action{Dispute: &Subject{disputed, m[0]}}))
	var sizes []int
	for range 2 {
		for range 400 {
			b.run(pass(m[0]))
		}
		sizes = append(sizes, len(b.Snapshot()))
		b.invariants()
	}
	equal(t, "the state's size after twice the tasks", sizes[1], sizes[0])
	equal(t, "a conviction and a dispute keep their window", b.Escrows[convicted] != nil &&
		b.Escrows[disputed] != nil, true)
	b.claim(m[0]) // the single ones, since the sum is still growing
	b.claim(m[0])
	if got := b.View(m[0]).Credits; got < 78_990 || got > 79_000 {
		t.Errorf("790 settled tasks of 100 tokens gave %v credits", got)
	}
}
