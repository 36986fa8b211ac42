package llama

import (
	"fmt"
	"runtime"
	"unsafe"

	"github.com/minerd/minerd/inference"
)

const (
	// MaxBatch is the most tokens that one Read takes.
	MaxBatch = 512
	// MaxOutputs is the most positions whose logits exist at once: 64 MiB for a vocabulary of 262,144 tokens.
	MaxOutputs = 64
)

// Context is a sequence that a model is reading. The caller must Close it.
type Context struct {
	library *Library
	handle  uintptr
	tokens  int // in the vocabulary
}

// NewContext makes room for a sequence of so many tokens.
func (m *Model) NewContext(size, threads int) (*Context, error) {
	l := m.library
	params := l.contextDefaults().params
	params.size = uint32(size)
	params.batch = uint32(min(size, MaxBatch))
	params.physicalBatch = params.batch
	params.maxOutputs = uint32(min(size, MaxOutputs))
	params.threads = int32(threads)
	params.batchThreads = int32(threads)
	params.fullWindow = false

	l.log.take()
	handle := l.newContext(m.handle, params)
	if handle == 0 {
		return nil, l.log.failure(ErrWeights)
	}

	// A model that remembers nothing between batches is an embedding model, whose logits are all zero.
	if l.memory(handle) == 0 {
		l.freeContext(handle)
		return nil, fmt.Errorf("%w: this model does not predict tokens", inference.ErrInput)
	}
	return &Context{library: l, handle: handle, tokens: int(l.vocabularySize(m.vocabulary))}, nil
}

// Close frees the context.
func (c *Context) Close() { c.library.freeContext(c.handle) }

// Read adds tokens to the sequence, and returns the logits that follow each of the last few. Those lie in
// the library's memory, and are good until the next call.
func (c *Context) Read(tokens []inference.TokenID, outputs int) ([][]float32, error) {
	if len(tokens) == 0 || len(tokens) > MaxBatch || outputs > min(len(tokens), MaxOutputs) {
		return nil, fmt.Errorf("%w: a batch of %d tokens with %d outputs", inference.ErrInput, len(tokens), outputs)
	}
	l := c.library
	var pinner runtime.Pinner
	defer pinner.Unpin()

	first := len(tokens) - outputs
	wanted := make([]byte, len(tokens))
	for i := first; i < len(tokens); i++ {
		wanted[i] = 1
	}

	l.log.take()
	input := batch{count: int32(len(tokens)), tokens: pin(&pinner, tokens), outputs: pin(&pinner, wanted)}
	if l.decode(c.handle, input) != 0 {
		return nil, l.log.failure(inference.ErrUnusable)
	}

	rows := make([][]float32, outputs)
	for i := range rows {
		row := l.logitsAt(c.handle, int32(first+i))
		if row == nil {
			return nil, l.log.failure(inference.ErrUnusable)
		}
		rows[i] = unsafe.Slice(row, c.tokens)
	}
	return rows, nil
}
