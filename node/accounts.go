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

func (n *Node) openBook(ctx context.Context, _ Options) (err error) {
	if n.config.Has(RoleCoordinator) {
		n.ledgerDB, err = ledgerdb.Open(ctx, ledgerdb.StoreOf(n.store), n.folder.Self())
	}
	return err
}

// startAgents gives the node a voice in the ledger of each of its coordinators.
func (n *Node) startAgents(context.Context, Options) error {
	n.desks = map[string]http.Handler{}
	for _, id := range coordinators(n.config, n.folder) {
		a := ledgerclient.New(ledgerclient.Config{
			Self: n.folder.Self(), Coordinator: id, Payout: strings.TrimSpace(n.config.Settlement.PayoutAddress),
			Engine: n.catalog.engine, Net: n.net, Store: ledgerclient.StoreOf(n.store), Exchange: n.exchange, Log: n.log,
			// Only a miner sits on panels.
			Weights: func(digest string) (string, bool) { return n.miner.Weights(id, digest) },
		})
		var accountClient ledgerdb.AccountClient = a
		var ledgerDB *ledgerdb.DB
		if id == n.ID() && n.ledgerDB != nil {
			accountClient = n.ledgerDB.AccountClient(id)
			ledgerDB = n.ledgerDB
		}
		desk := sync.OnceValue(func() http.Handler {
			return api.NewAccountRoutes(api.Config{Store: api.StoreOf(n.store), Version: Version(), Log: n.log}, accountClient, ledgerDB)
		})
		n.desks[id] = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { desk().ServeHTTP(w, r) })
		if n.miner != nil {
			n.group.Go(a.Run)
		}
	}
	return nil
}

// serveDesk passes a request on the control port to the account with one coordinator.
func (n *Node) serveDesk(w http.ResponseWriter, r *http.Request) error {
	id := r.PathValue("coordinator")
	desk := n.desks[id]
	if desk == nil {
		return fmt.Errorf("this node does not work for %s, but for %s", id, strings.Join(coordinators(n.config, n.folder), ", "))
	}
	http.StripPrefix("/accounts/"+id, desk).ServeHTTP(w, r)
	return nil
}
