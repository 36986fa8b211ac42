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
	// Register makes the coordinator an ERC-8004 agent in the registries Identity and Validation. A registry that
	// is not given is deployed.
	Register             bool
	Identity, Validation common.Address
	PublicURL            string
}

// deployer makes a plan's calls. It keeps its first error, and sends nothing after that.
type deployer struct {
	ctx context.Context
	evm.Script
	// until is the state that each call must reach before the next is made.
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

// Deploy deploys the parts of a plan that a coordinator lacks, and stores the result. After an interruption, it can
// be run again.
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

// contracts deploys the contracts that every coordinator on a chain needs.
func (r *deployer) contracts(p Plan) (d Deployment) {
	wallet := r.Wallet.Address
	owner := cmp.Or(p.Owner, wallet)
	asset := p.Asset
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

	vaultArguments := evm.Vault().PackConstructor(asset, owner, wallet)
	vault := r.run("deploy the vault", evm.Create(&bindings.VaultMetaData, vaultArguments))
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
	if err == nil && decimals > 36 {
		err = errors.New("it has more")
	}
	if err != nil {
		return fmt.Errorf("the asset %s is not an ERC-20 token with at most 36 decimals: %w", address, err)
	}
	d.Decimals = int(decimals)

	return r.readDomain(d, address)
}

// readDomain finds the asset's EIP-712 domain. It leaves the domain empty if the asset has no EIP-3009.
func (r *deployer) readDomain(d *Deployment, address common.Address) error {
	asset := evm.Asset()
	stateQuery := asset.PackAuthorizationState(address, common.Hash{})
	_, eip3009Err := evm.Read(r.ctx, r.Client, address, stateQuery, asset.UnpackAuthorizationState)
	name, nameErr := evm.Read(r.ctx, r.Client, address, asset.PackName(), asset.UnpackName)
	separator, domainErr := evm.Read(r.ctx, r.Client, address, asset.PackDOMAINSEPARATOR(), asset.UnpackDOMAINSEPARATOR)
	stated, versionErr := evm.Read(r.ctx, r.Client, address, asset.PackVersion(), asset.UnpackVersion)

	// A token may lack any of these functions, so a revert is no failure.
	for _, err := range []error{eip3009Err, nameErr, domainErr, versionErr} {
		if err != nil && !errors.Is(err, evm.ErrReverted) {
			return err
		}
	}

	// A token need not state its version, so the usual versions are tried too.
	hasEIP3009 := eip3009Err == nil
	for _, version := range []string{stated, "1", "2"} {
		if hasEIP3009 && separator == domainSeparator(name, version, d.ID, address) {
			d.AssetName = name
			d.AssetVersion = version
		}
	}
	return nil
}

// domainSeparator returns the hash of a token's EIP-712 domain.
func domainSeparator(name, version string, chainID int64, token common.Address) common.Hash {
	hash := func(s string) []byte { return crypto.Keccak256([]byte(s)) }
	return crypto.Keccak256Hash(
		hash("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
		hash(name),
		hash(version),
		common.BigToHash(big.NewInt(chainID)).Bytes(),
		common.BytesToHash(token[:]).Bytes(),
	)
}

// register makes the coordinator an ERC-8004 agent, after deploying the registries that the plan does not name.
func (r *deployer) register(d *Deployment, p Plan) {
	if p.Identity == (common.Address{}) {
		p.Identity = r.create("an identity registry", &bindings.IdentityRegistryMetaData, nil)
	}
	if p.Validation == (common.Address{}) {
		arguments := evm.Validation().PackConstructor(p.Identity)
		p.Validation = r.create("a validation registry", &bindings.ValidationRegistryMetaData, arguments)
	}
	for _, registry := range []common.Address{p.Identity, p.Validation} {
		if err := r.checkRegistry(registry); r.err == nil {
			r.err = err
		}
	}

	uri := p.PublicURL + RegistrationPath
	if p.PublicURL == "" {
		uri, _ = dataURI(registrationOf(*d, "", false))
	}
	tx := r.run("register the agent", evm.To(p.Identity, evm.Identity().PackRegister(uri)))
	if r.err == nil {
		r.err = r.readAgent(d, p, tx.Hash)
	}
}

func (r *deployer) checkRegistry(registry common.Address) error {
	code, err := r.CodeAt(r.ctx, registry, nil)
	if err == nil && len(code) == 0 {
		return fmt.Errorf("there is no registry at %s on this chain", registry)
	}
	return err
}

// readAgent finds the agent's ID in the events of the transaction that registered the agent.
func (r *deployer) readAgent(d *Deployment, p Plan, tx common.Hash) error {
	receipt, err := r.TransactionReceipt(r.ctx, tx)
	if err != nil {
		return err
	}

	for _, log := range receipt.Logs {
		if event, err := evm.Identity().UnpackRegisteredEvent(log); err == nil {
			d.Identity = p.Identity.Hex()
			d.Validation = p.Validation.Hex()
			d.Agent = event.AgentId.String()
			return nil
		}
	}
	return fmt.Errorf("%s gave the agent no ID, so it is not an ERC-8004 identity registry", p.Identity)
}
