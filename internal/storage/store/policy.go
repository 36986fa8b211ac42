package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/task"
)

// Model is an admitted model: its public entry, and the chat format that stays with the coordinator.
type Model struct {
	task.Model
	Format chat.Format `json:"format"`
}

// Is reports whether a name or a digest means this model.
func (m Model) Is(name string) bool {
	return m.Digest == name || strings.EqualFold(m.Name, strings.TrimSuffix(name, ":latest"))
}

const (
	// Policy is the last policy that the coordinator signed.
	Policy Setting[task.Signed] = "policy"
	// PolicyStamp changes whenever the models or the auditors change, even if another process changes them.
	PolicyStamp Setting[string] = "policy_stamp"
)

// PutModel admits a model, or replaces the model of that name.
func (s PolicyStore) PutModel(ctx context.Context, m Model) error {
	if err := m.Validate(); err != nil {
		return err
	}

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		otherNames := tx.Int(`SELECT count(*) FROM models WHERE digest = ? AND name != ?`, m.Digest, m.Name)
		if otherNames > 0 {
			tx.Fail(fmt.Errorf(
				"the weights of %s are admitted already under another name; see `minerd model list`", m.Name))
		}

		tx.Exec(`INSERT OR REPLACE INTO models VALUES (?, ?, ?)`, m.Name, m.Digest, encode(tx, m))
		count := tx.Int(`SELECT count(*) FROM models`)
		tx.Fail(limits.Check("models", int(count), limits.Models))
		PolicyStamp.set(tx, task.NewID())
	})
}

// RemoveModel takes a model off the network.
func (s PolicyStore) RemoveModel(ctx context.Context, name string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		deleted := tx.Exec(`DELETE FROM models WHERE name = ?`, name)
		if deleted == 0 {
			tx.Fail(ErrNotFound)
		}
		PolicyStamp.set(tx, task.NewID())
	})
}

// Models lists the admitted models by name.
func (s PolicyStore) Models(ctx context.Context) ([]Model, error) {
	return values[Model](ctx, s.db, `SELECT entry FROM models ORDER BY name`)
}

// EnrollAuditor admits a node that showed an auditor's ticket, unless the operator has barred it.
func (s PolicyStore) EnrollAuditor(ctx context.Context, id string) error {
	return s.changeAuditor(ctx, `INSERT OR IGNORE INTO auditors VALUES (?, ?)`, id, true)
}

// SetAuditor admits or bars a node as an auditor.
func (s PolicyStore) SetAuditor(ctx context.Context, id string, admitted bool) error {
	return s.changeAuditor(ctx, `INSERT OR REPLACE INTO auditors VALUES (?, ?)`, id, admitted)
}

func (s PolicyStore) changeAuditor(ctx context.Context, statement, id string, admitted bool) error {
	if _, err := task.PublicKey(id); err != nil {
		return err
	}

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		changed := tx.Exec(statement, id, admitted)
		if changed == 0 {
			return
		}

		count := tx.Int(`SELECT count(*) FROM auditors WHERE admitted`)
		tx.Fail(limits.Check("auditors", int(count), limits.Auditors))
		PolicyStamp.set(tx, task.NewID())
	})
}

// Auditors lists the admitted auditors.
func (s PolicyStore) Auditors(ctx context.Context) ([]string, error) {
	return sqlite.Column[string](ctx, s.db, `SELECT id FROM auditors WHERE admitted ORDER BY id`)
}

// SpendCanary reports whether a canary prompt is unused, and marks it used.
func (s PolicyStore) SpendCanary(ctx context.Context, prompt task.Hash) (fresh bool, err error) {
	err = s.db.Write(ctx, func(tx *sqlite.Tx) {
		fresh = tx.Exec(`INSERT OR IGNORE INTO spent_canaries VALUES (?)`, prompt[:]) > 0
	})
	return fresh, err
}
