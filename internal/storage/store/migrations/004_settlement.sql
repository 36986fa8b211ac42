-- +goose Up
-- Coordinator. A batch has an empty tx until its transaction is final.
CREATE TABLE anchor_batches (
    root        TEXT PRIMARY KEY,
    size        INTEGER NOT NULL,
    tx          TEXT NOT NULL DEFAULT '',
    block       INTEGER NOT NULL DEFAULT 0,
    anchored_at INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX anchor_batches_by_tx ON anchor_batches (tx);

CREATE TABLE anchors (
    seq    INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    miner  TEXT NOT NULL,
    root   TEXT NOT NULL,
    anchor BLOB NOT NULL,
    PRIMARY KEY (seq, miner)
) STRICT;
CREATE INDEX anchors_by_miner ON anchors (miner, seq);

-- A payout is written with the ledger entry that causes it. One that is owed is never pruned.
CREATE TABLE payouts (
    seq        INTEGER PRIMARY KEY AUTOINCREMENT,
    route      TEXT NOT NULL,
    account    TEXT NOT NULL,
    task       TEXT NOT NULL DEFAULT '',
    state      TEXT NOT NULL,
    changed_at INTEGER NOT NULL,
    wallet     TEXT NOT NULL DEFAULT '' COLLATE NOCASE,
    coins      INTEGER NOT NULL DEFAULT 0,
    amount     TEXT NOT NULL DEFAULT '',
    id         TEXT UNIQUE,
    nonce      TEXT UNIQUE,
    evidence   TEXT UNIQUE,
    issued_at  INTEGER NOT NULL DEFAULT 0,
    claim      BLOB,
    root       TEXT NOT NULL DEFAULT '',
    proof      BLOB,
    problem    TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX payouts_by_state ON payouts (state, route, seq);
CREATE INDEX payouts_by_account ON payouts (account, state, seq);
CREATE INDEX payouts_by_wallet ON payouts (wallet, issued_at);
CREATE INDEX payouts_in_pages ON payouts (wallet, seq);
CREATE INDEX payouts_by_root ON payouts (root);

-- Every root that the contracts are known to have been given, or will be.
CREATE TABLE payout_roots (
    seq   INTEGER PRIMARY KEY AUTOINCREMENT,
    route TEXT NOT NULL,
    root  TEXT NOT NULL,
    open  INTEGER NOT NULL
) STRICT;
CREATE INDEX payout_roots_by_root ON payout_roots (root);
CREATE INDEX payout_roots_by_state ON payout_roots (open);

CREATE TABLE payments (
    id         TEXT PRIMARY KEY,
    open       INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    payment    BLOB NOT NULL
) STRICT;
CREATE INDEX payments_by_state ON payments (open, created_at);

-- The keys that payments have opened. From return_at on, what one holds goes back to its payer.
CREATE TABLE payers (
    key       TEXT PRIMARY KEY REFERENCES api_keys ON DELETE CASCADE,
    return_at INTEGER NOT NULL,
    returned  INTEGER NOT NULL
) STRICT;
CREATE INDEX payers_by_state ON payers (returned, return_at);

-- The ERC-8004 requests that jobs answer.
CREATE TABLE validations (
    request    TEXT PRIMARY KEY,
    job        TEXT NOT NULL UNIQUE,
    created_at INTEGER NOT NULL,
    tx         TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX validations_by_tx ON validations (tx, created_at);

-- Miner. Its own receipts, with their anchors.
CREATE TABLE anchored (
    coordinator TEXT NOT NULL,
    seq         INTEGER NOT NULL,
    stored_at   INTEGER NOT NULL,
    receipt     BLOB NOT NULL,
    PRIMARY KEY (coordinator, seq)
) STRICT;
CREATE INDEX anchored_by_age ON anchored (stored_at);
