-- +goose Up
-- A row is one call that a wallet means to make, with every transaction that it has signed for it.
CREATE TABLE calls (
    wallet     TEXT NOT NULL,
    id         TEXT NOT NULL,
    open       INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    call       BLOB NOT NULL,
    UNIQUE (wallet, id)
) STRICT;
CREATE INDEX calls_by_state ON calls (open, updated_at);
