package network_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
)

var cold = common.HexToAddress("0xc01dc01dc01dc01dc01dc01dc01dc01dc01dc01d")

func TestDepositsAndWithdrawalsSurviveOutageRestartAndReorganisation(t *testing.T) {
	t.Parallel()
	x := newChainMarket(t)
	miner := x.miner(nil, "settlement.payout_address="+cold.Hex())
	auditor := x.auditor().start()
	key := x.client.statement().Account.Account
	own := miner.at(x.member)
	refusedWith(t, x.client.try("fund", words{"to": key, "amount": "1"}), "settle deposit")

	x.anvil.Mine(confirmations)
	x.deposit(key, "50", false)
	x.anvil.Do("anvil_reorg", confirmations-1, []any{}) // undoes it, before its confirmations
	x.anvil.Do("anvil_dropAllTransactions")
	x.deposit(key, "2", false)
	x.deposit(miner.ID(), "3", true)
	x.deposit("key-0123456789ab", "4", false)
	x.collect(x.payouts(x.user.Wallet.Address, ledger.PayoutPublished))
	same(t, "the user's tokens, with the stray deposit back", x.holds(x.Asset, x.user.Wallet.Address), "95000000")
	same(t, "the balance", x.client.statement().Account.Balance.String(), "2")
	same(t, "the bond", own.statement().Account.Bond.String(), "3")

	x.client.post("price", words{"model": "tiny", "price": "0.01"})
	x.passed(x.submit(question(1)), 1)
	own.until("the pay", func(v ledger.View) bool { return v.Balance > 0 && v.PayoutAddress != "" })
	refusedWith(t, own.try("cashout", map[string]any{"all": true, "to": strings.Replace(cold.Hex(), "c", "C", 1)}),
		"checksum")
	x.anvil.Down.Store(true)
	own.post("cashout", map[string]any{"all": true})
	x.awaitProblem("503")
	x.stop()
	x.start()
	x.anvil.Down.Store(false)
	x.collect(x.payouts(cold, ledger.PayoutPublished))
	x.payouts(cold, ledger.PayoutClaimed) // and no claim to minted tokens beside it
	same(t, "the miner's tokens", x.holds(x.Asset, cold), "9800")
	status := x.watch()()
	same(t, "the vault against the ledger", status.VaultBalance+" "+status.Supply.String(), "4990200 4.9902")
	if err := auditor.CatchUp(t.Context()); err != nil {
		t.Fatal(err)
	}
	x.verified(x.member, auditor)
}

func TestADepositThatALaggingNodeLeavesOutIsEntered(t *testing.T) {
	t.Parallel()
	x := newChainMarket(t)
	x.anvil.Lagging.Store(true)
	x.deposit(x.client.statement().Account.Account, "2", false)
	x.awaitProblem("left out a deposit")
	troubled := func(value string) func() bool {
		return func() bool {
			return strings.Contains(x.ask("GET /metrics", nil, bearer, "Bearer "+x.key).body,
				"\nminerd_coordinator_settlement_troubled "+value)
		}
	}
	x.await("the metric to rise", troubled("1"))
	x.anvil.Lagging.Store(false)
	x.await("the metric to fall", troubled("0"))
	x.await("the deposit", func() bool { return x.client.statement().Account.Balance == 2*ledger.Coin })
}

func TestClaimsOverTheDailyLimitWait(t *testing.T) {
	t.Parallel()
	x := newChainMarket(t, "settlement.daily_limit=1")
	own := x.miner(nil, "settlement.payout_address="+cold.Hex()).at(x.member)
	x.passed(x.submit(question(1)), 1)
	x.passed(x.submit(question(1)), 1)
	x.await("the second claim to be delayed", func() bool {
		var page ledger.Payouts
		return own.call("GET", "payouts", nil, &page) == nil && len(page.Payouts) == 2 &&
			strings.Contains(page.Payouts[1].Problem, "daily_limit")
	})
	x.payouts(cold, ledger.PayoutPublished)
	x.stop()
	x.config.Settlement.DailyLimit = 2
	x.start()
	same(t, "the problem of a claim that has been issued",
		x.payouts(cold, ledger.PayoutPublished, ledger.PayoutPublished)[1].Problem, "")
}

func saveJSON(t *testing.T, v any) string {
	path := filepath.Join(t.TempDir(), "file.json")
	if err := os.WriteFile(path, simtest.Must(json.Marshal(v))(t), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFreeWorkIsProvedAnchoredAndMinted(t *testing.T) {
	t.Parallel()
	prover := simtest.Must(zk.Setup("MinerdReceipt", 1))(t)
	registry := new(zk.Registry)
	simtest.Must(registry.Add(prover.Circuit()))(t)
	x := newChainMarket(t, "settlement.circuits="+saveJSON(t, registry), "settlement.relay=true")
	proving := x.miner(nil, "settlement.payout_address="+cold.Hex(), "settlement.proving_key="+saveJSON(t, prover))
	forging := x.miner(nil, "settlement.payout_address="+cold.Hex(),
		"settlement.proving_key="+saveJSON(t, simtest.Must(zk.Setup("MinerdReceipt", 1))(t)))
	late := x.miner(nil)
	id := x.passed(x.submit(question(3)), 3).TaskID

	payoutOf := func(m *member, state string) ledger.Payout {
		var page ledger.Payouts
		x.await("a claim to be "+state, func() bool {
			return m.at(x.member).call("GET", "payouts", nil, &page) == nil && len(page.Payouts) == 1 &&
				page.Payouts[0].State == state
		})
		return page.Payouts[0]
	}
	paid := payoutOf(proving, ledger.PayoutClaimed)
	same(t, "the minted tokens", x.holds(x.Token, cold), paid.Amount)
	x.collect([]ledger.Payout{paid})
	rejected := payoutOf(forging, ledger.PayoutRejected)
	same(t, "the rejection names the proof", strings.Contains(rejected.Problem, "proof"), true)
	payoutOf(late, ledger.PayoutUnauthorized)
	late.stop()
	late.config.Settlement.PayoutAddress = x.user.Wallet.Address.Hex()
	payoutOf(late.start(), ledger.PayoutClaimed)

	var terms settlement.ChainTerms
	if err := x.member.client().JSON(t.Context(), "GET", "/v1/settlement", nil, &terms); err != nil {
		t.Fatal(err)
	}
	outsider := claims.Validator{
		Domain:     claims.Domain{ChainID: x.ID, Contract: claims.Address(common.HexToAddress(x.Claims))},
		Collectors: terms.Collectors, Providers: terms.Providers,
	}
	report := simtest.Must(outsider.Check(simtest.Must(claims.Parse(paid.Claim))(t), claims.Address(cold),
		new(claims.Memory), time.Now()))(t)
	if !report.Valid || report.Entry.Amount.String() != paid.Amount || report.Entry.Amount.Sign() <= 0 {
		t.Fatalf("%+v, but %s was paid", report, paid.Amount)
	}

	var kept [][]byte
	db := proving.store()
	x.await("the miner to have its anchor", func() bool {
		kept = simtest.Must(db.Anchored(t.Context(), 9))(t)
		return len(kept) == 1
	})
	receipt := simtest.Must(attest.ParseReceipt(kept[0]))(t)
	contract := common.HexToAddress(x.Anchors)
	confirm := func(a attest.Anchor) error { return settlement.ConfirmAnchor(t.Context(), x.anvil.Client, contract, a) }
	trust := simtest.Must(x.store().Trust(t.Context(), []string{x.Node.ID()}, nil))(t)
	if r := receipt.Verify(trust, attest.Options{CheckAnchor: confirm, CheckProof: registry.Check}); !r.Valid ||
		strings.Contains(fmt.Sprint(r.Unchecked), "metadata") || r.Circuit == "" {
		t.Fatalf("%+v", r)
	}
	anchor, _ := receipt.Anchor()
	same(t, "the batch, without the forged proof", anchor.TreeSize, 2)
	receipts := fmt.Sprintf("%s", x.peek(id, "").Receipts)
	same(t, "the anchors that the client sees", strings.Count(receipts, anchor.TxHash), 2)
	for name, alter := range map[string]func(*attest.Anchor){
		"root":        func(a *attest.Anchor) { a.Root = a.Leaf },
		"transaction": func(a *attest.Anchor) { a.TxHash = a.Leaf },
		"time":        func(a *attest.Anchor) { a.AnchoredAt-- },
		"block":       func(a *attest.Anchor) { a.BlockHeight-- },
		"size":        func(a *attest.Anchor) { a.TreeSize++ },
	} {
		altered := anchor
		alter(&altered)
		same(t, "an anchor with another "+name+" is confirmed", confirm(altered) == nil, false)
	}
	refusedWith(t, settlement.ConfirmAnchor(t.Context(), x.anvil.Client, cold, anchor), "another contract")
}

func TestPayoutsHaltWhenTheChainKnowsMoreThanTheDatabase(t *testing.T) {
	t.Parallel()
	x := newChainMarket(t)
	x.deposit(x.client.statement().Account.Account, "2", false)
	x.send(x.wallet(), x.Vault, evm.Vault().PackPublishRoot([32]byte{1}))
	x.awaitProblem("not in this database")
	x.client.post("cashout", words{"amount": "1", "to": cold.Hex()})
	status := x.watch()
	from := status().Head
	x.await("some rounds", func() bool { return status().ReadTo > from+confirmations })
	x.payouts(cold, ledger.PayoutReady)
	resume := func() {
		if err := settlement.Resume(t.Context(), settlement.StoreOf(x.store())); err != nil {
			t.Fatal(err)
		}
	}
	resume()

	root := x.payouts(cold, ledger.PayoutPublished)[0].Root
	x.send(x.owner, x.Vault, evm.Vault().PackRevokeRoot(common.HexToHash(root)))
	_, err := settlement.Collect(t.Context(), x.user, x.Chain, x.payouts(cold, ledger.PayoutRevoked))
	refusedWith(t, err, "RootNotApproved")
	x.awaitProblem("revoked 1 payouts")
	same(t, "the coins in payouts", status().Owed, ledger.Coin)
	resume()
	x.collect(x.payouts(cold, ledger.PayoutPublished))
	x.payouts(cold, ledger.PayoutClaimed)

	from = status().Head
	x.await("empty blocks", func() bool { return status().ReadTo > from+confirmations })
	x.stop()
	x.anvil.Do("evm_increaseTime", 5) // so that the new blocks differ
	x.anvil.Do("anvil_rollback", status().Head-from)
	x.send(x.user, x.Asset, evm.Asset().PackMint(cold, big.NewInt(0)))
	x.start()
	x.awaitProblem("halted: the chain has replaced block")
	same(t, "the balance after the events were read again", x.client.statement().Account.Balance.String(), "1")
}
