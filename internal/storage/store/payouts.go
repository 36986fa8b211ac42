package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// owe writes the payout that a posting causes, if any. n is its place among its entry's.
func owe(tx *sqlite.Tx, entry task.Hash, n int, p ledger.Posting) {
	switch now := time.Now().UnixMilli(); {
	case p.Kind == ledger.CashedOut:
		tx.Exec(`INSERT INTO payouts (route, account, state, changed_at, wallet, coins, id) VALUES (?, ?, ?, ?, ?, ?, ?)`,
			ledger.RouteVault, p.Account, ledger.PayoutReady, now, p.Wallet, int64(p.Amount), claims.Hash(task.Sum("cash-out", entry, n)).String())
	case p.Reason == ledger.ReasonClaimable:
		tx.Exec(`INSERT INTO payouts (route, account, task, state, changed_at) VALUES (?, ?, ?, ?, ?)`,
			ledger.RouteClaims, p.Account, p.Task, ledger.PayoutUnauthorized, now)
	}
}

// PayoutFilter selects payouts. An empty field matches all.
type PayoutFilter struct {
	Account, Wallet, Route, State string
	After                         int64
	Limit                         int
}

// Payouts returns those that match, oldest first.
func (s PayoutStore) Payouts(ctx context.Context, f PayoutFilter) ([]ledger.Payout, error) {
	clause := `seq > ?`
	args := []any{f.After}
	for _, term := range [][2]string{{"account", f.Account}, {"wallet", f.Wallet}, {"route", f.Route}, {"state", f.State}} {
		if term[1] != "" {
			clause = clause + ` AND ` + term[0] + ` = ?`
			args = append(args, term[1])
		}
	}
	return sqlite.Rows(ctx, s.db, func(p *ledger.Payout) []any {
		return []any{&p.Seq, &p.Route, &p.State, &p.Task, &p.Wallet, (*int64)(&p.Coins), &p.Amount, &p.ID, &p.Root, cborOf{&p.Proof}, (*[]byte)(&p.Claim), &p.Problem}
	}, `SELECT seq, route, state, task, wallet, coins, amount, coalesce(id, ''), root, proof, claim, problem FROM payouts
		WHERE `+clause+` ORDER BY seq LIMIT ?`, append(args, f.Limit)...)
}

// PayoutCount is how many payouts of a route are in a state.
type PayoutCount struct {
	Route string `json:"route"`
	State string `json:"state"`
	Count int64  `json:"count"`
	// Coins is the sum of those from the vault.
	Coins ledger.Amount `json:"coins,omitempty"`
}

// PayoutCounts sums the payouts up.
func (s PayoutStore) PayoutCounts(ctx context.Context) ([]PayoutCount, error) {
	return sqlite.Rows(ctx, s.db, func(c *PayoutCount) []any { return []any{&c.Route, &c.State, &c.Count, (*int64)(&c.Coins)} },
		`SELECT route, state, count(*), sum(coins) FROM payouts GROUP BY state, route`)
}

// ClaimsSeen says what the claims issued so far share with a new one.
func (s PayoutStore) ClaimsSeen(ctx context.Context, e claims.Entry, after time.Time) (claims.Seen, error) {
	return first(sqlite.Rows(ctx, s.db, func(v *claims.Seen) []any { return []any{&v.ID, &v.Nonce, &v.Evidence, &v.Recent} },
		`SELECT EXISTS (SELECT 1 FROM payouts WHERE id = ?), EXISTS (SELECT 1 FROM payouts WHERE nonce = ?),
		EXISTS (SELECT 1 FROM payouts WHERE evidence = ?), (SELECT count(*) FROM payouts WHERE wallet = ? AND issued_at > ?)`,
		e.ID.String(), e.Nonce.String(), e.Evidence.String(), e.Account.String(), after.UnixMilli()))
}

// IssueClaim makes an unauthorized payout ready.
func (s PayoutStore) IssueClaim(ctx context.Context, seq int64, e claims.Entry, claim []byte) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payouts SET state = ?, changed_at = ?2, issued_at = ?2, wallet = ?, amount = ?, id = ?, nonce = ?, evidence = ?, claim = ?, problem = '' WHERE seq = ? AND state = ?`,
			ledger.PayoutReady, e.At.UnixMilli(), e.Account.String(), e.Amount.String(), e.ID.String(), e.Nonce.String(), e.Evidence.String(), claim, seq, ledger.PayoutUnauthorized)
	})
}

// RejectClaim says why an unauthorized payout is not made.
func (s PayoutStore) RejectClaim(ctx context.Context, seq int64, problem string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payouts SET state = ?, problem = ? WHERE seq = ? AND state = ?`, ledger.PayoutRejected, problem, seq, ledger.PayoutUnauthorized)
	})
}

// DelayClaims says why an account's unauthorized payouts wait.
func (s PayoutStore) DelayClaims(ctx context.Context, account, problem string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payouts SET problem = ? WHERE account = ? AND state = ? AND problem = ''`, problem, account, ledger.PayoutUnauthorized)
	})
}

// ReopenPayouts puts all that are in one state back into an earlier one.
func (s PayoutStore) ReopenPayouts(ctx context.Context, from, to string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payouts SET state = ?, problem = '', root = '', proof = NULL WHERE state = ?`, to, from)
	})
}

// ReadySince returns when the oldest ready payout of a route became so. It is ErrNotFound if there is none.
func (s PayoutStore) ReadySince(ctx context.Context, route string) (time.Time, error) {
	at, err := first(sqlite.Column[int64](ctx, s.db, `SELECT changed_at FROM payouts WHERE state = ? AND route = ? ORDER BY seq LIMIT 1`, ledger.PayoutReady, route))
	return time.UnixMilli(at), err
}

// Root is a tree of payouts.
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
	return sqlite.Rows(ctx, s.db, func(r *Root) []any { return []any{&r.Seq, &r.Route, &r.Root} }, `SELECT seq, route, root FROM payout_roots WHERE open = 1 ORDER BY seq`)
}

// PublishRoot notes that a contract has approved a root. If it is none of this node's, ifForeign becomes the Halt.
func (s PayoutStore) PublishRoot(ctx context.Context, r Root, ifForeign string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		if tx.Exec(`UPDATE payout_roots SET open = 0 WHERE root = ? AND route = ?`, r.Root, r.Route) == 0 {
			tx.Exec(`INSERT INTO payout_roots VALUES (NULL, ?, ?, 0)`, r.Route, r.Root)
			Halt.set(tx, ifForeign)
		}
		tx.Exec(`UPDATE payouts SET state = ? WHERE root = ? AND route = ? AND state IN (?, ?)`, ledger.PayoutPublished, r.Root, r.Route, ledger.PayoutBatched, ledger.PayoutRevoked)
	})
}

// RevokeRoot notes that a contract's owner has withdrawn a root.
func (s PayoutStore) RevokeRoot(ctx context.Context, r Root) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payouts SET state = ? WHERE root = ? AND route = ? AND state = ?`, ledger.PayoutRevoked, r.Root, r.Route, ledger.PayoutPublished)
	})
}

// ClaimPayouts notes that a route's contract has paid some IDs.
func (s PayoutStore) ClaimPayouts(ctx context.Context, route string, ids []string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		for _, id := range ids {
			tx.Exec(`UPDATE payouts SET state = ?, changed_at = ? WHERE id = ? AND route = ?`, ledger.PayoutClaimed, time.Now().UnixMilli(), id, route)
		}
	})
}

// Halt says why no payouts are published, until the operator has looked into it.
const Halt Setting[string] = "settlement_halt"

// settlementPruning is part of pruning.
var settlementPruning = []string{
	`DELETE FROM payouts WHERE seq IN (SELECT seq FROM payouts WHERE state IN ('claimed', 'rejected', 'unauthorized') AND changed_at < ? LIMIT 256)`,
	`DELETE FROM anchor_batches WHERE tx != '' AND anchored_at * 1000 < ?`,
	`DELETE FROM payments WHERE id IN (SELECT id FROM payments WHERE open = 0 AND created_at < ? LIMIT 256)`,
	`DELETE FROM api_keys WHERE id IN (SELECT key FROM payers WHERE returned = 1 AND return_at < ? LIMIT 256)`,
	`DELETE FROM validations WHERE tx != '' AND created_at < ?`,
	// The last of a coordinator's is the cursor.
	`DELETE FROM anchored WHERE rowid IN (SELECT rowid FROM anchored a WHERE stored_at < ?
		AND EXISTS (SELECT 1 FROM anchored WHERE coordinator = a.coordinator AND seq > a.seq) LIMIT 256)`,
}
