package devnet

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// keyFile keeps the API key in the clear, so that a devnet which resumes can print it again.
const keyFile = "api-key"

// found prepares the coordinator's folder, and returns the model's entry.
func (d *Devnet) found(ctx context.Context, c node.Config) (task.Model, error) {
	entry, err := d.describe(ctx, c.Engine)
	if err != nil {
		return task.Model{}, err
	}

	f, err := datadir.Open(c.Dir)
	if errors.Is(err, datadir.ErrNew) {
		// A wrong call should leave no folder behind.
		if err := d.checkEngines(ctx, c.Engine, entry.Model); err != nil {
			return task.Model{}, err
		}
		if _, err = node.Init(c, ""); err == nil {
			f, err = datadir.Open(c.Dir)
		}
	}
	if err != nil {
		return task.Model{}, err
	}
	s, err := f.Store(ctx)
	if err != nil {
		return task.Model{}, err
	}
	defer s.Close()

	model, err := d.admit(ctx, s, c.Engine, entry)
	if err != nil {
		return task.Model{}, err
	}
	d.Model = model.Name
	return model, d.loadKey(ctx, f, s)
}

// admit keeps an entry that is there already, since it may have been calibrated or renamed.
func (d *Devnet) admit(ctx context.Context, s *store.Store, c node.EngineConfig, fresh store.Model) (task.Model, error) {
	admitted, err := s.Models(ctx)
	if err != nil {
		return task.Model{}, err
	}
	entry := fresh
	for _, m := range admitted {
		if m.Digest == fresh.Digest || slices.Contains(m.Equivalents, fresh.Digest) {
			entry = m
		}
	}
	if d.options.Template != nil {
		entry.Format = fresh.Format
	}

	if err := d.checkEngines(ctx, c, entry.Model); err != nil {
		return task.Model{}, err
	}
	return entry.Model, s.PutModel(ctx, entry)
}

func (d *Devnet) loadKey(ctx context.Context, f *datadir.Folder, s *store.Store) error {
	saved, _ := os.ReadFile(f.Path(keyFile)) // an absent key is one that does not authenticate
	d.APIKey = strings.TrimSpace(string(saved))
	_, err := s.Authenticate(ctx, d.APIKey)
	if !errors.Is(err, store.ErrNotFound) {
		return err
	}

	if _, d.APIKey, err = s.CreateKey(ctx, store.Terms{Name: "devnet", Scopes: api.Scopes}, time.Now()); err != nil {
		return err
	}
	return datadir.WriteFile(f.Path(keyFile), []byte(d.APIKey+"\n"))
}
