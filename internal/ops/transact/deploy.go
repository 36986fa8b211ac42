package transact

import (
	"context"
	"errors"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/storage/store"
)

// CheckPlan refuses a plan for deploying contracts that is incomplete, or that contradicts an earlier deployment.
// It returns the chain to deploy on, which is [AnyChain] if the coordinator has none yet. With testAsset, the plan
// need not name an asset.
func CheckPlan(ctx context.Context, s *store.Store, plan settlement.Plan, testAsset bool) (chainID int64, _ error) {
	earlier, err := settlement.Deployed(ctx, settlement.StoreOf(s))
	if err != nil && !errors.Is(err, settlement.ErrNotDeployed) {
		return 0, err
	}
	deployed := err == nil

	var none common.Address
	otherAsset := plan.Asset != none && plan.Asset.Hex() != earlier.Asset
	switch {
	case !deployed && plan.Asset == none && !testAsset:
		return 0, wrongcall.Errorf("name the ERC-20 token behind the coins with --asset, " +
			"or on a test chain pass --test-asset")
	case deployed && (otherAsset || plan.Owner != none):
		return 0, wrongcall.Errorf("the contracts are deployed already, with the asset %s; "+
			"`minerd settle status` shows them", earlier.Asset)
	case plan.Validation != none && plan.Identity == none:
		return 0, wrongcall.Errorf("--validation-registry needs the --identity-registry that it refers to")
	}
	return earlier.ID, nil
}
