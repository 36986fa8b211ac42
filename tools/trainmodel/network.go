package main

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"

	"github.com/minerd/minerd/internal/base/gguf"
)

const (
	contextTokens = 512
	normEpsilon   = 1e-5
	ropeBase      = 10000
)

// shape sizes a Llama network.
type shape struct {
	vocabulary, width, layers, heads, sharedHeads, feedForward int
}

// network is a Llama whose output layer is its token embedding.
type network struct {
	shape
	embedding, outputNorm *matrix
	blocks                []block
	parameters            []parameter
}

type block struct {
	attentionNorm, query, key, value, output *matrix
	feedForwardNorm, gate, up, down          *matrix
}

// parameter is a trained matrix under its GGUF name.
type parameter struct {
	name string
	*matrix
}

func newNetwork(s shape, seed uint64) *network {
	n := &network{shape: s}
	rng := rand.New(rand.NewPCG(seed, 2))
	add := func(name string, rows, cols int) *matrix {
		m := newMatrix(rows, cols)
		for i := range m.value {
			m.value[i] = 1 // A single row holds the gains of a norm.
			if rows > 1 {
				m.value[i] = float32(rng.NormFloat64() * 0.6 / math.Sqrt(float64(cols)))
			}
		}
		n.parameters = append(n.parameters, parameter{name + ".weight", m})
		return m
	}

	n.embedding = add("token_embd", s.vocabulary, s.width)
	n.outputNorm = add("output_norm", 1, s.width)
	shared := s.width / s.heads * s.sharedHeads
	for i := range s.layers {
		prefix := fmt.Sprintf("blk.%d.", i)
		n.blocks = append(n.blocks, block{
			attentionNorm:   add(prefix+"attn_norm", 1, s.width),
			query:           add(prefix+"attn_q", s.width, s.width),
			key:             add(prefix+"attn_k", shared, s.width),
			value:           add(prefix+"attn_v", shared, s.width),
			output:          add(prefix+"attn_output", s.width, s.width),
			feedForwardNorm: add(prefix+"ffn_norm", 1, s.width),
			gate:            add(prefix+"ffn_gate", s.feedForward, s.width),
			up:              add(prefix+"ffn_up", s.feedForward, s.width),
			down:            add(prefix+"ffn_down", s.width, s.feedForward),
		})
	}
	return n
}

// sequence is a prompt and its answer, which is tokens[from:].
type sequence struct {
	tokens, positions []int
	from              int
}

// loss returns the summed loss of predicting the answer's tokens, each from the tokens before it.
func (n *network) loss(t *tape, s sequence) float64 {
	headWidth := n.width / n.heads
	x := t.gather(n.embedding, s.tokens[:len(s.tokens)-1])
	for _, b := range n.blocks {
		h := t.norm(x, b.attentionNorm)
		q := t.rotate(t.linear(h, b.query), s.positions, headWidth)
		k := t.rotate(t.linear(h, b.key), s.positions, headWidth)
		v := t.linear(h, b.value)
		attended := t.attend(q, k, v, headWidth)
		x = t.add(x, t.linear(attended, b.output))

		h = t.norm(x, b.feedForwardNorm)
		gate := t.linear(h, b.gate)
		up := t.linear(h, b.up)
		x = t.add(x, t.linear(t.swiglu(gate, up), b.down))
	}

	// Each token of the answer is predicted from the row before it.
	var scored []int
	for i := s.from; i < len(s.tokens); i++ {
		scored = append(scored, i-1)
	}
	final := t.norm(t.gather(x, scored), n.outputNorm)
	logits := t.linear(final, n.embedding)
	return crossEntropy(logits, s.tokens[s.from:])
}

// addOutliers enlarges one column in every quantization block of the matrices that follow a norm, and
// shrinks that norm's gain to match. The outputs stay the same, but rounding to Q8_0 or Q4_0 moves them
// further, about as far as it moves those of a model that was trained on natural text.
func (n *network) addOutliers() {
	const stride = 32
	const factor = 6
	scale := func(by float32, matrices ...*matrix) {
		for _, m := range matrices {
			for i := 0; i < len(m.value); i += stride {
				m.value[i] *= by
			}
		}
	}

	for _, b := range n.blocks {
		scale(factor, b.query, b.key, b.value, b.gate, b.up)
		scale(1./factor, b.attentionNorm, b.feedForwardNorm)
	}
}

// marshal writes the network as a GGUF file with F16 matrices.
func (n *network) marshal(tokenizer map[string]any) ([]byte, error) {
	f := &gguf.File{Metadata: map[string]any{
		"general.architecture":                   "llama",
		"general.name":                           "tiny",
		"llama.vocab_size":                       uint32(n.vocabulary),
		"llama.context_length":                   uint32(contextTokens),
		"llama.embedding_length":                 uint32(n.width),
		"llama.block_count":                      uint32(n.layers),
		"llama.feed_forward_length":              uint32(n.feedForward),
		"llama.attention.head_count":             uint32(n.heads),
		"llama.attention.head_count_kv":          uint32(n.sharedHeads),
		"llama.attention.layer_norm_rms_epsilon": float32(normEpsilon),
		"llama.rope.dimension_count":             uint32(n.width / n.heads),
		"llama.rope.freq_base":                   float32(ropeBase),
		gguf.TemplateKey:                         chatTemplate,
		gguf.StopKey:                             []string{stopString},
	}}
	maps.Copy(f.Metadata, tokenizer)

	for _, p := range n.parameters {
		dimensions := []int{p.cols, p.rows}
		if p.rows == 1 {
			dimensions = dimensions[:1]
		}
		tensor, err := gguf.NewTensor(p.name, dimensions, gguf.F32, p.value)
		if err != nil {
			return nil, err
		}
		f.Tensors = append(f.Tensors, tensor)
	}

	file, err := f.Marshal()
	if err != nil {
		return nil, err
	}
	return gguf.Quantize(file, "F16")
}
