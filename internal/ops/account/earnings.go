package account

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
)

// postingsPerTask is more than a task usually leaves on one account.
const postingsPerTask = 8

// Statement returns the account with its latest earnings. It reads enough postings for about that many tasks.
func (c *Client) Statement(ctx context.Context, tasks int) (api.Statement, error) {
	var statement api.Statement
	route := fmt.Sprint("account?postings=", postingsPerTask*tasks)
	err := c.Call(ctx, http.MethodGet, route, nil, &statement)
	return statement, err
}

// WithUnjudged adds a line for each of a miner's answers that has no verdict and that the ledger does not mention.
// Those lines come before the earnings that the ledger has entered.
func WithUnjudged(entered []ledger.Earning, answers []store.Answer) []ledger.Earning {
	lines := []ledger.Earning{}
	for _, answer := range answers {
		inLedger := slices.ContainsFunc(entered, func(e ledger.Earning) bool { return e.Task == answer.Task })
		if answer.Outcome == nil && !inLedger {
			why := cmp.Or(answer.Note, "the coordinator has given no verdict yet")
			lines = append(lines, ledger.Earning{Task: answer.Task, State: "unjudged", Why: why})
		}
	}
	return append(lines, entered...)
}
