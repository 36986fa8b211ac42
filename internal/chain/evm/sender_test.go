package evm_test

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/testenv/seeded"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/evm/bindings"
	"github.com/minerd/minerd/internal/chain/evm/chaintest"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

func TestMain(m *testing.M) { seeded.Run(m) }

// rig sends calls that mint one unit each, so that the chain itself counts how often each was made.
type rig struct {
	*chaintest.Anvil
	t      *testing.T
	path   string
	token  common.Address
	sender *evm.Sender
}

func newRig(t *testing.T) *rig {
	r := &rig{Anvil: chaintest.Start(t), t: t, path: filepath.Join(t.TempDir(), "journal")}
	r.token = simtest.Must(chaintest.Send(t, r.Script("deployer"),
		evm.Create(&bindings.TestDollarMetaData, nil)))(t).Contract
	r.Do("evm_setAutomine", false)
	r.Mine(3)
	r.restart()
	t.Cleanup(func() { _ = r.sender.Close() })
	return r
}

func (r *rig) restart() {
	if r.sender != nil {
		_ = r.sender.Close()
	}
	terms := chaintest.Terms(3)
	terms.Poll = 0 // no patience, so that only blocks count
	r.sender = simtest.Must(evm.OpenSender(r.t.Context(), r.path, simtest.Must(evm.Dial(r.URL))(r.t), r.Wallet("sender"),
		terms))(r.t)
}

func holder(n int) common.Address { return common.BigToAddress(big.NewInt(int64(1000 + n))) }

func (r *rig) mint(n int) evm.Tx {
	return simtest.Must(r.sender.Ensure(r.t.Context(), fmt.Sprint(n),
		evm.To(r.token, evm.Asset().PackMint(holder(n), big.NewInt(1)))))(r.t)
}

func (r *rig) step() error {
	return r.sender.Step(r.t.Context(), simtest.Must(r.Head(r.t.Context()))(r.t))
}

func (r *rig) expect(n int, state, problem string) {
	r.t.Helper()
	if err, tx := r.step(), r.mint(n); err != nil || tx.State != state || !strings.Contains(tx.Problem, problem) {
		r.t.Fatalf("the call is %+v after %v, want %s with %q", tx, err, state, problem)
	}
}

// finish mines until a call is done, and checks that it was made once.
func (r *rig) finish(n int) {
	r.t.Helper()
	for i := 0; r.mint(n).State != evm.Done; i++ {
		if err := r.step(); err != nil || i > 40 {
			r.t.Fatalf("call %d is stuck as %+v: %v", n, r.mint(n), err)
		}
		r.Mine(1)
	}
	if got := simtest.Must(evm.Read(r.t.Context(), r.Client, r.token, evm.Asset().PackBalanceOf(holder(n)),
		evm.Asset().UnpackBalanceOf))(r.t); got.Int64() != 1 {
		r.t.Fatalf("call %d was made %s times", n, got)
	}
}

func TestDroppedAndReorganisedTransactionsAreSentAgain(t *testing.T) {
	r := newRig(t)
	r.mint(1)
	r.expect(1, evm.Sent, "")
	r.Do("anvil_dropAllTransactions")
	r.restart()
	r.expect(1, evm.Sent, "")
	r.Mine(2)
	r.expect(1, evm.Mined, "")
	r.Do("anvil_reorg", 2, []any{})
	r.expect(1, evm.Sent, "")
	r.finish(1)
}

func TestUnderpricedTransactionIsReplacedWithinTheLimit(t *testing.T) {
	r := newRig(t)
	r.mint(1)
	r.expect(1, evm.Sent, "")
	for range 3 {
		r.Do("anvil_setNextBlockBaseFeePerGas", big.NewInt(900e9))
		r.Mine(1)
	}
	r.mint(2)
	r.expect(1, evm.Sent, "max_fee_gwei")
	r.expect(2, evm.Queued, "max_fee_gwei")
	for i := 0; r.mint(1).State == evm.Sent; i++ {
		r.Do("anvil_setNextBlockBaseFeePerGas", big.NewInt(100e9)) // still far above the first offer
		r.Mine(1)
		if r.step() != nil || i > 10 {
			t.Fatalf("the call is %+v", r.mint(1))
		}
	}
	r.finish(1)
	r.finish(2)
}

func TestAnEmptyWalletWaitsForGas(t *testing.T) {
	r := newRig(t)
	r.Do("anvil_setBalance", r.sender.Wallet.Address, "0x0")
	r.mint(1)
	r.expect(1, evm.Queued, "cannot pay for the gas")
	r.Fund(r.sender.Wallet.Address)
	r.finish(1)
}

func TestANonceTakenByAnotherProgramIsGivenUp(t *testing.T) {
	r := newRig(t)
	r.mint(1)
	r.expect(1, evm.Sent, "")
	r.Do("anvil_dropAllTransactions")
	r.Do("evm_setAutomine", true)
	simtest.Must(chaintest.Send(t, r.Script("sender"), evm.To(holder(9), nil)))(t)
	r.finish(1)
}

func TestANonceThatAnotherProgramLeftUnusedIsFilled(t *testing.T) {
	r := newRig(t)
	other := r.Script("sender")
	simtest.Must(other.Ensure(t.Context(), "other", evm.To(holder(9), nil)))(t)
	if err := other.Step(t.Context(), simtest.Must(r.Head(t.Context()))(t)); err != nil {
		t.Fatal(err)
	}
	r.mint(1)
	r.expect(1, evm.Sent, "")
	r.Do("anvil_dropAllTransactions")
	r.finish(1)
}

func TestACallThatCannotRunHoldsUpNoOther(t *testing.T) {
	r := newRig(t)
	r.sender.Poll = time.Hour
	r.Do("anvil_setCode", holder(9), "0xfe") // as old tokens refuse: by an invalid opcode, not a revert
	simtest.Must(r.sender.Ensure(t.Context(), "9", evm.To(holder(9), []byte{1})))(t)
	r.finish(1)
	r.expect(9, evm.Failed, "refuses")
}

func TestARevertIsNamedAndCostsNothing(t *testing.T) {
	r := newRig(t)
	r.sender.Poll = time.Hour
	call := evm.To(r.token, evm.Asset().PackTransfer(holder(1), big.NewInt(1)))
	simtest.Must(r.sender.Ensure(t.Context(), "1", call))(t)
	r.expect(1, evm.Failed, "ERC20InsufficientBalance")
	if nonce := simtest.Must(r.PendingNonceAt(t.Context(), r.sender.Wallet.Address))(t); nonce != 0 {
		t.Fatalf("%d transactions were sent", nonce)
	}
}

func TestEveryCallIsMadeOnceWhateverHappens(t *testing.T) {
	r, calls := newRig(t), 0
	events := rapid.SliceOfN(rapid.IntRange(0, 9), 250, 250).Example(1)
	for i, event := range events {
		switch (event + i) % 10 { // rapid favours small numbers
		case 0, 1:
			calls++
			r.mint(calls)
		case 2:
			r.Do("anvil_dropAllTransactions")
		case 3:
			r.Do("anvil_reorg", 2, []any{}) // as deep as three confirmations allow
		case 4:
			r.Down.Store(i%3 == 0)
		case 5:
			r.restart()
		case 6:
			r.Do("anvil_setNextBlockBaseFeePerGas", big.NewInt(int64(1+i%7*i%11)*1e9))
			fallthrough
		default:
			r.Mine(1)
		}
		if err := r.step(); err != nil && !r.Down.Load() {
			t.Fatal(err)
		}
	}
	r.Down.Store(false)
	for n := 1; n <= calls; n++ {
		r.finish(n)
	}
}

func TestErrorsKeepTheNodesKeySecret(t *testing.T) {
	c := simtest.Must(evm.Dial("http://me:secret@127.0.0.1:1/v2/secret?key=secret"))(t)
	if _, err := c.Head(t.Context()); err == nil || strings.Contains(err.Error(), "secret") {
		t.Fatalf("got %v", err)
	}
}

func TestWalletFilesAsPeopleSaveThem(t *testing.T) {
	const key, address = "0000000000000000000000000000000000000000000000000000000000000001",
		"0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf"
	for content, good := range map[string]bool{
		key: true, "\ufeff 0x" + key[:30] + "\r\n" + key[30:] + "\r\n": true, key[2:]: false, key + "zz": false,
		address: false,
	} {
		path := filepath.Join(t.TempDir(), "wallet")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if w, err := evm.ReadWallet(path); (err == nil) != good || good && w.Address.Hex() != address {
			t.Errorf("%q gives %s, %v", content, w.Address, err)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	f.Add("0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf")
	f.Add("0x7E5F4552091A69125d5DfCb7b8C2659029395BdF")
	f.Fuzz(func(t *testing.T, s string) {
		a, err := evm.ParseAddress(s)
		s = strings.TrimSpace(s)
		if plain := s == strings.ToLower(s) ||
			strings.TrimPrefix(s, "0x") == strings.ToUpper(strings.TrimPrefix(s, "0x")); err == nil &&
			(!strings.EqualFold(a.Hex(), s) || !plain && a.Hex() != s) {
			t.Fatalf("%q was read as %s", s, a)
		}
	})
}
