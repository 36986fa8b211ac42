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

type walletPayoutsInput struct {
	Wallet string `query:"wallet" required:"true"`
	PayoutCursor
}

// refundInput is an alias, so that the schema of its body is named after the operation.
type refundInput = struct {
	Body struct {
		Token string `json:"refund_token" maxLength:"4096"`
	}
}

func (s *server) settlementRoutes() {
	chainRoute(s, huma.Operation{
		OperationID: "get-settlement",
		Method:      http.MethodGet,
		Path:        "/v1/settlement",
		Summary:     "Read the contracts' addresses, and the keys behind claims",
	}, s.getChainTerms)

	chainRoute(s, huma.Operation{
		OperationID: "get-registration",
		Method:      http.MethodGet,
		Path:        settlement.RegistrationPath,
		Summary:     "Read the prover's ERC-8004 registration",
	}, s.getRegistration)

	chainRoute(s, huma.Operation{
		OperationID: "get-payouts",
		Method:      http.MethodGet,
		Path:        "/v1/payouts",
		Summary:     "List a wallet's payouts, with what it takes to claim them",
	}, s.getWalletPayouts)

	chainRoute(s, huma.Operation{
		OperationID: "redeem-refund",
		Method:      http.MethodPost,
		Path:        "/v1/refunds",
		Summary:     "Send what is left of a payment back to its payer",
		Description: "It may be repeated, and can pay nobody else.",
		Errors:      []int{http.StatusConflict},
	}, s.redeemRefund)
}

// chainRoute registers a route that needs no key, and that is a 404 on a coordinator without a chain.
func chainRoute[In, Out any](s *server, op huma.Operation, handler func(context.Context, *In) (Out, error)) {
	op.Errors = append(op.Errors, http.StatusNotFound)
	route(s, noKey, op, func(ctx context.Context, in *In) (*body[Out], error) {
		if s.Settlement == nil {
			return nil, newProblem(http.StatusNotFound, "this coordinator settles on no chain")
		}
		out, err := handler(ctx, in)
		return &body[Out]{out}, err
	})
}

func (s *server) getChainTerms(ctx context.Context, _ *struct{}) (settlement.ChainTerms, error) {
	return s.Settlement.Public(ctx)
}

func (s *server) getRegistration(ctx context.Context, _ *struct{}) (settlement.Registration, error) {
	return s.Settlement.Registration(ctx)
}

func (s *server) getWalletPayouts(ctx context.Context, in *walletPayoutsInput) (ledger.Payouts, error) {
	wallet, err := evm.ParseAddress(in.Wallet)
	if err != nil {
		return ledger.Payouts{}, unprocessable(err)
	}
	page, err := s.Ledger.Payouts(ctx, store.PayoutFilter{Wallet: wallet.Hex(), After: in.After})

	// Anyone may call this route, so it shows only what the chain will show in any case.
	for i := range page.Payouts {
		page.Payouts[i].Task = ""
		page.Payouts[i].Claim = nil
	}
	return page, err
}

func (s *server) redeemRefund(ctx context.Context, in *refundInput) (settlement.Refund, error) {
	client, err := s.Validation.OpenRefund(ctx, in.Body.Token)
	if err != nil {
		return settlement.Refund{}, err
	}

	refund, err := s.Settlement.Refund(ctx, client)
	if errors.Is(err, settlement.ErrNoPayer) {
		return refund, newProblem(http.StatusConflict, err.Error())
	}
	return refund, err
}

// payoutRoutes registers the routes of an account that concern the chain.
func (l ledgerServer) payoutRoutes() {
	route(l.server, l.readScope, huma.Operation{
		OperationID: "ledger-payouts",
		Method:      http.MethodGet,
		Path:        "/v1/ledger/payouts",
		Summary:     "List what a chain pays this account",
	}, l.getPayouts)

	actionRoute(l, "cashout", "Have the vault pay coins to a wallet", cashOutActions)
}

func (l ledgerServer) getPayouts(ctx context.Context, in *PayoutCursor) (*body[ledger.Payouts], error) {
	page, err := l.account(ctx).Payouts(ctx, in.After)
	return &body[ledger.Payouts]{page}, err
}

func cashOutActions(_ context.Context, in cashOutRequest) []ledger.Action {
	return []ledger.Action{{CashOut: &in.CashOut}}
}

type cashOutRequest struct{ ledger.CashOut }

// Resolve implements huma.Resolver. The ledger does not check an address's checksum, so Resolve does.
func (r *cashOutRequest) Resolve(huma.Context) []error {
	if r.To == "" {
		return nil
	}
	if _, err := evm.ParseAddress(r.To); err != nil {
		return []error{&huma.ErrorDetail{Location: "body.to", Message: err.Error()}}
	}
	return nil
}
