-- +goose Up
-- A coordinator's own log has an empty first column; an auditor's copies name their coordinator.
CREATE TABLE ledger (
    coordinator TEXT NOT NULL,
    seq         INTEGER NOT NULL,
    signed      BLOB NOT NULL,
    PRIMARY KEY (coordinator, seq)
) STRICT;

-- A snapshot only shortens the replay at start-up. It can be deleted.
CREATE TABLE snapshots (
    coordinator TEXT PRIMARY KEY,
    state       BLOB NOT NULL
) STRICT;

-- Statements follow from the log too, and are kept for the retention.
CREATE TABLE postings (
    id        INTEGER PRIMARY KEY,
    account   TEXT NOT NULL,
    task      TEXT NOT NULL,
    posted_at INTEGER NOT NULL,
    posting   BLOB NOT NULL
) STRICT;
CREATE INDEX postings_by_account ON postings (account, id);
CREATE INDEX postings_by_task ON postings (task);

ALTER TABLE audits ADD COLUMN entry INTEGER NOT NULL DEFAULT 0;
CREATE INDEX audits_by_entry ON audits (coordinator, entry);
