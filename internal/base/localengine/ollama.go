package localengine

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"net/url"

	"github.com/ollama/ollama/api"
)

// Ollama is a running `ollama serve` that has its cloud features off.
type Ollama struct {
	*Server
	client *api.Client
}

// StartOllama runs the binary, with no models. Settings such as "OLLAMA_NUM_PARALLEL=2" override the defaults.
// The server keeps its home folder and ollama.log under dir.
func StartOllama(ctx context.Context, binary, dir string, settings ...string) (*Ollama, error) {
	server, err := start(ctx, binary, dir, "ollama", func(port string) launch {
		defaults := []string{
			"OLLAMA_HOST=127.0.0.1:" + port,
			"OLLAMA_NO_CLOUD=1",
			"OLLAMA_MAX_LOADED_MODELS=16",
			"OLLAMA_NUM_PARALLEL=1",
		}
		return launch{arguments: []string{"serve"}, environment: append(defaults, settings...), readyPath: "/"}
	})
	if err != nil {
		return nil, err
	}

	address, err := url.Parse(server.URL)
	if err != nil {
		server.Stop()
		return nil, err
	}
	return &Ollama{Server: server, client: api.NewClient(address, web)}, nil
}

// Import adds a GGUF file as a model, with a chat template unless that is empty. Ollama 0.17.4
// stores the file unchanged, so the model's weights digest is the SHA-256 of file.
func (s *Ollama) Import(ctx context.Context, name string, file []byte, template string) error {
	digest := fmt.Sprintf("sha256:%x", sha256.Sum256(file))
	if err := s.client.CreateBlob(ctx, digest, bytes.NewReader(file)); err != nil {
		return fmt.Errorf("upload the weights of %q to Ollama: %w", name, err)
	}
	req := &api.CreateRequest{Model: name, Files: map[string]string{"model.gguf": digest}, Template: template}
	if err := s.client.Create(ctx, req, func(api.ProgressResponse) error { return nil }); err != nil {
		return fmt.Errorf("create %q in Ollama: %w", name, err)
	}
	return nil
}
