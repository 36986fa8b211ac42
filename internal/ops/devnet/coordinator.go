package devnet

import (
	"cmp"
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

// startCoordinator starts the coordinator, and returns its config and the model's entry.
func (d *Devnet) startCoordinator(ctx context.Context) (node.Config, task.Model, error) {
	c, err := d.config(d.options.Dir, "coordinator", node.RoleCoordinator, 0)
	if err != nil {
		return c, task.Model{}, err
	}
	model, err := d.prepareFolder(ctx, c)
	if err != nil {
		return c, task.Model{}, err
	}

	d.embeddingURL = d.findEmbedder(ctx, c.Engine)
	c.Engine.EmbeddingURL = cmp.Or(c.Engine.EmbeddingURL, d.embeddingURL)
	if d.options.NoReference {
		c.Engine.Kind = node.EngineNone
	}

	d.Coordinator, err = d.run(ctx, c, "", nil)
	if err != nil {
		return c, task.Model{}, err
	}
	d.API = d.Coordinator.Status().API
	return c, model, nil
}

// prepareFolder gives the coordinator's folder a node, the model and an API key. It returns the model's entry.
func (d *Devnet) prepareFolder(ctx context.Context, c node.Config) (task.Model, error) {
	entry, err := d.describe(ctx, c.Engine)
	if err != nil {
		return task.Model{}, err
	}

	f, err := datadir.Open(c.Dir)
	if errors.Is(err, datadir.ErrNew) {
		// The engines are checked first, so that a mistaken command leaves no folder behind.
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

// admit stores the model's entry. An entry that is there already may have been calibrated or renamed,
// so it is kept in place of the fresh one.
func (d *Devnet) admit(
	ctx context.Context, s *store.Store, c node.EngineConfig, fresh store.Model,
) (task.Model, error) {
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

// loadKey sets d.APIKey to the saved key if that still works, and otherwise to a new one.
func (d *Devnet) loadKey(ctx context.Context, f *datadir.Folder, s *store.Store) error {
	saved, _ := os.ReadFile(f.Path(keyFile)) // an absent key is one that does not authenticate
	d.APIKey = strings.TrimSpace(string(saved))
	_, err := s.Authenticate(ctx, d.APIKey)
	if !errors.Is(err, store.ErrNotFound) {
		return err
	}

	_, d.APIKey, err = s.CreateKey(ctx, store.Terms{Name: "devnet", Scopes: api.Scopes}, time.Now())
	if err != nil {
		return err
	}
	return datadir.WriteFile(f.Path(keyFile), []byte(d.APIKey+"\n"))
}
