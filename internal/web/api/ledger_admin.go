package api

import (
	"context"
	"net/http"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

// PriceChange changes some of a model's terms.
type PriceChange struct {
	Model      string              `json:"model" doc:"A name or weights digest."`
	Price      *ledger.Amount      `json:"price,omitempty" doc:"For each answer."`
	TokenPrice *ledger.Amount      `json:"token_price,omitempty" doc:"For each token of it."`
	Weight     *ledger.BasisPoints `json:"weight_bp,omitempty" doc:"The credits that a token earns; 10000 is one."`
}

// adminRoutes registers the routes with which the operator grants coins and sets the ledger's terms.
func (l ledgerServer) adminRoutes() {
	adminRoute(l, "fund", "Grant coins to an account", l.decideGrant, showPayee)
	adminRoute(l, "params", "Change parameters", decideParams, showTerms)
	adminRoute(l, "price", "Set a model's price and weight", l.decidePrice, showTerms)
}

// adminRoute registers a route that adds one ledger entry in the operator's name. decide makes the entry's action
// from the request's body, and show picks the part of the new state that is the response.
func adminRoute[In, Out any](
	l ledgerServer, name, summary string,
	decide func(context.Context, *ledger.State, In) (ledger.Action, error),
	show func(*ledger.State, In) Out,
) {
	op := ledgerOperation(name, summary, http.StatusConflict)
	route(l.server, l.adminScope, op, func(ctx context.Context, in *ledgerInput[In]) (*body[Out], error) {
		action := func(state *ledger.State) (ledger.Action, error) { return decide(ctx, state, in.Body) }
		_, err := l.db.ActOnState(ctx, action, nil)

		out := ledgerdb.Read(l.db, func(state *ledger.State) Out { return show(state, in.Body) })
		return &body[Out]{out}, err
	})
}

func (l ledgerServer) decideGrant(ctx context.Context, _ *ledger.State, p ledger.Payment) (ledger.Action, error) {
	if err := ledger.CheckAccount(p.To); err != nil {
		return ledger.Action{}, unprocessable(err)
	}
	grant := ledger.Action{Grant: &p}
	return grant, l.db.CheckPayee(ctx, grant)
}

func decideParams(_ context.Context, state *ledger.State, changes map[string]string) (ledger.Action, error) {
	params := state.Params
	for name, value := range changes {
		if err := params.Set(name, value); err != nil {
			return ledger.Action{}, unprocessable(err)
		}
	}

	if err := params.Validate(); err != nil {
		return ledger.Action{}, unprocessable(err)
	}
	return ledger.Action{Params: &params}, nil
}

func (l ledgerServer) decidePrice(ctx context.Context, state *ledger.State, c PriceChange) (ledger.Action, error) {
	model, err := models.FindModel(ctx, l.Store.PolicyStore, c.Model)
	if err != nil {
		return ledger.Action{}, unprocessable(err)
	}

	listing := state.Listing(model.Digest)
	listing.Price = orDefault(c.Price, listing.Price)
	listing.TokenPrice = orDefault(c.TokenPrice, listing.TokenPrice)
	listing.Weight = orDefault(c.Weight, listing.Weight)
	return ledger.Action{Model: &listing}, nil
}

func showPayee(state *ledger.State, p ledger.Payment) ledger.View { return state.View(p.To) }

func showTerms[In any](state *ledger.State, _ In) ledger.Terms { return state.Terms() }

// Reclaim names a revoked key, and the account that is to have the key's coins.
type Reclaim struct {
	Key string `json:"key"`
	To  string `json:"to"`
}

// reclaimRoute is served only on the control port, on the operator's own machine.
func (l ledgerServer) reclaimRoute() {
	route(l.server, l.adminScope, ledgerOperation("reclaim", ""), l.reclaim)
}

// reclaim moves a revoked key's balance and bond to another account. An escrow may return coins to the key later,
// so the request may be repeated.
func (l ledgerServer) reclaim(ctx context.Context, in *body[Reclaim]) (*body[ledger.View], error) {
	key, err := l.Store.Key(ctx, in.Body.Key)
	if err != nil || key.RevokedAt == 0 {
		return nil, problemf(http.StatusUnprocessableEntity,
			"%.70q is not a revoked key; `minerd key list` shows the keys", in.Body.Key)
	}

	held := l.view(key.ID)
	total := held.Balance + held.Bond
	transfer := ledger.Action{Transfer: &ledger.Payment{To: in.Body.To, Amount: total}}
	if err := l.db.CheckPayee(ctx, transfer); err != nil {
		return nil, err
	}

	if held.Bond > 0 {
		if err := l.db.Act(ctx, key.ID, ledger.Action{Withdraw: &held.Bond}); err != nil {
			return nil, err
		}
	}
	if total > 0 {
		if err := l.db.Act(ctx, key.ID, transfer); err != nil {
			return nil, err
		}
	}
	return &body[ledger.View]{l.view(in.Body.To)}, nil
}

func (l ledgerServer) view(account string) ledger.View {
	return ledgerdb.Read(l.db, func(state *ledger.State) ledger.View { return state.View(account) })
}
