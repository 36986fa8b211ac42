package api

import (
	"cmp"
	"context"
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

// Unrepeatable is part of the input of a route that would pay twice if it were repeated. It refuses an idempotency
// key, which would not prevent that.
type Unrepeatable struct{}

// Resolve implements huma.Resolver.
func (*Unrepeatable) Resolve(ctx huma.Context) []error {
	if ctx.Header("Idempotency-Key") == "" {
		return nil
	}
	return []error{&huma.ErrorDetail{
		Location: "header.Idempotency-Key",
		Message:  "this route takes none; read /v1/ledger/account before you repeat a request",
	}}
}

// ledgerInput is the input of a route that writes to the ledger. It is an alias, because huma names the schema of an
// anonymous body after the operation only if the enclosing type has no name.
type ledgerInput[Body any] = struct {
	Unrepeatable
	Body Body
}

type statementInput struct {
	Postings int `query:"postings" default:"100" minimum:"0" maximum:"10000" doc:"How many of the latest postings to sum up."`
}

// ledgerServer serves the ledger's routes. On the API they act for the account of the caller's key, and on a node's
// control port for the node's own account.
type ledgerServer struct {
	*server
	// db is nil unless the node is the coordinator.
	db *ledgerdb.DB
	// account returns the account that a request acts for.
	account func(context.Context) ledgerdb.AccountClient
	// subjects returns the answers that a choice names. There is at least one.
	subjects func(Choice) []ledger.Subject
	// readScope, actScope and adminScope are what reading the account, acting for it and changing the ledger's
	// terms need.
	readScope, actScope, adminScope string
}

func (s *server) ledgerRoutes() {
	l := ledgerServer{
		server:     s,
		db:         s.Ledger,
		account:    func(ctx context.Context) ledgerdb.AccountClient { return s.Ledger.AccountClient(keyOf(ctx).ID) },
		subjects:   s.clientSubjects,
		readScope:  anyScope,
		actScope:   ScopeAccount,
		adminScope: ScopeAdmin,
	}
	l.accountRoutes()
	l.adminRoutes()
}

// clientSubjects resolves a client's choice. A choice without a miner means every miner whose answer passed.
func (s *server) clientSubjects(c Choice) []ledger.Subject {
	var passed []string
	if c.Miner == "" {
		passed = ledgerdb.Read(s.Ledger, func(state *ledger.State) []string { return state.Answerers(c.Task, task.Pass) })
	}
	if len(passed) == 0 {
		return []ledger.Subject{{Task: c.Task, Miner: c.Miner}}
	}

	var subjects []ledger.Subject
	for _, id := range passed {
		subjects = append(subjects, ledger.Subject{Task: c.Task, Miner: id})
	}
	return subjects
}

// NewAccountRoutes returns the ledger's routes for a node's own account. They do not check who calls.
// ledgerDB is the node's ledger if the node is the coordinator, and otherwise nil.
func NewAccountRoutes(c Config, accountClient ledgerdb.AccountClient, ledgerDB *ledgerdb.DB) http.Handler {
	l := ledgerServer{
		server:  newServer(c),
		db:      ledgerDB,
		account: func(context.Context) ledgerdb.AccountClient { return accountClient },
		subjects: func(choice Choice) []ledger.Subject {
			// A choice without a miner means the node's own answer.
			id := cmp.Or(choice.Miner, accountClient.Secrets().Account)
			return []ledger.Subject{{Task: choice.Task, Miner: id}}
		},
		readScope:  noKey,
		actScope:   noKey,
		adminScope: noKey,
	}

	l.accountRoutes()
	l.minerRoutes()
	if ledgerDB != nil {
		l.adminRoutes()
		l.reclaimRoute()
	}
	return l.server
}

// accountRoutes registers the routes that every account has.
func (l ledgerServer) accountRoutes() {
	l.payoutRoutes()

	route(l.server, l.readScope, huma.Operation{
		OperationID: "ledger-account",
		Method:      http.MethodGet,
		Path:        "/v1/ledger/account",
		Summary:     "Read this key's account and statement",
	}, l.getStatement)

	route(l.server, l.readScope, huma.Operation{
		OperationID: "ledger-terms",
		Method:      http.MethodGet,
		Path:        "/v1/ledger/terms",
		Summary:     "Read the network's parameters and prices",
	}, l.getTerms)

	actionRoute(l, "bond", "Move coins from the balance to the bond", bondActions)
	actionRoute(l, "withdraw", "Move coins from the bond to the balance", withdrawActions)
	actionRoute(l, "transfer", "Pay another account", transferActions)
	actionRoute(l, "rate", "Rate the other party to a paid answer", l.rateActions)
	actionRoute(l, "dispute", "Dispute a verdict, or appeal a ruling", l.disputeActions)
}

// minerRoutes registers the actions that only a node takes, and no API key.
func (l ledgerServer) minerRoutes() {
	actionRoute(l, "maintenance", "Begin or end maintenance", maintenanceActions)
	actionRoute(l, "delegate", "Let another account's stake count this one's credits", delegateActions)
}

func (l ledgerServer) getStatement(ctx context.Context, in *statementInput) (*body[Statement], error) {
	account, err := l.account(ctx).Account(ctx, in.Postings)
	if err != nil {
		return nil, err
	}
	statement := Statement{Account: account.View, Earnings: ledger.Earnings(account.Postings)}
	return &body[Statement]{statement}, nil
}

func (l ledgerServer) getTerms(ctx context.Context, _ *struct{}) (*body[ledger.Terms], error) {
	account, err := l.account(ctx).Account(ctx, 0)
	return &body[ledger.Terms]{account.Terms}, err
}
