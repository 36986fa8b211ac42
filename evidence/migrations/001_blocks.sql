-- +goose Up
CREATE TABLE blocks (
    cid  BLOB NOT NULL UNIQUE,
    data BLOB NOT NULL
) STRICT;

-- A tree keeps its blocks alive. Trees may share blocks.
CREATE TABLE trees (
    id        INTEGER PRIMARY KEY,
    root      BLOB NOT NULL UNIQUE,
    stored_at INTEGER NOT NULL,
    erase_at  INTEGER
) STRICT;
CREATE INDEX trees_by_age ON trees (stored_at);

CREATE INDEX trees_to_erase ON trees (erase_at) WHERE erase_at IS NOT NULL;

CREATE TABLE members (
    tree INTEGER NOT NULL REFERENCES trees ON DELETE CASCADE,
    cid  BLOB NOT NULL,
    PRIMARY KEY (tree, cid)
) STRICT, WITHOUT ROWID;
CREATE INDEX members_by_block ON members (cid);

CREATE TABLE readers (
    tree   INTEGER NOT NULL REFERENCES trees ON DELETE CASCADE,
    reader TEXT NOT NULL,
    PRIMARY KEY (tree, reader)
) STRICT, WITHOUT ROWID;

-- +goose StatementBegin
CREATE TRIGGER drop_unused_block AFTER DELETE ON members
WHEN NOT EXISTS (SELECT 1 FROM members WHERE cid = old.cid)
BEGIN
    DELETE FROM blocks WHERE cid = old.cid;
END;
-- +goose StatementEnd
