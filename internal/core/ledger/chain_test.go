package ledger

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func address(digit string) string { return "0x" + strings.Repeat(digit, 40) }

var (
	wallet    = address("a")
	testChain = Chain{
		ID: 1, Decimals: 6, Asset: address("1"), Vault: address("2"), Claims: address("3"), Anchors: address("4"),
	}
)

func (b *book) depositFor(to, amount string, bond bool) error {
	return b.do(boss.ID(), Action{Deposit: &Deposit{
		Number: b.Deposits + 1, From: wallet, To: to, Amount: coins(amount), Bond: bond,
	}})
}

// linked is a book on a chain, whose grant to alice is backed.
func linked(t failer, changes ...string) *book {
	b := newBook(t, changes...)
	b.must(b.do(boss.ID(), Action{Link: &testChain}))
	b.must(b.depositFor(Reserve, "1000", false))
	return b
}

func (b *book) cashedOut() (sum Amount) {
	for _, p := range b.postings {
		if p.Kind == CashedOut {
			equal(b.t, "the part of a payout that the token cannot express", p.Amount%testChain.Unit(), 0)
			sum += p.Amount
		}
	}
	return sum
}

func TestGrantedCoinsCannotTakeDeposits(t *testing.T) {
	b, all := newBook(t), Action{CashOut: &CashOut{To: wallet, All: true}}
	b.refused(b.do(alice, all), "no chain")
	b.must(b.do(boss.ID(), Action{Link: &testChain}))
	b.refused(b.do(boss.ID(), Action{Link: &testChain}), "already")
	b.must(b.depositFor(bob, "1000", false))
	b.refused(b.do(boss.ID(), Action{Grant: &Payment{bob, Coin}}), "settle deposit")
	b.refused(b.do(alice, all), "deposit 1000 --account reserve")
	b.must(b.depositFor(Reserve, "1001", false))
	equal(t, "what the reserve sent back", b.cashedOut(), Coin)
	b.must(b.do(alice, all))
	b.balances(alice, "0", bob, "1000")
	equal(t, "an emptied key has an account", b.Accounts[alice] != nil, false)
}

func TestDepositsAreEnteredOnceAndNeverLost(t *testing.T) {
	b := linked(t)
	b.must(b.depositFor(m[0], "3", true))
	equal(t, "the bond", b.peek(m[0]).Bond, 3*Coin)
	b.refused(b.do(boss.ID(), Action{Deposit: &Deposit{Number: b.Deposits, From: wallet, To: bob, Amount: Coin}}),
		"entered after")
	b.refused(b.do(alice, Action{Deposit: &Deposit{From: wallet, To: alice, Amount: Coin}}), "only the coordinator")
	b.must(b.depositFor("a typo", "2", false))
	b.must(b.depositFor(bob, "100000000", false)) // more than the supply has room for
	equal(t, "what went back", b.cashedOut(), coins("100000002"))
	b.balances(bob, "0")
}

func TestCashOutChecksWhereAndHowMuch(t *testing.T) {
	b := linked(t)
	b.must(b.do(alice, Action{Transfer: &Payment{m[0], coins("1.0000005")}}))
	b.refused(b.do(m[0], Action{CashOut: &CashOut{All: true}}), "no payout address")
	for _, bad := range []string{"0x12", address("0"), testChain.Vault} {
		equal(t, bad+" is a payout address", b.do(m[0], Action{Payout: &bad}) == nil, false)
	}
	b.must(b.do(m[0], Action{Payout: &wallet}))
	b.refused(b.do(m[0], Action{CashOut: &CashOut{Amount: 1}}), "multiple")
	b.refused(b.do(m[0], Action{CashOut: &CashOut{Amount: 2 * Coin}}), "too low")
	b.refused(b.do(m[0], Action{CashOut: &CashOut{Amount: -Coin}}), "more than 0")
	b.must(b.do(m[0], Action{CashOut: &CashOut{All: true}}))
	b.balances(m[0], "0.0000005")
	equal(t, "the wallet", b.postings[len(b.postings)-1].Wallet, wallet)
}

func TestWorkIsPaidByOneRoute(t *testing.T) {
	b := linked(t)
	free := b.run(pass(m[0]), fail(m[1]))
	b.price("0.01")
	priced := b.run(pass(m[0]))
	b.settleAll()
	var paid []string
	for _, p := range b.postings {
		if p.Kind == Paid {
			paid = append(paid, p.Task, p.Amount.String(), p.Reason)
		}
	}
	equal(t, "the payments", strings.Join(paid, " "), free+" 0 claimable "+priced+" 0.0098 passed")
}

func TestTheVaultCoversEveryCoin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, vault := linked(t, brisk...), 1000*Coin
		b.price("0.0070001")
		var payments []Deposit
		for range 80 {
			who := rapid.SampledFrom([]string{alice, bob, m[0], Pool, Reserve, "nobody"}).Draw(t, "who")
			amount := Amount(rapid.Int64Range(1, 3e6).Draw(t, "amount")) * testChain.Unit()
			d := Deposit{From: wallet, To: who, Amount: amount}
			actor, action := randomAction(t, b)
			switch kind := rapid.IntRange(0, 7).Draw(t, "chain"); {
			case kind == 0:
				d.Number, d.Bond = b.Deposits+1, amount%2000 == 0
				actor, action, vault = boss.ID(), Action{Deposit: &d}, vault+amount
			case kind == 1:
				d.To, d.Fee = bob, amount/10
				actor, action, vault, payments = boss.ID(), Action{Deposit: &d}, vault+amount, append(payments, d)
			case kind == 2 && len(payments) > 0:
				actor, action, vault, payments = boss.ID(), Action{Reverse: &payments[0]}, vault-payments[0].Amount, payments[1:]
			case kind == 3:
				actor, action = who, Action{CashOut: &CashOut{To: wallet, All: true}}
			}
			if before := b.Hash(); b.do(actor, action) != nil {
				equal(t, "the state after a refusal", b.Hash(), before)
			}
			b.invariants()
			if left := vault - b.cashedOut(); left < b.Supply-b.Unbacked {
				t.Fatalf("the vault has %s for %s backed coins", left, b.Supply-b.Unbacked)
			}
		}
	})
}

func TestFreeWorkThatMintsKeepsItsWholeWindow(t *testing.T) {
	b := linked(t, "free_window=1")
	first := b.run(pass(m[0]))
	b.run(pass(m[0]))
	b.run(pass(m[0]))
	b.must(b.do(alice, Action{Dispute: &Subject{first, m[0]}}))
}
