package ollama

import (
	"context"
	"fmt"
	"strings"

	"github.com/ollama/ollama/api"
)

// Progress is how far a pull has come. Done and Total count the bytes of all the files seen so far.
type Progress struct {
	Status string `json:"status"`
	Done   int64  `json:"done"`
	Total  int64  `json:"total"`
}

// PullOptions shape a pull.
type PullOptions struct {
	// Insecure allows a registry without TLS.
	Insecure bool
	// OnProgress may be nil.
	OnProgress func(Progress)
}

// Pull has the server download a model. One that is interrupted goes on from where it was at the next try.
// It is for an operator's own commands: it is no part of [inference.Engine], which is all that a task can reach.
func (e *Engine) Pull(ctx context.Context, name string, o PullOptions) error {
	if inCloud(name) {
		return fmt.Errorf("%s %s", name, cloudRefusal)
	}
	var total Progress
	files := map[string]api.ProgressResponse{}
	err := e.client.Pull(ctx, &api.PullRequest{Model: name, Insecure: o.Insecure}, func(p api.ProgressResponse) error {
		if total.Status = p.Status; p.Digest != "" {
			was := files[p.Digest]
			files[p.Digest] = p
			total.Status, total.Done, total.Total = "downloading", total.Done+p.Completed-was.Completed, total.Total+p.Total-was.Total
		}
		if o.OnProgress != nil {
			o.OnProgress(total)
		}
		return nil
	})
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && strings.Contains(err.Error(), "file does not exist"):
		return fmt.Errorf("the registry has no model %q", name)
	case err != nil && strings.Contains(err.Error(), "pull model manifest"): // the server is up, whatever the text says of dialling
		return fmt.Errorf("the registry of %q did not answer Ollama: %w", name, err)
	case err != nil:
		return e.explain(err)
	case total.Status != "success":
		return fmt.Errorf("the download of %q broke off; pull it again to go on", name)
	}
	return nil
}
