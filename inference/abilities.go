package inference

import "context"

// This file has what only some engines can do. An engine that stands for whichever server is at a URL
// has the methods of every server, and wraps [errors.ErrUnsupported] for those that its own lacks.

// Server is an Engine that runs in another process.
type Server interface {
	// URL is the server's address, without any password.
	URL() string
	// Product is the server's name for people, such as "Ollama".
	Product() string
}

// Fixed is an Engine whose models never change, so that a new network on it may as well admit them all.
type Fixed interface {
	// FixedModels does nothing.
	FixedModels()
}

// Describer is an Engine that knows more of a model than [Engine.Models] lists.
type Describer interface {
	// Describe finds a model by name, and adds its chat format and its special tokens.
	Describe(ctx context.Context, name string) (Model, error)
}

// EmbedderSource is an Engine that can also run embedding models.
type EmbedderSource interface {
	// Embedder wraps [ErrNoModel] if the engine has no embedding model by this name.
	Embedder(ctx context.Context, name string) (Embedder, error)
}

// FileSource is an Engine that knows where it keeps its weights.
type FileSource interface {
	// Files returns the GGUF files of the model with a digest, first shard first. The paths are the
	// engine's, so they may mean nothing on this machine.
	Files(ctx context.Context, model string) ([]string, error)
}

// CPUReporter is an Engine that knows which of its models have not fitted on a GPU.
type CPUReporter interface {
	// OnCPU names the loaded models that do not lie wholly in GPU memory.
	OnCPU(ctx context.Context) ([]string, error)
}

// Puller is an Engine that downloads models. It is for an operator's own commands: no task can reach it.
type Puller interface {
	// Pull downloads a model. One that is interrupted goes on from where it was at the next try.
	Pull(ctx context.Context, name string, o PullOptions) error
}

// PullOptions shape a pull.
type PullOptions struct {
	// Insecure allows a registry without TLS.
	Insecure bool
	// OnProgress may be nil.
	OnProgress func(Progress)
}

// Progress is how far a pull has come. Done and Total count the bytes of all the files seen so far.
type Progress struct {
	Status string `json:"status"`
	Done   int64  `json:"done"`
	Total  int64  `json:"total"`
}
