package coordinator

import (
	"context"
	"errors"
	"strings"
	"sync"

	"golang.org/x/time/rate"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

// logPage is how many ledger entries one call returns. A page of the largest entries still fits in a call.
const logPage = 96

// serveLedger begins to answer other nodes' calls about the ledger.
func (c *Coordinator) serveLedger() {
	calls.Statement.Serve(c.config.Net, c.serveStatement)
	calls.Payouts.Serve(c.config.Net, c.servePayouts)
	calls.Request.Serve(c.config.Net, c.serveRequest)
	calls.Log.Serve(c.config.Net, c.serveLog)
}

func (c *Coordinator) serveStatement(ctx context.Context, from string, q protocol.Inquiry) (protocol.Account, error) {
	return c.config.Ledger.Account(ctx, from, q.Postings)
}

func (c *Coordinator) servePayouts(ctx context.Context, from string, cursor protocol.Cursor) (ledger.Payouts, error) {
	return c.config.Ledger.AccountClient(from).Payouts(ctx, cursor.After)
}

// serveLog returns a page of ledger entries to an auditor.
func (c *Coordinator) serveLog(ctx context.Context, from string, cursor protocol.Cursor) (protocol.Records, error) {
	if !c.IsAuditor(from) && from != c.config.Self.ID() {
		return protocol.Records{}, gossip.Refuse(errors.New("only an admitted auditor reads the ledger"))
	}

	head, err := ledgerdb.Stored(ctx, c.config.Ledger, (*ledger.State).Visible)
	if err != nil {
		return protocol.Records{Head: head}, err
	}

	unread := head - max(cursor.After, 0)
	count := max(0, min(logPage, unread))
	entries, err := c.config.Store.Log(ctx, store.Own, cursor.After, count)
	return protocol.Records{Records: entries, Head: head}, err
}

// serveRequest enters a node's signed request in the ledger. If the rules refuse it, the ruling says why.
func (c *Coordinator) serveRequest(ctx context.Context, from string, s protocol.Signed) (protocol.Ruling, error) {
	request, err := openFreshFrom[ledger.Request](s.Message, c.config.Self.Network, from)
	if err != nil {
		return protocol.Ruling{}, gossip.Refuse(err)
	}
	if !c.requesters.limiter(from).Allow() {
		return protocol.Ruling{}, errors.New("too many requests")
	}

	err = c.config.Ledger.CheckPayee(ctx, request.Body.Action)
	if errors.Is(err, store.ErrPayee) {
		return protocol.Ruling{Refusal: err.Error()}, nil
	}
	if err != nil {
		return protocol.Ruling{}, err
	}

	enterErr := c.config.Ledger.Enter(ctx, ledger.Entry{Request: s.Message})
	if !errors.Is(enterErr, ledger.ErrRefused) {
		// The request was entered, or the write failed. Only a refusal needs a closer look.
		c.dispatch.Raise() // a bond or the end of maintenance can make a miner fit
		return protocol.Ruling{}, enterErr
	}

	// A caller repeats a request whose answer was lost. The rules refuse the repeat, yet the request succeeded.
	entered, err := ledgerdb.Stored(ctx, c.config.Ledger, func(s *ledger.State) bool { return s.Entered(request) })
	if entered || err != nil {
		return protocol.Ruling{}, err
	}
	return protocol.Ruling{Refusal: strings.TrimPrefix(enterErr.Error(), ledger.ErrRefused.Error()+": ")}, nil
}

// requesters limits how fast each node can lengthen the ledger's log.
type requesters struct {
	mu   sync.Mutex
	seen map[string]*rate.Limiter
}

// limiter returns a node's rate limiter. To bound memory, all nodes are forgotten when the table is full.
func (t *requesters) limiter(id string) *rate.Limiter {
	t.mu.Lock()
	defer t.mu.Unlock()

	if t.seen[id] == nil {
		if len(t.seen) >= limits.Peers || t.seen == nil {
			t.seen = map[string]*rate.Limiter{}
		}
		t.seen[id] = rate.NewLimiter(2, 120)
	}
	return t.seen[id]
}
