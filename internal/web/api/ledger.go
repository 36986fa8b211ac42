package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/task"
)

// Sum is an amount of coins.
type Sum struct {
	Amount ledger.Amount `json:"amount" example:"0.25"`
}

// Choice names the answers that a rating or a dispute is about.
type Choice struct {
	Task  string `json:"task"`
	Miner string `json:"miner,omitempty" doc:"By default, every miner whose answer passed."`
}

// RatingRequest rates the other party to an answer.
type RatingRequest struct {
	Choice
	Rating int `json:"rating" minimum:"1" maximum:"5"`
}

// Statement is an account and what has lately happened to it.
type Statement struct {
	Account  ledger.View      `json:"account"`
	Earnings []ledger.Earning `json:"earnings" doc:"Newest first."`
}

// Unrepeatable refuses an idempotency key where it would not stop a second payment.
type Unrepeatable struct{}

// Resolve implements huma.Resolver.
func (*Unrepeatable) Resolve(ctx huma.Context) []error {
	if ctx.Header("Idempotency-Key") == "" {
		return nil
	}
	return []error{&huma.ErrorDetail{Location: "header.Idempotency-Key", Message: "this route takes none; read /v1/ledger/account before you repeat a request"}}
}

// desk is the routes of one account, which accountClient finds for each request.
type desk struct {
	*server
	accountClient func(context.Context) ledgerdb.AccountClient
	// subjects resolves a choice for that account.
	subjects func(context.Context, Choice) []ledger.Subject
	// The scopes that reading, acting and governing need.
	read, act, govern string
}

func (s *server) ledgerRoutes() {
	ledgerDB := s.Ledger
	d := desk{server: s, read: anyScope, act: ScopeAccount, govern: ScopeAdmin}
	d.accountClient = func(ctx context.Context) ledgerdb.AccountClient { return ledgerDB.AccountClient(keyOf(ctx).ID) }
	d.subjects = func(_ context.Context, c Choice) (subjects []ledger.Subject) {
		if c.Miner == "" {
			for _, miner := range ledgerdb.Read(ledgerDB, func(s *ledger.State) []string { return s.Answerers(c.Task, task.Pass) }) {
				subjects = append(subjects, ledger.Subject{Task: c.Task, Miner: miner})
			}
		}
		if subjects == nil {
			return []ledger.Subject{{Task: c.Task, Miner: c.Miner}}
		}
		return subjects
	}
	d.accountRoutes()
	d.governRoutes(ledgerDB)
}

// NewAccountRoutes returns the ledger's routes for a node's own account, with no check of who calls.
// book is the node's if it is the coordinator, and otherwise nil.
func NewAccountRoutes(c Config, accountClient ledgerdb.AccountClient, ledgerDB *ledgerdb.DB) http.Handler {
	d := desk{server: newServer(c), accountClient: func(context.Context) ledgerdb.AccountClient { return accountClient }}
	d.subjects = func(_ context.Context, c Choice) []ledger.Subject {
		return []ledger.Subject{{Task: c.Task, Miner: cmp.Or(c.Miner, accountClient.Secrets().Account)}}
	}
	d.accountRoutes()
	action(d, "maintenance", "Begin or end maintenance", func(_ context.Context, in struct {
		On bool `json:"on"`
	}) []ledger.Action {
		return []ledger.Action{{Maintenance: &in.On}}
	})
	action(d, "delegate", "Let another account's stake count this one's credits", func(_ context.Context, in struct {
		To string `json:"to"`
	}) []ledger.Action {
		return []ledger.Action{{Delegate: &in.To}}
	})
	if ledgerDB != nil {
		d.governRoutes(ledgerDB)
		d.reclaimRoute(ledgerDB)
	}
	return d.server
}

// action registers a route that takes some actions, and answers with the account as it then stands.
// It fails only if none of them could be taken.
func action[In any](d desk, name, summary string, actions func(context.Context, In) []ledger.Action) {
	route(d.server, d.act, huma.Operation{
		OperationID: "ledger-" + name, Method: http.MethodPost, Path: "/v1/ledger/" + name, Summary: summary,
		Errors: []int{http.StatusPaymentRequired, http.StatusConflict},
	}, func(ctx context.Context, in *struct {
		Unrepeatable
		Body In
	}) (*body[ledger.View], error) {
		accountClient := d.accountClient(ctx)
		all := actions(ctx, in.Body)
		var errs []error
		for _, a := range all {
			if err := limitPayer(keyOf(ctx), a); err != nil {
				return nil, err
			}
			if err := accountClient.Act(ctx, a); err != nil {
				errs = append(errs, err)
			}
		}
		if len(errs) == len(all) {
			return nil, errors.Join(errs[:1]...)
		}
		account, err := accountClient.Account(ctx, 0)
		return &body[ledger.View]{account.View}, err
	})
}

func (d desk) accountRoutes() {
	d.payoutRoutes()
	route(d.server, d.read, huma.Operation{
		OperationID: "ledger-account", Method: http.MethodGet, Path: "/v1/ledger/account", Summary: "Read this key's account and statement",
	}, func(ctx context.Context, in *struct {
		Postings int `query:"postings" default:"100" minimum:"0" maximum:"10000" doc:"How many of the latest postings to sum up."`
	}) (*body[Statement], error) {
		account, err := d.accountClient(ctx).Account(ctx, in.Postings)
		return &body[Statement]{Statement{account.View, ledger.Earnings(account.Postings)}}, err
	})
	route(d.server, d.read, huma.Operation{
		OperationID: "ledger-terms", Method: http.MethodGet, Path: "/v1/ledger/terms", Summary: "Read the network's parameters and prices",
	}, func(ctx context.Context, _ *struct{}) (*body[ledger.Terms], error) {
		account, err := d.accountClient(ctx).Account(ctx, 0)
		return &body[ledger.Terms]{account.Terms}, err
	})
	action(d, "bond", "Move coins from the balance to the bond", func(_ context.Context, in Sum) []ledger.Action {
		return []ledger.Action{{Bond: &in.Amount}}
	})
	action(d, "withdraw", "Move coins from the bond to the balance", func(_ context.Context, in Sum) []ledger.Action {
		return []ledger.Action{{Withdraw: &in.Amount}}
	})
	action(d, "transfer", "Pay another account", func(_ context.Context, in ledger.Payment) []ledger.Action {
		return []ledger.Action{{Transfer: &in}}
	})
	action(d, "rate", "Rate the other party to a paid answer", func(ctx context.Context, in RatingRequest) (actions []ledger.Action) {
		for _, subject := range d.subjects(ctx, in.Choice) {
			actions = append(actions, d.accountClient(ctx).Secrets().Rate(subject, byte(in.Rating)))
		}
		return actions
	})
	action(d, "dispute", "Dispute a verdict, or appeal a ruling", func(ctx context.Context, in Choice) (actions []ledger.Action) {
		for _, subject := range d.subjects(ctx, in) {
			actions = append(actions, ledger.Action{Dispute: &subject})
		}
		return actions
	})
}
