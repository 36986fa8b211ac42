package builtin

import "math"

// sequence is the state of one text: its tokens, their keys and values, and room for a forward pass.
// Every token takes the same path through the same arithmetic, so reuse never changes a result.
type sequence struct {
	model  *model
	tokens []int
	// keys and values hold a vector for each token, in one list for each layer and shared head.
	keys, values [][]float32
	// turns holds a cosine and a sine for each rotated pair, at every position reached so far.
	turns []float32

	x, normed, query, key, value, mixed, change, gate, up, scores, logits []float32
}

func newSequence(m *model) *sequence {
	vector := func(n int) []float32 { return make([]float32, n) }
	lists := len(m.blocks) * m.sharedHeads
	shared := m.sharedHeads * m.headWidth
	return &sequence{
		model: m, keys: make([][]float32, lists), values: make([][]float32, lists),
		x: vector(m.width), normed: vector(m.width), mixed: vector(m.width), change: vector(m.width),
		query: vector(m.width), key: vector(shared), value: vector(shared),
		gate: vector(m.feedForward), up: vector(m.feedForward), logits: vector(m.vocabulary.Len()),
	}
}

// rewind keeps the longest start that the sequence shares with tokens, and returns its length.
func (s *sequence) rewind(tokens []int) int {
	n := 0
	for n < min(len(tokens), len(s.tokens)) && tokens[n] == s.tokens[n] {
		n++
	}
	s.tokens = s.tokens[:n]
	s.scores = s.scores[:n]
	for i := range s.keys {
		s.keys[i] = s.keys[i][:n*s.model.headWidth]
		s.values[i] = s.values[i][:n*s.model.headWidth]
	}
	return n
}

// read appends a token and runs it through every layer.
func (s *sequence) read(token int) {
	m := s.model
	turns := s.turnsAt(len(s.tokens))
	s.tokens = append(s.tokens, token)
	s.scores = append(s.scores, 0)
	copy(s.x, m.embedding[token*m.width:])
	for layer := range m.blocks {
		b := &m.blocks[layer]
		normalize(s.normed, s.x, b.attentionNorm, m.epsilon)
		multiply(s.query, b.query, s.normed)
		multiply(s.key, b.key, s.normed)
		multiply(s.value, b.value, s.normed)
		rotate(s.query, turns, m.headWidth)
		rotate(s.key, turns, m.headWidth)
		s.attend(layer)
		multiply(s.change, b.output, s.mixed)
		add(s.x, s.change)

		normalize(s.normed, s.x, b.feedForwardNorm, m.epsilon)
		multiply(s.gate, b.gate, s.normed)
		multiply(s.up, b.up, s.normed)
		swiglu(s.up, s.gate)
		multiply(s.change, b.down, s.up)
		add(s.x, s.change)
	}
}

// attend stores the newest key and value, and mixes all values so far for each query head.
func (s *sequence) attend(layer int) {
	m := s.model
	head := func(vector []float32, i int) []float32 { return vector[i*m.headWidth:][:m.headWidth] }
	scale := float32(1 / math.Sqrt(float64(m.headWidth)))
	group := m.heads / m.sharedHeads
	for shared := range m.sharedHeads {
		list := layer*m.sharedHeads + shared
		s.keys[list] = append(s.keys[list], head(s.key, shared)...)
		s.values[list] = append(s.values[list], head(s.value, shared)...)
		for h := shared * group; h < (shared+1)*group; h++ {
			multiply(s.scores, s.keys[list], head(s.query, h))
			softmax(s.scores, scale)
			mix(head(s.mixed, h), s.values[list], s.scores)
		}
	}
}

// predict returns the logits that follow the token just read. The next call overwrites them.
func (s *sequence) predict() []float32 {
	normalize(s.normed, s.x, s.model.outputNorm, s.model.epsilon)
	multiply(s.logits, s.model.output, s.normed)
	return s.logits
}

func (s *sequence) turnsAt(position int) []float32 {
	m := s.model
	if len(s.turns) == position*m.rotated {
		for i := 0; i < m.rotated; i += 2 {
			sin, cos := math.Sincos(float64(position) * math.Pow(float64(m.ropeBase), -float64(i)/float64(m.rotated)))
			s.turns = append(s.turns, float32(cos), float32(sin))
		}
	}
	return s.turns[position*m.rotated:][:m.rotated]
}
