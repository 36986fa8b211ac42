package validation

import "cmp"

const (
	// UnmeasuredDistance is the default cosine distance for an embedder that has no measured one. It is strict,
	// so it errs towards failing a candidate.
	UnmeasuredDistance = 0.25

	// miniLMDistance is what tools/benchembed picks for all-MiniLM-L6-v2. It admits right answers in other words and
	// refuses those on another topic. No distance tells a fluent wrong answer from a right one.
	miniLMDistance = 0.6
)

// DefaultDistance returns the default of both PoI thresholds under an embedder such as "all-minilm@0123456789ab".
//
// It goes by the name without the digest, since each conversion of a model has another digest. The lexical embedder
// keeps the strict default: a distance at which it admits paraphrases admits half of the off-topic answers too.
func DefaultDistance(embedder string) float64 {
	if meansEmbedder("all-minilm", embedder) {
		return miniLMDistance
	}
	return UnmeasuredDistance
}

// useEmbedder fills in the embedder and the thresholds that the client left out. A job is stored and attested with
// these values, so a later change of the defaults changes neither its decision nor its audit.
func (p *PoIPolicy) useEmbedder(embedder string) {
	p.EmbeddingModel = embedder
	p.DispersionThreshold = cmp.Or(p.DispersionThreshold, new(DefaultDistance(embedder)))
	p.CandidateThreshold = cmp.Or(p.CandidateThreshold, p.DispersionThreshold)
}
