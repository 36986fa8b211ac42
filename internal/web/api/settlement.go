package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/storage/store"
)

// PayoutCursor is the query of a page of payouts.
type PayoutCursor struct {
	After int64 `query:"after" minimum:"0" doc:"The seq of the last payout of the page before."`
}

var errNoChain = errors.New("this coordinator settles on no chain")

// chainRoute registers a route for everyone, which is a 404 without a chain.
func chainRoute[In, Out any](s *server, op huma.Operation, handler func(context.Context, *In) (Out, error)) {
	op.Errors = append(op.Errors, http.StatusNotFound)
	route(s, "", op, func(ctx context.Context, in *In) (*body[Out], error) {
		if s.Settlement == nil {
			return nil, newProblem(http.StatusNotFound, errNoChain.Error())
		}
		out, err := handler(ctx, in)
		return &body[Out]{out}, err
	})
}

func (s *server) settlementRoutes() {
	chainRoute(s, huma.Operation{
		OperationID: "get-settlement", Method: http.MethodGet, Path: "/v1/settlement", Summary: "Read the contracts' addresses, and the keys behind claims",
	}, func(ctx context.Context, _ *struct{}) (settlement.ChainTerms, error) { return s.Settlement.Public(ctx) })
	chainRoute(s, huma.Operation{
		OperationID: "get-registration", Method: http.MethodGet, Path: settlement.RegistrationPath, Summary: "Read the prover's ERC-8004 registration",
	}, func(ctx context.Context, _ *struct{}) (settlement.Registration, error) {
		return s.Settlement.Registration(ctx)
	})
	chainRoute(s, huma.Operation{
		OperationID: "get-payouts", Method: http.MethodGet, Path: "/v1/payouts", Summary: "List a wallet's payouts, with what it takes to claim them",
	}, func(ctx context.Context, in *struct {
		Wallet string `query:"wallet" required:"true"`
		PayoutCursor
	}) (ledger.Payouts, error) {
		wallet, err := evm.ParseAddress(in.Wallet)
		if err != nil {
			return ledger.Payouts{}, unprocessable(err)
		}
		page, err := s.Ledger.Payouts(ctx, store.PayoutFilter{Wallet: wallet.Hex(), After: in.After})
		for i := range page.Payouts { // the chain will show the rest in any case
			page.Payouts[i].Task = ""
			page.Payouts[i].Claim = nil
		}
		return page, err
	})
	chainRoute(s, huma.Operation{
		OperationID: "redeem-refund", Method: http.MethodPost, Path: "/v1/refunds", Summary: "Send what is left of a payment back to its payer",
		Description: "It may be repeated, and can pay nobody else.", Errors: []int{http.StatusConflict},
	}, func(ctx context.Context, in *struct {
		Body struct {
			Token string `json:"refund_token" maxLength:"4096"`
		}
	}) (settlement.Refund, error) {
		client, err := s.Prover.OpenRefund(ctx, in.Body.Token)
		if err != nil {
			return settlement.Refund{}, err
		}
		refund, err := s.Settlement.Refund(ctx, client)
		if errors.Is(err, settlement.ErrNoPayer) {
			err = newProblem(http.StatusConflict, err.Error())
		}
		return refund, err
	})
}

func (d desk) payoutRoutes() {
	route(d.server, d.read, huma.Operation{
		OperationID: "ledger-payouts", Method: http.MethodGet, Path: "/v1/ledger/payouts", Summary: "List what a chain pays this account",
	}, func(ctx context.Context, in *PayoutCursor) (*body[ledger.Payouts], error) {
		page, err := d.accountClient(ctx).Payouts(ctx, in.After)
		return &body[ledger.Payouts]{page}, err
	})
	action(d, "cashout", "Have the vault pay coins to a wallet", func(_ context.Context, in cashOutRequest) []ledger.Action {
		return []ledger.Action{{CashOut: &in.CashOut}}
	})
}

type cashOutRequest struct{ ledger.CashOut }

// Resolve implements huma.Resolver. The ledger does not know an address's checksum.
func (r *cashOutRequest) Resolve(huma.Context) []error {
	if _, err := evm.ParseAddress(r.To); err != nil && r.To != "" {
		return []error{&huma.ErrorDetail{Location: "body.to", Message: err.Error()}}
	}
	return nil
}
