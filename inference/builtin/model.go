package builtin

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/modelinfo"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/gguf/spm"
	"github.com/minerd/minerd/internal/base/limits"
)

// model is a Llama with its weights decoded to float32. Matrices are in row order, one row for each output.
type model struct {
	info       inference.Model
	vocabulary *spm.Vocabulary
	pieces     *inference.Vocabulary

	width, feedForward            int
	heads, sharedHeads, headWidth int // sharedHeads counts the heads of keys and values
	rotated                       int // how many values of each head carry the position
	epsilon, ropeBase             float32

	embedding, outputNorm, output []float32
	blocks                        []block

	// idle is the prompt cache: the sequence of the last request to end, unless another has taken it.
	idle atomic.Pointer[sequence]
}

type block struct {
	attentionNorm, query, key, value, output []float32
	feedForwardNorm, gate, up, down          []float32
}

func loadModel(file []byte) (*model, error) {
	f, err := gguf.Parse(file)
	if err != nil {
		return nil, err
	}
	if arch := gguf.GetOr(f, "general.architecture", ""); arch != "llama" {
		return nil, fmt.Errorf(`the architecture is %.64q; the built-in engine runs only "llama", so use Ollama`, arch)
	}
	if scaling := gguf.GetOr(f, "llama.rope.scaling.type", "none"); scaling != "none" {
		return nil, fmt.Errorf("the built-in engine lacks %.64q RoPE scaling, so use Ollama", scaling)
	}
	m := &model{}
	l := newLoader(f)
	if m.vocabulary, err = spm.Load(f); err != nil {
		return nil, err
	}
	if m.pieces, err = modelinfo.Metadata(f.Metadata).Tokenizer().Vocabulary(); err != nil {
		return nil, err
	}
	m.info = inference.Model{
		Name:      gguf.GetOr(f, "general.name", "unnamed"),
		Digest:    fmt.Sprintf("sha256:%x", sha256.Sum256(file)),
		Family:    Family,
		Context:   l.size("context_length", 0),
		Template:  gguf.GetOr(f, gguf.TemplateKey, ""),
		Stop:      gguf.GetOr[[]string](f, gguf.StopKey, nil),
		EndTokens: []string{m.vocabulary.Text(m.vocabulary.EOS)},
	}
	if err := m.readSizes(l); err != nil {
		return nil, err
	}
	if err := m.readWeights(l); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *model) readSizes(l *loader) error {
	m.width = l.size("embedding_length", 0)
	m.feedForward = l.size("feed_forward_length", 0)
	m.heads = l.size("attention.head_count", 0)
	m.sharedHeads = l.size("attention.head_count_kv", m.heads)
	m.headWidth = m.width / m.heads
	m.rotated = l.size("rope.dimension_count", m.headWidth)
	m.ropeBase = gguf.GetOr[float32](l.file, "llama.rope.freq_base", 10000)
	var err error
	if m.epsilon, err = gguf.Get[float32](l.file, "llama.attention.layer_norm_rms_epsilon"); err != nil || l.err != nil {
		return cmp.Or(l.err, err)
	}
	if m.width%m.heads != 0 || m.heads%m.sharedHeads != 0 || m.rotated%2 != 0 || m.rotated > m.headWidth {
		return fmt.Errorf("a width of %d does not fit %d heads, %d key heads and %d rotary dimensions",
			m.width, m.heads, m.sharedHeads, m.rotated)
	}
	return nil
}

func (m *model) readWeights(l *loader) error {
	m.embedding = l.weights("token_embd", m.width, m.vocabulary.Len())
	m.outputNorm = l.weights("output_norm", m.width)
	m.output = m.embedding
	if _, separate := l.unused["output.weight"]; separate {
		m.output = l.weights("output", m.width, m.vocabulary.Len())
	}
	shared := m.sharedHeads * m.headWidth
	for i, layers := 0, l.size("block_count", 0); i < layers && l.err == nil; i++ {
		prefix := fmt.Sprintf("blk.%d.", i)
		m.blocks = append(m.blocks, block{
			attentionNorm:   l.weights(prefix+"attn_norm", m.width),
			query:           l.weights(prefix+"attn_q", m.width, m.width),
			key:             l.weights(prefix+"attn_k", m.width, shared),
			value:           l.weights(prefix+"attn_v", m.width, shared),
			output:          l.weights(prefix+"attn_output", m.width, m.width),
			feedForwardNorm: l.weights(prefix+"ffn_norm", m.width),
			gate:            l.weights(prefix+"ffn_gate", m.width, m.feedForward),
			up:              l.weights(prefix+"ffn_up", m.width, m.feedForward),
			down:            l.weights(prefix+"ffn_down", m.feedForward, m.width),
		})
	}
	// Ignoring a bias or a frequency table would give wrong numbers without a sign of it.
	for _, t := range l.file.Tensors {
		if _, ok := l.unused[t.Name]; ok {
			l.fail("the built-in engine cannot use the tensor %.64q, so use Ollama", t.Name)
		}
	}
	return l.err
}

// loader takes sizes and weights from a file, and keeps the first error.
type loader struct {
	file   *gguf.File
	unused map[string]gguf.Tensor
	err    error
}

func newLoader(f *gguf.File) *loader {
	l := &loader{file: f, unused: map[string]gguf.Tensor{}}
	for _, t := range f.Tensors {
		l.unused[t.Name] = t
	}
	return l
}

func (l *loader) fail(format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf(format, args...)
	}
}

// size returns a positive number, even after an error. A fallback of 0 makes the key required.
func (l *loader) size(key string, fallback int) int {
	n := gguf.GetOr(l.file, "llama."+key, uint32(fallback))
	if n < 1 || n > limits.ContextTokens { // The context is the largest of a model's sizes.
		l.fail("the metadata needs llama.%s, a uint32 from 1 to %d", key, limits.ContextTokens)
		return 1
	}
	return int(n)
}

func (l *loader) weights(name string, shape ...int) []float32 {
	name += ".weight"
	t := l.unused[name]
	if !slices.Equal(t.Shape, shape) {
		l.fail("the model needs a tensor %s of shape %v, but has %v", name, shape, t.Shape)
		return nil
	}
	delete(l.unused, name)
	return t.Floats()
}
