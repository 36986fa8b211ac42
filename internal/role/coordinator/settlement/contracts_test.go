package settlement

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/evm/chaintest"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/store"
)

type contracts struct {
	Deployment
	tb                         testing.TB
	anvil                      *chaintest.Anvil
	db                         *store.Store
	validator, owner, stranger evm.Script
}

func undeployed(tb testing.TB) *contracts {
	a := chaintest.Start(tb)
	c := &contracts{
		tb: tb, anvil: a, validator: a.Script("validator"), owner: a.Script("owner"), stranger: a.Script("stranger"),
	}
	c.db = simtest.Must(store.Open(tb.Context(), filepath.Join(tb.TempDir(), "db")))(tb)
	tb.Cleanup(func() { _ = c.db.Close() })
	return c
}

func deployed(tb testing.TB) *contracts {
	c := undeployed(tb)
	c.Deployment = simtest.Must(Deploy(tb.Context(), StoreOf(c.db), c.validator,
		Plan{Owner: c.owner.Wallet.Address, Register: true}))(tb)
	return c
}

// expect sends a call that must revert with an error's name, or with "" succeed.
func (c *contracts) expect(refusal string, from evm.Script, contract string, data []byte) uint64 {
	c.tb.Helper()
	tx, err := chaintest.Send(c.tb, from, evm.To(common.HexToAddress(contract), data))
	if (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
		c.tb.Fatalf("got %v, want %q", err, refusal)
	}
	return tx.Gas
}

func TestSelectorsAreThoseOfTheStandards(t *testing.T) {
	for contract, selectors := range map[*abi.ABI]string{
		new(evm.Claims().GetABI()):     "c56786d8 c631b2ef 1327d3d8 65c6ca3d 121f1c07 b40502eb 54e0a794 3a5381b5 fc0c546a",
		new(evm.Token().GetABI()):      "6dee2012 e08a6adf",
		new(evm.Validation().GetABI()): "aaf400c4 3d659a96 ff2febfc",
		new(evm.Identity().GetABI()):   "f2c298be",
	} {
		for selector := range strings.FieldsSeq(selectors) {
			if _, err := contract.MethodById(simtest.Must(hex.DecodeString(selector))(t)); err != nil {
				t.Error(err)
			}
		}
	}
	for contract, signatures := range map[*abi.ABI]string{
		new(evm.Claims().GetABI()): "MerkleRootPublished(bytes32) MerkleRootRevoked(bytes32) " +
			"RewardClaimed(bytes32,address,uint256,bytes32) ValidatorUpdated(address,address)",
		new(evm.Identity().GetABI()): "Registered(uint256,string,address)",
	} {
		for signature := range strings.FieldsSeq(signatures) {
			if _, err := contract.EventByID(crypto.Keccak256Hash([]byte(signature))); err != nil {
				t.Error(signature, err)
			}
		}
	}
}

func TestTheContractPaysUpstreamsTreeAndNoAlteredLeaf(t *testing.T) {
	var vectors struct {
		Receipts []struct {
			Receipt struct{ ReceiptID, Wallet, EstimatedReward string }
		}
		Trees []struct {
			Root   string
			Proofs [][]string
		}
	}
	if err := json.Unmarshal(simtest.Must(os.ReadFile(testenv.Shared(t, "vectors", "aipou-vectors.json")))(t),
		&vectors); err != nil {
		t.Fatal(err)
	}
	c, tree := deployed(t), vectors.Trees[len(vectors.Trees)-1]
	for i, v := range vectors.Receipts {
		amount, _ := new(big.Rat).SetString(v.Receipt.EstimatedReward + "e18")
		p := ledger.Payout{
			Wallet: v.Receipt.Wallet, Amount: amount.Num().String(), ID: v.Receipt.ReceiptID, Root: tree.Root,
			Proof: tree.Proofs[i],
		}
		claim := func(refusal string, p ledger.Payout) {
			c.expect(refusal, c.stranger, c.Claims, packClaims([]ledger.Payout{p}))
		}
		if i == 0 {
			claim("RootNotApproved", p)
			c.expect("", c.validator, c.Claims, evm.Claims().PackPublishRoot(common.HexToHash(tree.Root)))
		}
		for _, alter := range []func(*ledger.Payout){
			func(p *ledger.Payout) { p.Wallet = c.Validator }, func(p *ledger.Payout) { p.Amount += "1" },
			func(p *ledger.Payout) { p.ID = p.Root }, func(p *ledger.Payout) { p.Proof = p.Proof[1:] },
		} {
			altered := p
			alter(&altered)
			claim("InvalidProof", altered)
		}
		claim("", p)
		claim("AlreadyClaimed", p)
	}
}

func TestOnlyTheirRolesMoveTheContracts(t *testing.T) {
	c, root, someone := deployed(t), [32]byte{1}, common.Address{1}
	for _, contract := range []string{c.Vault, c.Claims} {
		c.expect("NotValidator", c.owner, contract, evm.Vault().PackPublishRoot(root))
		c.expect("OwnableUnauthorizedAccount", c.validator, contract, evm.Vault().PackRevokeRoot(root))
		c.expect("OwnableUnauthorizedAccount", c.validator, contract, evm.Vault().PackSetValidator(someone))
		c.expect("LengthsDiffer", c.stranger, contract,
			evm.Vault().PackClaimBatch(root, []common.Address{someone}, nil, nil, nil))
		c.expect("", c.owner, contract, evm.Vault().PackSetValidator(someone))
		c.expect("NotValidator", c.validator, contract, evm.Vault().PackPublishRoot(root))
	}
	c.expect("NotAllowed", c.validator, c.Token, evm.Token().PackMintUsageReward(someone, big.NewInt(1)))
	c.expect("NotAllowed", c.validator, c.Token, evm.Token().PackSetEmissionController(someone))
	c.expect("NotPublisher", c.owner, c.Anchors, evm.Anchors().PackAnchor(root, big.NewInt(1)))
	c.expect("NotPublisher", c.validator, c.Anchors, evm.Anchors().PackAnchor(root, big.NewInt(1)))
	c.expect("", c.owner, c.Vault, evm.Vault().PackSetValidator(c.stranger.Wallet.Address))
	c.expect("", c.stranger, c.Anchors, evm.Anchors().PackAnchor(root, big.NewInt(1)))
	c.expect("AmountOutOfRange", c.stranger, c.Vault, evm.Vault().PackDeposit("pool", big.NewInt(1e14+1), false))
	c.expect("AccountTooLong", c.stranger, c.Vault,
		evm.Vault().PackDeposit(strings.Repeat("a", 129), big.NewInt(1), false))
	c.expect("ERC20InsufficientAllowance", c.stranger, c.Vault, evm.Vault().PackDeposit("pool", big.NewInt(1), false))
	c.expect("NotAgentOwner", c.stranger, c.Validation,
		evm.Validation().PackValidationRequest(someone, new(big.Int), "", root))
	c.expect("NotValidator", c.validator, c.Validation, evm.Validation().PackValidationResponse(root, 1, "", root, "tag"))
	l := link{c.Deployment, c.validator.Sender}
	if err := l.checkRoles(t.Context(), ledger.RouteClaims); err == nil || !strings.Contains(err.Error(), "setValidator") {
		t.Fatalf("a replaced validator: %v", err)
	}
}

func TestAnInterruptedDeploymentGoesOnWhereItStopped(t *testing.T) {
	c := undeployed(t)
	if _, err := Deploy(t.Context(), StoreOf(c.db), c.validator, Plan{Asset: common.Address{1}}); err == nil ||
		!strings.Contains(err.Error(), "not an ERC-20") {
		t.Fatalf("an asset that is none: %v", err)
	}
	var err error
	for tries := 1; c.Version == 0 || err != nil; tries++ {
		ctx, cancel := context.WithCancel(t.Context())
		told := 0
		c.validator.Progress = func(string, evm.Tx) {
			told++
			if told == tries {
				cancel()
			}
		}
		c.Deployment, err = Deploy(ctx, StoreOf(c.db), c.validator, Plan{})
		if tries > 50 {
			t.Fatal(err)
		}
		cancel()
	}
	if sent := simtest.Must(c.anvil.PendingNonceAt(t.Context(), c.validator.Wallet.Address))(t); sent != 6 ||
		c.AssetName != "Test Dollar" || c.AssetVersion != "2" {
		t.Fatalf("%d transactions gave %+v", sent, c.Deployment)
	}
	// A token without EIP-3009 and with 18 decimals can be the asset too, though not for x402.
	other := undeployed(t)
	d := simtest.Must(Deploy(t.Context(), StoreOf(other.db), c.owner, Plan{Asset: common.HexToAddress(c.Token)}))(t)
	coins, exact := coinsOf(d.Chain, big.NewInt(1e9+1))
	if d.AssetName != "" || d.Unit() != 1 || atomsOf(d.Chain, 1).Int64() != 1e9 || coins != 1 || exact {
		t.Fatalf("%+v", d)
	}
	c.expect("AmountOutOfRange", c.stranger, d.Vault, evm.Vault().PackDeposit("pool", big.NewInt(1e9+1), false))
}

// BenchmarkGas reports the gas for each receipt of a batch: to anchor it, and to publish and claim its reward.
func BenchmarkGas(b *testing.B) {
	for _, size := range []int{1, 10, 100, 1000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			c, payouts := deployed(b), make([]ledger.Payout, size)
			for i := range payouts {
				payouts[i] = ledger.Payout{
					Route: ledger.RouteClaims, Wallet: c.Validator, Amount: "192000000000000000",
					ID: claims.Hash(crypto.Keccak256Hash(fmt.Append(nil, i))).String(),
				}
			}
			root := common.HexToHash(simtest.Must(prove(payouts))(b))
			anchor := c.expect("", c.validator, c.Anchors, evm.Anchors().PackAnchor(root, big.NewInt(int64(size))))
			publish, claim := c.expect("", c.validator, c.Claims, evm.Claims().PackPublishRoot(root)), uint64(0)
			for _, batch := range Batches(c.Chain, payouts) {
				claim += c.expect("", c.stranger, c.Claims, batch.Call.Data)
			}
			b.ReportMetric(0, "ns/op")
			for unit, gas := range map[string]uint64{"anchor": anchor, "publish": publish, "claim": claim} {
				b.ReportMetric(float64(gas)/float64(size), unit+"-gas/receipt")
			}
		})
	}
}
