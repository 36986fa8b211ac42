-- +goose Up
-- Times are Unix milliseconds. BLOB columns hold CBOR or signed envelopes.
CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value BLOB NOT NULL
) STRICT;

-- Coordinator.
CREATE TABLE models (
    name  TEXT PRIMARY KEY COLLATE NOCASE,
    digest TEXT NOT NULL UNIQUE,
    entry BLOB NOT NULL
) STRICT;

CREATE TABLE auditors (
    id       TEXT PRIMARY KEY,
    admitted INTEGER NOT NULL
) STRICT;

CREATE TABLE api_keys (
    id         TEXT PRIMARY KEY,
    hash       BLOB NOT NULL UNIQUE,
    terms      BLOB NOT NULL,
    created_at INTEGER NOT NULL,
    revoked_at INTEGER NOT NULL DEFAULT 0
) STRICT;

-- A task has a request until it is closed, and then a record or, if it never ran, a refusal.
CREATE TABLE tasks (
    id         TEXT PRIMARY KEY,
    owner      TEXT NOT NULL,
    salt       BLOB NOT NULL,
    created_at INTEGER NOT NULL,
    closed_at  INTEGER,
    refusal    TEXT NOT NULL DEFAULT '',
    request    BLOB
) STRICT;
CREATE INDEX tasks_by_closing ON tasks (closed_at);

-- The task that each idempotency key stands for.
CREATE TABLE task_keys (
    hash       BLOB PRIMARY KEY,
    request    BLOB NOT NULL,
    task       TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The transcripts of open tasks.
CREATE TABLE entries (
    task  TEXT NOT NULL REFERENCES tasks ON DELETE CASCADE,
    n     INTEGER NOT NULL,
    entry BLOB NOT NULL,
    PRIMARY KEY (task, n)
) STRICT;

CREATE TABLE records (
    seq    INTEGER PRIMARY KEY,
    task   TEXT NOT NULL UNIQUE REFERENCES tasks ON DELETE CASCADE,
    signed BLOB NOT NULL
) STRICT;

CREATE TABLE record_miners (
    miner TEXT NOT NULL,
    seq   INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    PRIMARY KEY (miner, seq)
) STRICT, WITHOUT ROWID;
CREATE INDEX record_miners_by_seq ON record_miners (seq);

CREATE TABLE cosignatures (
    task     TEXT NOT NULL REFERENCES tasks ON DELETE CASCADE,
    auditor  TEXT NOT NULL,
    receipts BLOB NOT NULL,
    PRIMARY KEY (task, auditor)
) STRICT;

CREATE TABLE spent_canaries (hash BLOB PRIMARY KEY) STRICT, WITHOUT ROWID;

-- Coordinator and auditor. A coordinator's own rows have an empty first column.
CREATE TABLE standings (
    coordinator TEXT NOT NULL,
    miner       TEXT NOT NULL,
    standing    BLOB NOT NULL,
    PRIMARY KEY (coordinator, miner)
) STRICT, WITHOUT ROWID;

-- Miner. A row is written before its commitment or failure is sent, and is never answered again.
CREATE TABLE answers (
    coordinator TEXT NOT NULL,
    task        TEXT NOT NULL,
    created_at  INTEGER NOT NULL,
    done        INTEGER NOT NULL,
    answer      BLOB NOT NULL,
    PRIMARY KEY (coordinator, task)
) STRICT;
CREATE INDEX answers_by_state ON answers (done, created_at);

-- Auditor.
CREATE TABLE audits (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    coordinator TEXT NOT NULL,
    seq         INTEGER NOT NULL,
    task        TEXT NOT NULL,
    number      INTEGER NOT NULL,
    audited_at  INTEGER NOT NULL,
    status      TEXT NOT NULL,
    verdict     TEXT NOT NULL,
    detail      TEXT NOT NULL,
    signed      BLOB NOT NULL,
    UNIQUE (coordinator, seq)
) STRICT;
CREATE INDEX audits_by_task ON audits (task);
CREATE INDEX audits_by_number ON audits (coordinator, number);
CREATE INDEX audits_by_status ON audits (status, audited_at);

CREATE TABLE orphans (
    coordinator TEXT NOT NULL,
    task        TEXT NOT NULL,
    miner       TEXT NOT NULL,
    heard_at    INTEGER NOT NULL,
    ack         BLOB NOT NULL,
    PRIMARY KEY (coordinator, task, miner)
) STRICT;

CREATE TABLE faults (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    coordinator TEXT NOT NULL,
    task        TEXT NOT NULL,
    fault       TEXT NOT NULL,
    detail      TEXT NOT NULL,
    proof       TEXT NOT NULL,
    UNIQUE (coordinator, task, fault)
) STRICT;
