package node

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/engines"
	"github.com/minerd/minerd/inference/ollama"
)

// Connect returns the configured engine, or nil for the kind "none". The kind of a server is recognised when the
// server first answers, so the server need not be running yet.
func (c EngineConfig) Connect() (inference.Engine, error) {
	switch {
	case c.Kind == EngineBuiltin:
		engine, err := c.loadBuiltin()
		return engine, keyed("engine.files", err)
	case c.Kind != EngineOllama:
		return nil, nil
	case c.URL != "":
		return c.connectTo("engine.url", c.URL, c.Files)
	}
	return c.connectTo("engine.ollama_url", c.OllamaURL, c.Files)
}

// Open is like Connect, but takes the server at engine.ollama_url for an Ollama, and returns an *ollama.Engine.
//
// Deprecated: Use [EngineConfig.Connect], and ask for the interfaces of package inference.
func (c EngineConfig) Open() (inference.Engine, error) {
	if c.Kind != EngineOllama || c.URL != "" {
		return c.Connect()
	}
	engine, err := ollama.New(ollama.Options{URL: c.OllamaURL, Threads: c.Threads})
	if err != nil {
		return nil, keyed("engine.ollama_url", err)
	}
	return engine, nil
}

// embedders returns the server that runs the embedding model: the one at engine.embedding_url, or else the engine.
// The result is nil if that server cannot embed.
func (c EngineConfig) embedders(engine inference.Engine) (inference.EmbedderSource, error) {
	if c.EmbeddingURL != "" && c.EmbeddingURL != cmp.Or(c.URL, c.OllamaURL) {
		// Any server takes a lone entry of engine.files for its own weights. That entry is the text model's, so the
		// embedding server must not be given it.
		files := c.Files
		if len(files) == 1 {
			files = nil
		}

		var err error
		if engine, err = c.connectTo("engine.embedding_url", c.EmbeddingURL, files); err != nil {
			return nil, err
		}
	}
	source, _ := engine.(inference.EmbedderSource)
	return source, nil
}

func (c EngineConfig) connectTo(key, url string, files []string) (inference.Engine, error) {
	options := engines.Options{URL: url, Files: files, Threads: c.Threads, KeepAlive: time.Duration(c.KeepAlive)}
	engine, err := engines.Open(options)
	if err != nil {
		return nil, keyed(key, err)
	}
	return engine, nil
}

func (c EngineConfig) loadBuiltin() (inference.Engine, error) {
	var files [][]byte
	for _, path := range c.Files {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, data)
	}
	if len(files) == 0 {
		files = append(files, builtin.ModelFile())
	}

	engine, err := builtin.New(files...)
	if err != nil {
		return nil, err
	}
	return engine, nil
}

// Allows reports whether engine.models lets the node use a model.
func (c EngineConfig) Allows(m inference.Model) bool {
	if len(c.Models) == 0 {
		return true
	}
	return slices.ContainsFunc(c.Models, func(name string) bool {
		return name == m.Digest || strings.EqualFold(strings.TrimSuffix(name, ":latest"), m.Name)
	})
}
