// Package inference defines what minerd needs from a language model engine: text with
// log-probabilities, token IDs and their scores, and embeddings.
//
// Every engine implements [Engine]. All else is optional, and has a small interface of its own, so
// callers ask what an engine can do and never which kind it is. The packages ollama, llamaserver, vllm
// and builtin are the engines, and package engines recognises a server from its URL.
package inference

import (
	"context"
	"errors"
)

// Errors that an Engine wraps, so that callers can tell a bad task from a bad engine.
var (
	// ErrInput means that the request can never succeed, such as a prompt longer than the context.
	ErrInput = errors.New("the engine refused the input")
	// ErrNoModel means that the engine holds no model with the requested digest.
	ErrNoModel = errors.New("the engine does not hold this model")
	// ErrResources means that the engine is out of memory or overloaded.
	ErrResources = errors.New("the engine is out of resources")
	// ErrUnusable means that the engine answered in a way that cannot be checked.
	ErrUnusable = errors.New("the engine's answer cannot be checked")
)

// Engine generates text. Implementations are safe for concurrent use.
type Engine interface {
	// Models lists the text models that the engine can run now.
	Models(ctx context.Context) ([]Model, error)
	// Generate continues a raw prompt. It never shortens the prompt to make it fit.
	Generate(ctx context.Context, req Request) (*Result, error)
}

// Holder is an Engine that can be reserved for a series of requests to one model, so that other
// callers do not evict its prompt cache between them.
type Holder interface {
	// Hold calls fn with an engine that serves only fn. If Hold fails, fn's results must be discarded.
	Hold(ctx context.Context, model string, fn func(Engine) error) error
}

// Model describes a set of weights that an engine holds.
type Model struct {
	// Name is the engine's local label. It says nothing about the weights.
	Name string
	// Digest is "sha256:" and the hex SHA-256 of the weights file. For weights in several files it is
	// the SHA-256 of the files' own digests, sorted, each followed by a line break.
	Digest string
	// Family names the kind of engine that runs the weights, such as "ollama". It may be empty.
	Family string
	// Context is the longest sequence that the model was trained on, in tokens.
	Context int
	// Template is the chat template, in Ollama's Go syntax or in Jinja, without a leading BOS token.
	// It is empty for a model that only continues text.
	Template string
	// BOS is what a Jinja template must write for bos_token. It is empty where the engine adds that token itself.
	BOS string
	// Renderer names one of Ollama's built-in chat formats, which then takes the place of Template.
	Renderer string
	// System is the system message that applies when a chat has none.
	System string
	// Stop lists the strings that end a chat turn.
	Stop []string
	// EndTokens lists the texts under which the engine reports end-of-sequence tokens.
	EndTokens []string
	// ControlTokens lists texts that the tokenizer reads as instructions and not as words.
	ControlTokens []string
}

// Request is one generation. Every sampling parameter is explicit: there are no engine defaults.
type Request struct {
	// Model is a Model.Digest.
	Model string
	// Context is the context size in tokens. Changing it between requests may reload the model.
	Context int
	// Prompt is raw text. No template is applied; special-token text is read as special tokens.
	Prompt string
	// MaxTokens is at least 1.
	MaxTokens int
	// Temperature 0 always takes the likeliest token.
	Temperature float64
	// TopK 0, TopP 1 and MinP 0 leave the distribution whole.
	TopK int
	TopP float64
	MinP float64
	// Seed is in 1..2^31-1.
	Seed int32
	// Stop ends the answer before the first occurrence of any of these strings.
	Stop []string
	// Schema, if not empty, is a JSON Schema that the answer must follow. An engine that cannot
	// enforce one returns ErrInput.
	Schema string
	// Alternatives is how many of the likeliest tokens to report at each position, 1 to 20.
	Alternatives int
	// OnText, if set, receives the answer piece by piece, in whole characters.
	OnText func(string)
}

// Finish says why an answer ended.
type Finish string

// The reasons for an answer to end.
const (
	// FinishStop is an end-of-sequence token or a stop string.
	FinishStop Finish = "stop"
	// FinishLength is MaxTokens or the end of the context.
	FinishLength Finish = "length"
)

// Result is a finished generation.
type Result struct {
	// Text is valid UTF-8.
	Text string
	// Tokens are in ascending order and never overlap. They need not cover Text: a token that is
	// part of a character, or that a stop string cut, has no entry, nor has the end of sequence.
	Tokens []Token
	// IDs are the tokens that were sampled for Text, or nil if the engine cannot name them all. They
	// leave out the end of sequence. Their bytes may go on into a stop string or an unfinished character.
	IDs    []TokenID
	Finish Finish
	// PromptTokens counts the whole prompt with its BOS token, cached or not.
	PromptTokens int
	// CachedTokens is the part of PromptTokens that came from the cache, or 0 if the engine does not say.
	CachedTokens int
	// OutputTokens counts every sampled token, the end of sequence included.
	OutputTokens int
	// Engine names the engine and its version, such as "ollama/0.17.4".
	Engine string
	// HidesControls says that the engine gives control tokens no text, in Text or among the alternatives.
	HidesControls bool
}

// Token is one position of an answer. Log-probabilities are natural logarithms over the whole
// vocabulary, taken before temperature and truncation.
type Token struct {
	// Offset and Length place the token in Result.Text, in bytes.
	Offset, Length int
	Logprob        float64
	// Top lists the likeliest tokens, best first. Those that are not whole characters are left out.
	Top []Alternative
}

// Alternative is a token that the model could have chosen.
type Alternative struct {
	Text    string
	Logprob float64
}
