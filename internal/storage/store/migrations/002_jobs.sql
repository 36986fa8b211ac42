-- +goose Up
-- A validation job has a plan until it is closed, and then an outcome. Both are versioned JSON.
CREATE TABLE jobs (
    id          TEXT PRIMARY KEY,
    owner       TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    closed_at   INTEGER,
    plan        BLOB,
    outcome     BLOB
) STRICT;
CREATE INDEX jobs_by_closing ON jobs (closed_at);

-- One row for each API key. It outlives the key's jobs, so that the chain of roots never restarts.
CREATE TABLE sessions (
    owner TEXT PRIMARY KEY,
    seq   INTEGER NOT NULL,
    root  TEXT NOT NULL
) STRICT;
