package network_test

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/evm/chaintest"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

// chainMarket is a coordinator on a chain that makes blocks only for a transaction, or while a test waits.
type chainMarket struct {
	market
	settlement.Deployment
	anvil *chaintest.Anvil
	// user holds 100 of the asset, and owner owns the contracts.
	user, owner evm.Script
}

const confirmations = 3

func newChainMarket(t *testing.T, settings ...string) *chainMarket {
	x := &chainMarket{anvil: chaintest.Start(t)}
	x.user = x.anvil.Script("user")
	x.owner = x.anvil.Script("owner")
	c := create(t, "", slices.Concat([]string{
		"settlement.rpc=" + x.anvil.URL, fmt.Sprint("settlement.confirmations=", confirmations), "settlement.poll=50ms",
		"settlement.batch_window=0s",
	}, settings)...).start()
	x.market = market{c, c.asKey()}
	x.Deployment = simtest.Must(settlement.Deploy(t.Context(), settlement.StoreOf(c.store()), x.wallet(),
		settlement.Plan{Owner: x.owner.Wallet.Address, Register: true}))(t)
	x.send(x.user, x.Asset, evm.Asset().PackMint(x.user.Wallet.Address, big.NewInt(100e6)))
	x.client.post("params", words{
		"block_seconds": "1", "window_blocks": "1", "cooldown_blocks": "1", "rating_blocks": "0",
	})
	x.await("the ledger to be linked", func() bool { return strings.Contains(c.log.String(), "settling on a chain") })
	return x
}

// wallet is another program with the coordinator's key.
func (x *chainMarket) wallet() evm.Script {
	return x.anvil.ScriptOf(simtest.Must(settlement.WalletOf(x.folder().Key, ""))(x.t))
}

func (x *chainMarket) send(from evm.Script, contract string, data []byte) evm.Tx {
	x.t.Helper()
	return simtest.Must(chaintest.Send(x.t, from, evm.To(common.HexToAddress(contract), data)))(x.t)
}

// await makes blocks until a condition holds.
func (x *chainMarket) await(what string, done func() bool) {
	x.t.Helper()
	pace := time.Tick(100 * time.Millisecond)
	eventually(x.t, what, func() bool {
		<-pace
		x.anvil.Mine(1)
		return done()
	})
}

func (x *chainMarket) holds(token string, holder common.Address) string {
	return simtest.Must(evm.Read(x.t.Context(), x.anvil.Client, common.HexToAddress(token),
		evm.Asset().PackBalanceOf(holder), evm.Asset().UnpackBalanceOf))(x.t).String()
}

func (x *chainMarket) deposit(account, amount string, bond bool) {
	simtest.Must(settlement.Deposit(x.t.Context(), x.user, x.Chain, account,
		simtest.Must(ledger.ParseAmount(amount))(x.t), bond))(x.t)
}

// payouts waits until a wallet's payouts are in some states, and returns them.
func (x *chainMarket) payouts(wallet common.Address, states ...string) []ledger.Payout {
	x.t.Helper()
	var page ledger.Payouts
	x.await(fmt.Sprint("the payouts to be ", states), func() bool {
		err := x.member.client().JSON(x.t.Context(), "GET", "/v1/payouts?wallet="+wallet.Hex(), nil, &page)
		return err == nil &&
			slices.EqualFunc(page.Payouts, states, func(p ledger.Payout, state string) bool { return p.State == state })
	})
	return page.Payouts
}

// collect claims payouts, and checks that they cannot be claimed again.
func (x *chainMarket) collect(payouts []ledger.Payout) {
	x.t.Helper()
	simtest.Must(settlement.Collect(x.t.Context(), x.owner, x.Chain, payouts))(x.t)
	for _, batch := range settlement.Batches(x.Chain, payouts) {
		if _, err := chaintest.Send(x.t, x.user, batch.Call); err == nil || !strings.Contains(err.Error(), "AlreadyClaimed") {
			x.t.Fatalf("a second claim: %v", err)
		}
	}
	same(x.t, "transactions when all is claimed",
		len(simtest.Must(settlement.Collect(x.t.Context(), x.owner, x.Chain, payouts))(x.t)), 0)
}

// watch returns a function that reads the status.
func (x *chainMarket) watch() func() settlement.Status {
	db := x.store()
	self := x.folder().Self()
	sender := x.wallet().Sender
	return func() settlement.Status {
		return simtest.Must(settlement.Inspect(x.t.Context(), settlement.StoreOf(db), self, x.Deployment, sender))(x.t)
	}
}

func (x *chainMarket) awaitProblem(words string) {
	x.t.Helper()
	status := x.watch()
	x.await("the problem "+words, func() bool { return strings.Contains(strings.Join(status().Problems, " "), words) })
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func refusedWith(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %v, want an error with %q", err, words)
	}
}
