-- +goose Up
-- Counts that outlive the rows that they count.
CREATE TABLE tallies (
    kind  TEXT NOT NULL,
    value TEXT NOT NULL,
    n     INTEGER NOT NULL,
    PRIMARY KEY (kind, value)
) STRICT, WITHOUT ROWID;

-- The keys that a node makes for its own operator, one for each purpose.
CREATE TABLE own_keys (
    purpose TEXT PRIMARY KEY,
    id      TEXT NOT NULL REFERENCES api_keys
) STRICT;

-- A ticket can be exchanged for one of those keys, once.
CREATE TABLE key_tickets (
    hash       BLOB PRIMARY KEY,
    id         TEXT NOT NULL REFERENCES api_keys,
    expires_at INTEGER NOT NULL
) STRICT;
