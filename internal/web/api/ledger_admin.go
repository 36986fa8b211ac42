package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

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

// govern registers a route with which the operator adds an entry, and that answers with part of the new state.
func govern[In, Out any](d desk, ledgerDB *ledgerdb.DB, name, summary string, decide func(context.Context, *ledger.State, In) (ledger.Action, error), show func(*ledger.State, In) Out) {
	route(d.server, d.govern, huma.Operation{
		OperationID: "ledger-" + name, Method: http.MethodPost, Path: "/v1/ledger/" + name, Summary: summary, Errors: []int{http.StatusConflict},
	}, func(ctx context.Context, in *struct {
		Unrepeatable
		Body In
	}) (*body[Out], error) {
		_, err := ledgerDB.Decide(ctx, func(s *ledger.State) (ledger.Action, error) { return decide(ctx, s, in.Body) }, nil)
		return &body[Out]{ledgerdb.Read(ledgerDB, func(s *ledger.State) Out { return show(s, in.Body) })}, err
	})
}

func terms[In any](s *ledger.State, _ In) ledger.Terms { return s.Terms() }

func (d desk) governRoutes(ledgerDB *ledgerdb.DB) {
	govern(d, ledgerDB, "fund", "Grant coins to an account", func(ctx context.Context, _ *ledger.State, p ledger.Payment) (ledger.Action, error) {
		grant := ledger.Action{Grant: &p}
		return grant, cmp.Or(unprocessable(ledger.CheckAccount(p.To)), ledgerDB.CheckPayee(ctx, grant))
	}, func(s *ledger.State, p ledger.Payment) ledger.View { return s.View(p.To) })

	govern(d, ledgerDB, "params", "Change parameters", func(_ context.Context, s *ledger.State, changes map[string]string) (ledger.Action, error) {
		p := s.Params
		for name, value := range changes {
			if err := p.Set(name, value); err != nil {
				return ledger.Action{}, unprocessable(err)
			}
		}
		return ledger.Action{Params: &p}, unprocessable(p.Validate())
	}, terms)

	govern(d, ledgerDB, "price", "Set a model's price and weight", func(ctx context.Context, s *ledger.State, c PriceChange) (ledger.Action, error) {
		model, err := models.FindModel(ctx, d.Store.PolicyStore, c.Model)
		l := s.Listing(model.Digest)
		l.Price, l.TokenPrice, l.Weight = orDefault(c.Price, l.Price), orDefault(c.TokenPrice, l.TokenPrice), orDefault(c.Weight, l.Weight)
		return ledger.Action{Model: &l}, unprocessable(err)
	}, terms)
}

func unprocessable(err error) error {
	if err == nil {
		return nil
	}
	return newProblem(http.StatusUnprocessableEntity, err.Error())
}

// Reclaim names a revoked key, and the account that is to have its coins.
type Reclaim struct {
	Key string `json:"key"`
	To  string `json:"to"`
}

// reclaimRoute is for the operator's own machine. It may be repeated for what escrows refund later.
func (d desk) reclaimRoute(ledgerDB *ledgerdb.DB) {
	route(d.server, d.govern, huma.Operation{OperationID: "ledger-reclaim", Method: http.MethodPost, Path: "/v1/ledger/reclaim"}, func(ctx context.Context, in *struct{ Body Reclaim }) (*body[ledger.View], error) {
		view := func(id string) ledger.View {
			return ledgerdb.Read(ledgerDB, func(s *ledger.State) ledger.View { return s.View(id) })
		}
		key, err := d.Store.Key(ctx, in.Body.Key)
		if err != nil || key.RevokedAt == 0 {
			return nil, unprocessable(fmt.Errorf("%.70q is not a revoked key; `minerd key list` shows the keys", in.Body.Key))
		}
		held := view(key.ID)
		transfer := ledger.Action{Transfer: &ledger.Payment{To: in.Body.To, Amount: held.Balance + held.Bond}}
		if err = ledgerDB.CheckPayee(ctx, transfer); err == nil && held.Bond > 0 {
			err = ledgerDB.Act(ctx, key.ID, ledger.Action{Withdraw: &held.Bond})
		}
		if err == nil && transfer.Transfer.Amount > 0 {
			err = ledgerDB.Act(ctx, key.ID, transfer)
		}
		return &body[ledger.View]{view(in.Body.To)}, err
	})
}
