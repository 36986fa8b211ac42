package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

// ledgerOperation describes POST /v1/ledger/NAME.
func ledgerOperation(name, summary string, errorStatuses ...int) huma.Operation {
	return huma.Operation{
		OperationID: "ledger-" + name,
		Method:      http.MethodPost,
		Path:        "/v1/ledger/" + name,
		Summary:     summary,
		Errors:      errorStatuses,
	}
}

// actionRoute registers a route that turns its body into one or more actions of the caller's account.
func actionRoute[In any](l ledgerServer, name, summary string, actionsOf func(context.Context, In) []ledger.Action) {
	op := ledgerOperation(name, summary, http.StatusPaymentRequired, http.StatusConflict)
	route(l.server, l.actScope, op, func(ctx context.Context, in *ledgerInput[In]) (*body[ledger.View], error) {
		view, err := takeActions(ctx, l.account(ctx), actionsOf(ctx, in.Body))
		return &body[ledger.View]{view}, err
	})
}

// takeActions tries each action, and returns the account as it then stands.
// Actions that the ledger refuses are an error only if it refuses them all.
func takeActions(ctx context.Context, client ledgerdb.AccountClient, actions []ledger.Action) (ledger.View, error) {
	var failures []error
	for _, action := range actions {
		if err := limitPayer(keyOf(ctx), action); err != nil {
			return ledger.View{}, err
		}
		if err := client.Act(ctx, action); err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) == len(actions) {
		return ledger.View{}, failures[0]
	}

	account, err := client.Account(ctx, 0)
	return account.View, err
}

func bondActions(_ context.Context, in Sum) []ledger.Action {
	return []ledger.Action{{Bond: &in.Amount}}
}

func withdrawActions(_ context.Context, in Sum) []ledger.Action {
	return []ledger.Action{{Withdraw: &in.Amount}}
}

func transferActions(_ context.Context, in ledger.Payment) []ledger.Action {
	return []ledger.Action{{Transfer: &in}}
}

func (l ledgerServer) rateActions(ctx context.Context, in RatingRequest) []ledger.Action {
	var actions []ledger.Action
	for _, subject := range l.subjects(in.Choice) {
		secrets := l.account(ctx).Secrets()
		actions = append(actions, secrets.Rate(subject, byte(in.Rating)))
	}
	return actions
}

func (l ledgerServer) disputeActions(_ context.Context, in Choice) []ledger.Action {
	var actions []ledger.Action
	for _, subject := range l.subjects(in) {
		actions = append(actions, ledger.Action{Dispute: &subject})
	}
	return actions
}

// These bodies are aliases, so that their schemas are named after their operations.
type (
	maintenanceRequest = struct {
		On bool `json:"on"`
	}
	delegateRequest = struct {
		To string `json:"to"`
	}
)

func maintenanceActions(_ context.Context, in maintenanceRequest) []ledger.Action {
	return []ledger.Action{{Maintenance: &in.On}}
}

func delegateActions(_ context.Context, in delegateRequest) []ledger.Action {
	return []ledger.Action{{Delegate: &in.To}}
}
