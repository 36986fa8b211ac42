package ollama

import (
	"context"
	"fmt"
	"strings"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
)

// Progress is how far a pull has come.
type Progress = inference.Progress

// PullOptions shape a pull.
type PullOptions = inference.PullOptions

// ggufRunners are those whose weights are GGUF, in Ollama's own order. Left to itself, a Mac would pull a
// tag's variant for MLX. Servers that know nothing of variants ignore the choice.
var ggufRunners = []string{"llamacpp", "ggml"}

// Pull has the server download a model. One that is interrupted goes on from where it was at the next try.
// It is for an operator's own commands: it is no part of [inference.Engine], which is all that a task can reach.
func (e *Engine) Pull(ctx context.Context, name string, o PullOptions) error {
	if inCloud(name) {
		return fmt.Errorf("%s %s", name, cloudRefusal)
	}

	for _, runner := range ggufRunners {
		err := e.pull(ctx, &api.PullRequest{Model: name, Runner: runner, Insecure: o.Insecure}, o.OnProgress)
		if err == nil || !strings.Contains(err.Error(), "no compatible manifest") {
			return err
		}
	}
	return fmt.Errorf("%s has no GGUF weights, and only those can be checked; choose another tag", name)
}

func (e *Engine) pull(ctx context.Context, request *api.PullRequest, onProgress func(Progress)) error {
	var total Progress
	files := map[string]api.ProgressResponse{}
	err := e.client.Pull(ctx, request, func(p api.ProgressResponse) error {
		total.Status = p.Status
		if p.Digest != "" {
			was := files[p.Digest]
			files[p.Digest] = p
			total.Status = "downloading"
			total.Done += p.Completed - was.Completed
			total.Total += p.Total - was.Total
		}
		if onProgress != nil {
			onProgress(total)
		}
		return nil
	})

	name := request.Model
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && strings.Contains(err.Error(), "file does not exist"):
		return fmt.Errorf("the registry has no model %q", name)
	case err != nil && strings.Contains(err.Error(), "pull model manifest"):
		// The server is up, whatever the text says of dialling.
		return fmt.Errorf("the registry of %q did not answer Ollama: %w", name, err)
	case err != nil:
		return e.explain(err)
	case total.Status != "success":
		return fmt.Errorf("the download of %q broke off; pull it again to go on", name)
	}
	return nil
}
