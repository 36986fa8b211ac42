package format

import (
	"cmp"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/minerd/minerd/gpu/telemetry"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// KindBundle is the [Tree.Kind] of a Bundle.
const KindBundle = "bundle"

// Bundle is one miner's answer to one task. It holds the output but not the prompt.
type Bundle struct {
	Run
	Output string `json:"output"`
	Trace  Trace  `json:"trace"`
}

// Run says what was run, on what, and how it went.
type Run struct {
	Network string `json:"network"`
	task.Ref
	Miner string `json:"miner"`
	// Input, Model, Context, Sampling and Seed repeat the task's header.
	Input    task.Hash     `json:"input"`
	Model    string        `json:"model"`
	Context  int           `json:"context"`
	Sampling task.Sampling `json:"sampling"`
	Seed     int32         `json:"seed"`

	Engine string `json:"engine"`
	// HidesControls says that the engine gives control tokens no text.
	HidesControls bool               `json:"hides_controls,omitempty"`
	Finish        inference.Finish   `json:"finish"`
	PromptTokens  int                `json:"prompt_tokens"`
	CachedTokens  int                `json:"cached_tokens"`
	OutputTokens  int                `json:"output_tokens"`
	StartedAt     int64              `json:"started_at"`
	DurationMS    int64              `json:"duration_ms"`
	GPU           []telemetry.Sample `json:"gpu,omitempty"`
	// Salt keeps the CID and the commitment from being guessed.
	Salt task.Hash `json:"salt"`
}

// NewBundle completes a run with an engine's result.
// If the result cannot serve as evidence, the error wraps [inference.ErrUnusable].
func NewBundle(run Run, result *inference.Result) (*Bundle, error) {
	trace, err := newTrace(result.Tokens)
	if err != nil {
		return nil, err
	}

	run.Engine = result.Engine
	run.Finish = result.Finish
	run.HidesControls = result.HidesControls
	run.PromptTokens = result.PromptTokens
	run.CachedTokens = result.CachedTokens
	run.OutputTokens = result.OutputTokens

	b := &Bundle{Run: run, Output: result.Text, Trace: trace}
	if err := b.validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", inference.ErrUnusable, err)
	}
	return b, nil
}

// bundleRoot is the root block of a bundle's tree.
type bundleRoot struct {
	head
	Run
	Output blob `json:"output"`
	Trace  blob `json:"trace"`
}

// Encode returns the bundle as a tree.
func (b *Bundle) Encode() (*Tree, error) {
	if err := b.validate(); err != nil {
		return nil, err
	}

	var tree builder
	root := bundleRoot{
		head:   head{Version, KindBundle},
		Run:    b.Run,
		Output: tree.blob([]byte(b.Output)),
		Trace:  tree.blob(b.Trace.encode()),
	}
	return tree.finish(root)
}

// Bundle decodes and validates a tree that holds one.
func (t *Tree) Bundle() (*Bundle, error) {
	var root bundleRoot
	if err := t.decodeRoot(KindBundle, &root); err != nil {
		return nil, err
	}

	output, err := t.read("output bytes", root.Output, limits.OutputBytes)
	if err != nil {
		return nil, err
	}
	encoded, err := t.read("trace bytes", root.Trace, 40*limits.OutputTokens)
	if err != nil {
		return nil, err
	}
	trace, err := decodeTrace(encoded)
	if err != nil {
		return nil, err
	}

	b := &Bundle{Run: root.Run, Output: string(output), Trace: trace}
	if err := b.validate(); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Bundle) validate() error {
	switch {
	case !utf8.ValidString(b.Output):
		return errors.New("the output is not UTF-8")
	case b.Finish != inference.FinishStop && b.Finish != inference.FinishLength:
		return fmt.Errorf("%.20q is not a way to finish", b.Finish)
	case b.PromptTokens < 0 || b.CachedTokens < 0 || b.OutputTokens < 0 || b.DurationMS < 0:
		return errors.New("a count is negative")
	}

	return cmp.Or(
		task.CheckLabel("engine", b.Engine),
		limits.Check("output bytes", len(b.Output), limits.OutputBytes),
		limits.Check("prompt tokens", b.PromptTokens, limits.ContextTokens),
		limits.Check("output tokens", b.OutputTokens, limits.ContextTokens),
		limits.Check("GPU samples", len(b.GPU), limits.GPUSamples),
		b.Trace.fits(b.Output),
	)
}
