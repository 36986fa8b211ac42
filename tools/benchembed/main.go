// Command benchembed measures how well cosine distance tells good answers from bad ones, for the lexical embedder
// and for all-MiniLM-L6-v2 on Ollama.
//
// It picks a threshold for each on one half of a model-labelled set, and prints Markdown tables of what that threshold
// does to the other half. docs/validation.md has the results.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/localengine"
)

func main() {
	binaries := flag.String("ollama", "", "Ollama binaries, separated by commas")
	model := flag.String("model", "", "the GGUF file of an embedding model")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Stdout, *binaries, *model)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer, binaries, model string) error {
	if binaries == "" || model == "" {
		return errors.New("give both -ollama and -model; `make bench-embed` provides them")
	}
	weights, err := os.ReadFile(model)
	if err != nil {
		return err
	}

	lexical := builtin.Lexical{}
	if err := report(ctx, out, lexical.Name(), lexical); err != nil {
		return err
	}
	for binary := range strings.SplitSeq(binaries, ",") {
		if err := reportOllama(ctx, out, binary, weights); err != nil {
			return fmt.Errorf("%s: %w", binary, err)
		}
	}
	return nil
}

func reportOllama(ctx context.Context, out io.Writer, binary string, weights []byte) error {
	dir, err := os.MkdirTemp("", "benchembed")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	server, err := localengine.StartOllama(ctx, binary, dir)
	if err != nil {
		return err
	}
	defer server.Stop()

	embedder, err := embedderOn(ctx, server, weights)
	if err != nil {
		return err
	}
	return report(ctx, out, embedder.Name()+" on "+binary, embedder)
}

// embedderOn returns the embedder that a coordinator would use if its Ollama had these weights.
func embedderOn(ctx context.Context, server *localengine.Ollama, weights []byte) (inference.Embedder, error) {
	if err := server.Import(ctx, ollama.DefaultEmbeddingModel, weights, ""); err != nil {
		return nil, err
	}
	engine, err := ollama.New(ollama.Options{URL: server.URL, Threads: 1})
	if err != nil {
		return nil, err
	}
	return engine.Embedder(ctx, ollama.DefaultEmbeddingModel)
}
