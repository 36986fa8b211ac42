package settlement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/accounts/abi/bind/v2"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/evm/bindings"
)

// Plan says what to deploy. A zero address is one that was not given.
type Plan struct {
	// Asset is the token behind the coins. Without one, a worthless stand-in is deployed.
	Asset common.Address
	// Owner can revoke roots and replace the validator. By default it is the wallet.
	Owner                  common.Address
	TokenName, TokenSymbol string
	// Register makes the coordinator an ERC-8004 agent, in Identity and Validation or else in registries of its own.
	Register             bool
	Identity, Validation common.Address
	PublicURL            string
}

// deployer makes a plan's calls, and keeps its first error.
type deployer struct {
	ctx context.Context
	evm.Script
	until string
	err   error
}

func (r *deployer) run(name string, call evm.Call) (tx evm.Tx) {
	if r.err == nil {
		tx, r.err = r.Run(r.ctx, name, call, r.until)
	}
	return tx
}

func (r *deployer) create(name string, contract *bind.MetaData, arguments []byte) common.Address {
	return r.run("deploy "+name, evm.Create(contract, arguments)).Contract
}

// Deploy deploys what a coordinator lacks of a plan, and stores the result. Interrupted, it can be run again.
func Deploy(ctx context.Context, db Store, script evm.Script, p Plan) (d Deployment, _ error) {
	before, err := Deployed(ctx, db)
	if err != nil && !errors.Is(err, ErrNotDeployed) {
		return d, err
	}
	if script, err = script.Begin(ctx, "deploy"); err != nil {
		return d, err
	}
	// The first pass goes on as soon as each call is mined. The second waits until all are final.
	for _, until := range []string{evm.Mined, evm.Done} {
		r := &deployer{ctx: ctx, Script: script, until: until}
		d = before
		if d.Version == 0 {
			d = r.contracts(p)
		}
		if p.Register && d.Agent == "" && r.err == nil {
			r.register(&d, p)
		}
		if r.err != nil {
			return d, r.err
		}
	}
	if err := deployment.Set(ctx, db, &d); err != nil {
		return d, err
	}
	return d, script.End(ctx)
}

func (r *deployer) contracts(p Plan) (d Deployment) {
	wallet := r.Wallet.Address
	asset := p.Asset
	owner := cmp.Or(p.Owner, wallet)
	if asset == (common.Address{}) {
		asset = r.create("a test asset", &bindings.TestDollarMetaData, nil)
	}
	d.Version = deploymentVersion
	d.ID = r.ChainID
	d.Validator = wallet.Hex()
	d.Asset = asset.Hex()
	if r.err == nil {
		r.err = r.readAsset(&d, asset)
	}
	vault := r.run("deploy the vault", evm.Create(&bindings.VaultMetaData, evm.Vault().PackConstructor(asset, owner, wallet)))
	anchors := r.create("the anchors", &bindings.AnchorsMetaData, evm.Anchors().PackConstructor(vault.Contract))
	token := r.create("the token", &bindings.WorkTokenMetaData, evm.Token().PackConstructor(p.TokenName, p.TokenSymbol))
	claims := r.create("the claims", &bindings.ClaimsMetaData, evm.Claims().PackConstructor(token, owner, wallet))
	r.run("let the claims mint", evm.To(token, evm.Token().PackSetEmissionController(claims)))
	d.Block = vault.Block
	d.Anchors = anchors.Hex()
	d.Vault = vault.Contract.Hex()
	d.Token = token.Hex()
	d.Claims = claims.Hex()
	return d
}

// readAsset finds the asset's decimals and, if it can serve x402, its EIP-712 domain.
func (r *deployer) readAsset(d *Deployment, address common.Address) error {
	asset := evm.Asset()
	decimals, err := evm.Read(r.ctx, r.Client, address, asset.PackDecimals(), asset.UnpackDecimals)
	if err != nil || decimals > 36 {
		return fmt.Errorf("the asset %s is not an ERC-20 token with at most 36 decimals: %w", address, cmp.Or(err, errors.New("it has more")))
	}
	d.Decimals = int(decimals)
	_, err1 := evm.Read(r.ctx, r.Client, address, asset.PackAuthorizationState(address, common.Hash{}), asset.UnpackAuthorizationState)
	name, err2 := evm.Read(r.ctx, r.Client, address, asset.PackName(), asset.UnpackName)
	separator, err3 := evm.Read(r.ctx, r.Client, address, asset.PackDOMAINSEPARATOR(), asset.UnpackDOMAINSEPARATOR)
	stated, err4 := evm.Read(r.ctx, r.Client, address, asset.PackVersion(), asset.UnpackVersion)
	for _, err := range []error{err1, err2, err3, err4} {
		if err != nil && !errors.Is(err, evm.ErrReverted) {
			return err
		}
	}
	hash := func(s string) []byte { return crypto.Keccak256([]byte(s)) }
	for _, version := range []string{stated, "1", "2"} {
		if err1 == nil && separator == crypto.Keccak256Hash(hash("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
			hash(name), hash(version), common.BigToHash(big.NewInt(d.ID)).Bytes(), common.BytesToHash(address[:]).Bytes()) {
			d.AssetName = name
			d.AssetVersion = version
		}
	}
	return nil
}

func (r *deployer) register(d *Deployment, p Plan) {
	if p.Identity == (common.Address{}) {
		p.Identity = r.create("an identity registry", &bindings.IdentityRegistryMetaData, nil)
	}
	if p.Validation == (common.Address{}) {
		p.Validation = r.create("a validation registry", &bindings.ValidationRegistryMetaData, evm.Validation().PackConstructor(p.Identity))
	}
	for _, registry := range []common.Address{p.Identity, p.Validation} {
		if code, err := r.CodeAt(r.ctx, registry, nil); r.err == nil && (err != nil || len(code) == 0) {
			r.err = cmp.Or(err, fmt.Errorf("there is no registry at %s on this chain", registry))
		}
	}
	uri := p.PublicURL + RegistrationPath
	if p.PublicURL == "" {
		uri, _ = dataURI(registrationOf(*d, "", false))
	}
	tx := r.run("register the agent", evm.To(p.Identity, evm.Identity().PackRegister(uri)))
	if r.err != nil {
		return
	}
	receipt, err := r.TransactionReceipt(r.ctx, tx.Hash)
	r.err = err
	if err != nil {
		return
	}
	for _, log := range receipt.Logs {
		if event, err := evm.Identity().UnpackRegisteredEvent(log); err == nil {
			d.Identity = p.Identity.Hex()
			d.Validation = p.Validation.Hex()
			d.Agent = event.AgentId.String()
			return
		}
	}
	r.err = fmt.Errorf("%s gave the agent no ID, so it is not an ERC-8004 identity registry", p.Identity)
}
