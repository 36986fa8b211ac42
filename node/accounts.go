package node

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/minerd/minerd/internal/role/ledgerclient"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/web/api"
)

// openLedger opens a coordinator's own ledger.
func (n *Node) openLedger(ctx context.Context, _ Options) (err error) {
	if n.config.Has(RoleCoordinator) {
		n.ledgerDB, err = ledgerdb.Open(ctx, ledgerdb.StoreOf(n.store), n.folder.Self())
	}
	return err
}

// startLedgerClients lets the node act on its account in the ledger of each of its coordinators.
func (n *Node) startLedgerClients(context.Context, Options) error {
	n.accountRoutes = map[string]http.Handler{}
	for _, id := range coordinators(n.config, n.folder) {
		ledgerClient := ledgerclient.New(ledgerclient.Config{
			Self:        n.folder.Self(),
			Coordinator: id,
			Payout:      strings.TrimSpace(n.config.Settlement.PayoutAddress),
			Engine:      n.catalog.engine,
			Net:         n.net,
			Store:       ledgerclient.StoreOf(n.store),
			Exchange:    n.exchange,
			Log:         n.log,
			// Weights is called only for a panel, and only a miner sits on panels.
			Weights: func(digest string) (string, bool) { return n.miner.Weights(id, digest) },
		})

		if id == n.ID() && n.ledgerDB != nil {
			// A coordinator's own account is in its own ledger, so no call has to cross the network.
			n.accountRoutes[id] = n.lazyAccountRoutes(n.ledgerDB.AccountClient(id), n.ledgerDB)
		} else {
			n.accountRoutes[id] = n.lazyAccountRoutes(ledgerClient, nil)
		}
		if n.miner != nil {
			n.group.Go(ledgerClient.Run)
		}
	}
	return nil
}

// lazyAccountRoutes returns the routes of one account, which are built at the first request.
// ownLedger is nil unless this node keeps the ledger that holds the account.
func (n *Node) lazyAccountRoutes(account ledgerdb.AccountClient, ownLedger *ledgerdb.DB) http.Handler {
	routes := sync.OnceValue(func() http.Handler {
		config := api.Config{Store: api.StoreOf(n.store), Version: Version(), Log: n.log}
		return api.NewAccountRoutes(config, account, ownLedger)
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { routes().ServeHTTP(w, r) })
}

// serveAccount passes a request on the control port to the routes of the node's account with one coordinator.
func (n *Node) serveAccount(w http.ResponseWriter, r *http.Request) error {
	id := r.PathValue("coordinator")
	routes := n.accountRoutes[id]
	if routes == nil {
		known := strings.Join(coordinators(n.config, n.folder), ", ")
		return fmt.Errorf("this node does not work for %s, but for %s", id, known)
	}

	http.StripPrefix("/accounts/"+id, routes).ServeHTTP(w, r)
	return nil
}
