package settlement

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

const (
	deployment        store.Setting[*Deployment] = "deployment"
	deploymentVersion int                        = 1
)

// ErrNotDeployed means that the coordinator has no contracts.
var ErrNotDeployed = errors.New("there are no contracts yet; deploy them with `minerd settle deploy`")

// Deployment is a coordinator's contracts.
type Deployment struct {
	Version int `json:"version"`
	ledger.Chain
	// Block is the block in which the vault was deployed.
	Block     uint64 `json:"block"`
	Validator string `json:"validator" doc:"The coordinator's wallet."`
	Token     string `json:"token" doc:"What claims mint."`
	// AssetName and AssetVersion are empty if the asset has no EIP-3009, and so cannot serve x402.
	AssetName    string `json:"asset_name,omitempty"`
	AssetVersion string `json:"asset_version,omitempty"`
	// Identity, Validation and Agent are set once the coordinator is an ERC-8004 agent.
	Identity   string `json:"identity_registry,omitempty"`
	Validation string `json:"validation_registry,omitempty"`
	Agent      string `json:"agent_id,omitempty"`
}

// Deployed returns a coordinator's deployment, or ErrNotDeployed.
func Deployed(ctx context.Context, db Store) (Deployment, error) {
	d, err := deployment.Get(ctx, db)
	switch {
	case err != nil:
		return Deployment{}, err
	case d == nil:
		return Deployment{}, ErrNotDeployed
	case d.Version > deploymentVersion:
		return Deployment{}, fmt.Errorf("the deployment has format version %d; upgrade minerd to read it", d.Version)
	default:
		return *d, nil
	}
}

// WalletOf returns the wallet in a file. If no file is named, it derives a wallet from the node's key. That wallet
// needs no backup of its own.
func WalletOf(key *task.Key, file string) (evm.Wallet, error) {
	if file != "" {
		return evm.ReadWallet(file)
	}
	secret := key.Derive("chain wallet")
	return evm.NewWallet(secret[:])
}

// ChainTerms are all that an outsider needs to check a coordinator's anchors and claims.
type ChainTerms struct {
	Deployment
	Collectors claims.Collectors `json:"collectors"`
	Providers  claims.Providers  `json:"providers"`
}

// providerKeyID names the one key with which a coordinator vouches for replayed work.
const providerKeyID = "1"

func signingKey(self protocol.Self, purpose string) ed25519.PrivateKey {
	seed := self.Derive(purpose)
	return ed25519.NewKeyFromSeed(seed[:])
}

func collectorKey(self protocol.Self) ed25519.PrivateKey { return signingKey(self, "claims collector") }

func providerKey(self protocol.Self) ed25519.PrivateKey { return signingKey(self, "claims provider") }

func termsOf(self protocol.Self, d Deployment) ChainTerms {
	collector := ed25519.PublicKey(collectorKey(self)[ed25519.SeedSize:])
	provider := ed25519.PublicKey(providerKey(self)[ed25519.SeedSize:])
	return ChainTerms{
		Deployment: d,
		Collectors: claims.Collectors{Fingerprints: []string{claims.Fingerprint(collector)}},
		Providers:  claims.Providers{self.ID(): {providerKeyID: provider}},
	}
}

// Public returns the terms, or store.ErrNotFound before the deployment.
func (s *Service) Public(ctx context.Context) (ChainTerms, error) {
	d, err := Deployed(ctx, s.Store)
	if errors.Is(err, ErrNotDeployed) {
		err = store.ErrNotFound
	}
	d.Validator = s.Wallet.Address.Hex() // the owner may have replaced the wallet that deployed
	return termsOf(s.Self, d), err
}

// contractOf returns the contract that pays by a route.
func contractOf(c ledger.Chain, route string) common.Address {
	if route == ledger.RouteVault {
		return common.HexToAddress(c.Vault)
	}
	return common.HexToAddress(c.Claims)
}

func oneToken(c ledger.Chain) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(c.Decimals)), nil)
}

// atomsOf returns an amount in the asset's smallest unit, rounded down.
func atomsOf(c ledger.Chain, a ledger.Amount) *big.Int {
	n := new(big.Int).Mul(big.NewInt(int64(a)), oneToken(c))
	return n.Quo(n, big.NewInt(int64(ledger.Coin)))
}

// coinsOf is the inverse of atomsOf. It reports false for what the ledger cannot hold exactly.
func coinsOf(c ledger.Chain, atoms *big.Int) (ledger.Amount, bool) {
	scaled := new(big.Int).Mul(atoms, big.NewInt(int64(ledger.Coin)))
	coins, remainder := new(big.Int).QuoRem(scaled, oneToken(c), new(big.Int))
	fits := coins.Cmp(big.NewInt(int64(ledger.MaxSupply))) <= 0
	return ledger.Amount(coins.Int64()), fits && remainder.Sign() == 0
}

// roundUp returns the least amount that the asset can express and that covers a.
func roundUp(c ledger.Chain, a ledger.Amount) ledger.Amount {
	return (a + c.Unit() - 1) / c.Unit() * c.Unit()
}

// balanceOf returns how much of the asset an address holds, in the asset's smallest unit.
func balanceOf(ctx context.Context, client *evm.Client, c ledger.Chain, holder common.Address) (*big.Int, error) {
	asset := evm.Asset()
	return evm.Read(ctx, client, common.HexToAddress(c.Asset), asset.PackBalanceOf(holder), asset.UnpackBalanceOf)
}
