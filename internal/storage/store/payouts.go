package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// addPayout writes the payout that a posting causes, if any. n is the posting's index among those of its entry.
func addPayout(tx *sqlite.Tx, entry task.Hash, n int, p ledger.Posting) {
	now := time.Now().UnixMilli()
	switch {
	case p.Kind == ledger.CashedOut:
		const insert = `INSERT INTO payouts (route, account, state, changed_at, wallet, coins, id)
			VALUES (?, ?, ?, ?, ?, ?, ?)`
		id := claims.Hash(task.Sum("cash-out", entry, n)).String()
		tx.Exec(insert, ledger.RouteVault, p.Account, ledger.PayoutReady, now, p.Wallet, int64(p.Amount), id)

	case p.Reason == ledger.ReasonClaimable:
		const insert = `INSERT INTO payouts (route, account, task, state, changed_at) VALUES (?, ?, ?, ?, ?)`
		tx.Exec(insert, ledger.RouteClaims, p.Account, p.Task, ledger.PayoutUnauthorized, now)
	}
}

// PayoutFilter selects payouts. An empty field matches all.
type PayoutFilter struct {
	Account, Wallet, Route, State string
	After                         int64
	Limit                         int
}

// Payouts returns the payouts that match, oldest first.
func (s PayoutStore) Payouts(ctx context.Context, f PayoutFilter) ([]ledger.Payout, error) {
	clause, args := f.where()
	query := `SELECT seq, route, state, task, wallet, coins, amount, coalesce(id, ''), root, proof, claim, problem
		FROM payouts WHERE ` + clause + ` ORDER BY seq LIMIT ?`
	args = append(args, f.Limit)

	fields := func(p *ledger.Payout) []any {
		return []any{
			&p.Seq, &p.Route, &p.State, &p.Task, &p.Wallet, (*int64)(&p.Coins),
			&p.Amount, &p.ID, &p.Root, cborOf{&p.Proof}, (*[]byte)(&p.Claim), &p.Problem,
		}
	}
	return sqlite.Rows(ctx, s.db, fields, query, args...)
}

// where returns the filter as an SQL condition, with its arguments.
func (f PayoutFilter) where() (clause string, args []any) {
	clause = `seq > ?`
	args = []any{f.After}

	terms := []struct{ column, value string }{
		{"account", f.Account}, {"wallet", f.Wallet}, {"route", f.Route}, {"state", f.State},
	}
	for _, term := range terms {
		if term.value != "" {
			clause += ` AND ` + term.column + ` = ?`
			args = append(args, term.value)
		}
	}
	return clause, args
}

// PayoutCount is how many payouts of a route are in a state.
type PayoutCount struct {
	Route string `json:"route"`
	State string `json:"state"`
	Count int64  `json:"count"`
	// Coins is the sum of the payouts from the vault.
	Coins ledger.Amount `json:"coins,omitempty"`
}

// PayoutCounts counts the payouts by route and state.
func (s PayoutStore) PayoutCounts(ctx context.Context) ([]PayoutCount, error) {
	const query = `SELECT route, state, count(*), sum(coins) FROM payouts GROUP BY state, route`

	fields := func(c *PayoutCount) []any { return []any{&c.Route, &c.State, &c.Count, (*int64)(&c.Coins)} }
	return sqlite.Rows(ctx, s.db, fields, query)
}

// ClaimsSeen reports what a new claim has in common with the claims issued so far.
func (s PayoutStore) ClaimsSeen(ctx context.Context, e claims.Entry, after time.Time) (claims.Seen, error) {
	const query = `SELECT EXISTS (SELECT 1 FROM payouts WHERE id = ?),
		EXISTS (SELECT 1 FROM payouts WHERE nonce = ?),
		EXISTS (SELECT 1 FROM payouts WHERE evidence = ?),
		(SELECT count(*) FROM payouts WHERE wallet = ? AND issued_at > ?)`

	fields := func(v *claims.Seen) []any { return []any{&v.ID, &v.Nonce, &v.Evidence, &v.Recent} }
	return first(sqlite.Rows(ctx, s.db, fields, query,
		e.ID.String(), e.Nonce.String(), e.Evidence.String(), e.Account.String(), after.UnixMilli()))
}

// IssueClaim makes an unauthorized payout ready.
func (s PayoutStore) IssueClaim(ctx context.Context, seq int64, e claims.Entry, claim []byte) error {
	const update = `UPDATE payouts SET state = ?, changed_at = ?2, issued_at = ?2,
		wallet = ?, amount = ?, id = ?, nonce = ?, evidence = ?, claim = ?, problem = ''
		WHERE seq = ? AND state = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(update, ledger.PayoutReady, e.At.UnixMilli(),
			e.Account.String(), e.Amount.String(), e.ID.String(), e.Nonce.String(), e.Evidence.String(), claim,
			seq, ledger.PayoutUnauthorized)
	})
}

// RejectClaim rejects an unauthorized payout, and stores the reason.
func (s PayoutStore) RejectClaim(ctx context.Context, seq int64, problem string) error {
	const update = `UPDATE payouts SET state = ?, problem = ? WHERE seq = ? AND state = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(update, ledger.PayoutRejected, problem, seq, ledger.PayoutUnauthorized)
	})
}

// DelayClaims stores the reason why an account's unauthorized payouts wait.
func (s PayoutStore) DelayClaims(ctx context.Context, account, problem string) error {
	const update = `UPDATE payouts SET problem = ? WHERE account = ? AND state = ? AND problem = ''`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(update, problem, account, ledger.PayoutUnauthorized)
	})
}

// ReopenPayouts puts all the payouts that are in one state back into an earlier state.
func (s PayoutStore) ReopenPayouts(ctx context.Context, from, to string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payouts SET state = ?, problem = '', root = '', proof = NULL WHERE state = ?`, to, from)
	})
}

// ReadySince returns when a route's oldest ready payout became ready, or ErrNotFound if no payout is ready.
func (s PayoutStore) ReadySince(ctx context.Context, route string) (time.Time, error) {
	const query = `SELECT changed_at FROM payouts WHERE state = ? AND route = ? ORDER BY seq LIMIT 1`

	at, err := first(sqlite.Column[int64](ctx, s.db, query, ledger.PayoutReady, route))
	return time.UnixMilli(at), err
}

// Root is the root of a Merkle tree of payouts.
type Root struct {
	Seq         int64
	Route, Root string
}

// AddRoot stores a tree that is still to be published, with its payouts' amounts and proofs.
func (s PayoutStore) AddRoot(ctx context.Context, r Root, payouts []ledger.Payout) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`INSERT INTO payout_roots VALUES (NULL, ?, ?, 1)`, r.Route, r.Root)
		for _, p := range payouts {
			tx.Exec(`UPDATE payouts SET state = ?, amount = ?, root = ?, proof = ? WHERE seq = ? AND state = ?`,
				ledger.PayoutBatched, p.Amount, r.Root, encode(tx, p.Proof), p.Seq, ledger.PayoutReady)
		}
	})
}

// OpenRoots returns the trees that are not published yet.
func (s PayoutStore) OpenRoots(ctx context.Context) ([]Root, error) {
	const query = `SELECT seq, route, root FROM payout_roots WHERE open = 1 ORDER BY seq`

	fields := func(r *Root) []any { return []any{&r.Seq, &r.Route, &r.Root} }
	return sqlite.Rows(ctx, s.db, fields, query)
}

// PublishRoot notes that a contract has approved a root. If this node did not make the root, PublishRoot also
// halts payouts, with haltReason as the value of Halt.
func (s PayoutStore) PublishRoot(ctx context.Context, r Root, haltReason string) error {
	const publish = `UPDATE payouts SET state = ? WHERE root = ? AND route = ? AND state IN (?, ?)`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		updated := tx.Exec(`UPDATE payout_roots SET open = 0 WHERE root = ? AND route = ?`, r.Root, r.Route)
		if updated == 0 {
			tx.Exec(`INSERT INTO payout_roots VALUES (NULL, ?, ?, 0)`, r.Route, r.Root)
			Halt.set(tx, haltReason)
		}

		tx.Exec(publish, ledger.PayoutPublished, r.Root, r.Route, ledger.PayoutBatched, ledger.PayoutRevoked)
	})
}

// RevokeRoot notes that a contract's owner has withdrawn a root.
func (s PayoutStore) RevokeRoot(ctx context.Context, r Root) error {
	const update = `UPDATE payouts SET state = ? WHERE root = ? AND route = ? AND state = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(update, ledger.PayoutRevoked, r.Root, r.Route, ledger.PayoutPublished)
	})
}

// MarkCollected notes that a route's contract has paid the payouts with some IDs.
func (s PayoutStore) MarkCollected(ctx context.Context, route string, ids []string) error {
	const update = `UPDATE payouts SET state = ?, changed_at = ? WHERE id = ? AND route = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		for _, id := range ids {
			tx.Exec(update, ledger.PayoutClaimed, time.Now().UnixMilli(), id, route)
		}
	})
}

// Halt says why no payouts are published, until the operator has looked into the cause.
const Halt Setting[string] = "settlement_halt"
