package devnet

import (
	"cmp"
	"context"
	"fmt"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// describe makes an entry for the model from the coordinator's engine.
func (d *Devnet) describe(ctx context.Context, c node.EngineConfig) (store.Model, error) {
	engine := d.options.Engine
	if engine == nil {
		var err error
		if engine, err = c.Connect(); err != nil {
			return store.Model{}, err
		}
	}
	admission := models.Admission{Name: cmp.Or(d.options.Model, builtin.ModelName), Template: d.options.Template}
	return models.Entry(ctx, engine, admission)
}

// checkEngines makes sure that every engine may serve the model, under whatever name.
func (d *Devnet) checkEngines(ctx context.Context, c node.EngineConfig, model task.Model) error {
	for _, url := range d.options.Engines {
		c.URL = url
		engine, err := c.Connect()
		if err != nil {
			return err
		}
		listed, err := engine.Models(ctx)
		if err != nil {
			return err
		}

		if server, ok := engine.(inference.Server); ok {
			url = server.URL() // without its password
		}
		held := equivalent.HeldOf(listed)
		if held.LacksFamily(model) {
			return fmt.Errorf("%w: %s was calibrated without %s, which is at %s; calibrate again with it",
				models.ErrUnfit, model.Name, held.Family, url)
		}
		if !held.Serves(model) {
			return fmt.Errorf("%w: %s is %s, but the engine at %s has %q; pull the same weights on both, or see "+
				"`minerd calibrate --equivalent`", inference.ErrNoModel, model.Name, model.Digest, url, held.Digests)
		}
	}
	return nil
}

// findEmbedder returns the first of the engines that has the embedding model, or "".
func (d *Devnet) findEmbedder(ctx context.Context, c node.EngineConfig) string {
	for _, url := range d.options.Engines {
		c.URL = url
		engine, _ := c.Connect() // checkEngines has connected to each.
		if source, ok := engine.(inference.EmbedderSource); ok {
			if _, err := source.Embedder(ctx, c.EmbeddingModel); err == nil {
				return url
			}
		}
	}
	return ""
}
