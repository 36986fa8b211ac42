package settlement

import (
	"context"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

func (c *contracts) mint(to common.Address, coins int64) {
	c.expect("", c.owner, c.Asset, evm.Asset().PackMint(to, big.NewInt(coins*1e6)))
}

func (c *contracts) holds(holder common.Address, coins int64) {
	c.tb.Helper()
	if got := simtest.Must(balanceOf(c.tb.Context(), c.anvil.Client, c.Chain, holder))(c.tb); got.Int64() != coins*1e6 {
		c.tb.Fatalf("%s holds %s, want %d coins", holder, got, coins)
	}
}

func (c *contracts) deposit(coins ledger.Amount) error {
	_, err := Deposit(c.tb.Context(), c.stranger, c.Chain, ledger.Pool, coins*ledger.Coin, false)
	return err
}

// interruptDeposit stops one as soon as stop says so.
func (c *contracts) interruptDeposit(coins ledger.Amount, stop func(name string, tx evm.Tx) bool) {
	ctx, cancel := context.WithCancel(c.tb.Context())
	defer cancel()
	script := c.stranger
	script.Progress = func(name string, tx evm.Tx) {
		if stop(name, tx) {
			cancel()
		}
	}
	if _, err := Deposit(ctx, script, c.Chain, ledger.Pool, coins*ledger.Coin, false); err == nil {
		c.tb.Fatal("the deposit was not interrupted")
	}
}

func (c *contracts) must(err error) {
	c.tb.Helper()
	if err != nil {
		c.tb.Fatal(err)
	}
}

func TestAnInterruptedDepositIsMadeOnceWhateverRunsInBetween(t *testing.T) {
	c := deployed(t)
	c.mint(c.stranger.Wallet.Address, 100)
	c.interruptDeposit(5, func(name string, tx evm.Tx) bool { return name == "deposit" && tx.State == evm.Sent })
	c.must(c.deposit(3))
	simtest.Must(Collect(t.Context(), c.stranger, c.Chain, nil))(t)
	c.must(c.deposit(5))
	c.holds(common.HexToAddress(c.Vault), 8)
	c.must(c.deposit(5))
	c.holds(common.HexToAddress(c.Vault), 13)

	// Another deposit replaces the allowance of one that got no further.
	c.interruptDeposit(7, func(_ string, tx evm.Tx) bool { return tx.State == evm.Sent })
	c.must(c.deposit(1))
	c.must(c.deposit(7))
	c.holds(common.HexToAddress(c.Vault), 21)
}

func TestADepositThatWasGivenUpUnsentStaysSo(t *testing.T) {
	c := deployed(t)
	from := c.stranger.Wallet.Address
	c.mint(from, 100)
	c.interruptDeposit(50, func(_ string, tx evm.Tx) bool {
		if tx.State == evm.Mined || tx.State == evm.Done {
			c.anvil.Do("anvil_setBalance", from, "0x0")
		}
		return tx.Problem != ""
	})
	c.anvil.Fund(from)
	c.must(c.deposit(1))
	c.holds(from, 99)
}

func TestADepositWorksAsSoonAsItsCauseOfFailureIsGone(t *testing.T) {
	c := deployed(t)
	c.stranger.Poll = time.Hour
	err := c.deposit(2)
	c.mint(c.stranger.Wallet.Address, 2)
	c.must(c.deposit(2))
	if err == nil || !strings.Contains(err.Error(), "holds 0 of the token") {
		t.Fatalf("an empty wallet: %v", err)
	}
}

func TestAPayoutThatFailsHoldsUpNoOther(t *testing.T) {
	c := deployed(t)
	c.stranger.Poll = time.Hour
	c.mint(common.HexToAddress(c.Vault), 2)
	var payouts []ledger.Payout
	for n := range byte(2) {
		tree := []ledger.Payout{{
			Route: ledger.RouteVault, Wallet: common.Address{1, n}.Hex(), Amount: "1000000", ID: common.Hash{1, n}.Hex(),
		}}
		simtest.Must(prove(tree))(t)
		payouts = append(payouts, tree...)
	}
	publish := func(p ledger.Payout) {
		c.expect("", c.validator, c.Vault, evm.Vault().PackPublishRoot(common.HexToHash(p.Root)))
	}
	publish(payouts[1])
	if paid, err := Collect(t.Context(), c.stranger, c.Chain, payouts); len(paid) != 1 || err == nil ||
		!strings.Contains(err.Error(), "RootNotApproved") {
		t.Fatalf("paid %v: %v", paid, err)
	}
	c.holds(common.Address{1, 1}, 1)
	publish(payouts[0])
	simtest.Must(Collect(t.Context(), c.stranger, c.Chain, payouts))(t)
	c.holds(common.Address{1, 0}, 1)
}
