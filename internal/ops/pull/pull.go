// Package pull has an engine download a network's models, and checks that their weights are the network's.
package pull

import (
	"cmp"
	"context"
	"fmt"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/task"
)

// Engine is an engine that can download models.
type Engine interface {
	inference.Engine
	inference.Puller
}

// The statuses of a [Result].
const (
	Pulled  = "pulled"
	Present = "present"
	Failed  = "failed"
)

// Result is the outcome for one model.
type Result struct {
	Name   string `json:"name"`
	Source string `json:"source"`
	// Digest is the network's digest of the model. It is empty for a model that the network has not admitted.
	Digest string `json:"digest,omitempty"`
	Status string `json:"status"`
	Error  string `json:"error,omitempty"`
}

// Source returns the name under which a model is downloaded.
func Source(m task.Model) string { return cmp.Or(m.Source, m.Name) }

// Model downloads a model, unless the engine holds its weights already.
func Model(ctx context.Context, engine Engine, m task.Model, options inference.PullOptions) Result {
	status, err := download(ctx, engine, m, options)
	result := Result{Name: m.Name, Source: Source(m), Digest: m.Digest, Status: status}
	if err != nil {
		result.Status = Failed
		result.Error = err.Error()
	}
	return result
}

func download(ctx context.Context, engine Engine, m task.Model, o inference.PullOptions) (status string, _ error) {
	held, err := holds(ctx, engine, m)
	if err != nil {
		return "", err
	}
	if held {
		return Present, nil
	}

	if err := engine.Pull(ctx, Source(m), o); err != nil {
		return "", err
	}
	if m.Digest == "" {
		return Pulled, nil // The network has no weights to compare these with.
	}

	held, err = holds(ctx, engine, m)
	if err != nil {
		return "", err
	}
	if !held {
		return "", fmt.Errorf("%s now has other weights than the network's %s; "+
			"get those from the coordinator's operator, or have the new ones admitted", Source(m), m.Digest)
	}
	return Pulled, nil
}

// holds reports whether the engine has a model's weights, even if its family may not serve them.
func holds(ctx context.Context, engine Engine, m task.Model) (bool, error) {
	local, err := engine.Models(ctx)
	if err != nil {
		return false, err
	}
	held := equivalent.HeldOf(local)
	return held.Serves(m) || held.LacksFamily(m), nil
}
