package api

import (
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// openAIRequest lists, for the OpenAPI document, the parameters that have an effect. No request is decoded into this
// type; parseCompletion reads the parameters one by one.
type openAIRequest struct {
	_                   struct{}       `additionalProperties:"true"`
	Model               string         `json:"model,omitempty" doc:"A name or weights digest. Optional if the network has one model."`
	Messages            []any          `json:"messages,omitempty" doc:"For chat: system, developer, user and assistant messages, with text content."`
	Prompt              any            `json:"prompt,omitempty" doc:"For completions: one string, sent without the chat template."`
	K                   int            `json:"k,omitempty" minimum:"1" doc:"How many miners run it. By default 3, or as many as there are."`
	Stream              bool           `json:"stream,omitempty"`
	StreamOptions       map[string]any `json:"stream_options,omitempty"`
	MaxTokens           int            `json:"max_tokens,omitempty" minimum:"1" doc:"By default 1024."`
	MaxCompletionTokens int            `json:"max_completion_tokens,omitempty" minimum:"1"`
	Temperature         float64        `json:"temperature,omitempty" doc:"By default 0."`
	TopP                float64        `json:"top_p,omitempty"`
	TopK                int            `json:"top_k,omitempty"`
	MinP                float64        `json:"min_p,omitempty"`
	Stop                any            `json:"stop,omitempty" doc:"A string or a list of strings."`
	ResponseFormat      map[string]any `json:"response_format,omitempty" doc:"For chat: text, json_object or json_schema."`
}

// openAIAnswer is a whole answer or a chunk of one, on either route.
type openAIAnswer struct {
	ID      string         `json:"id"`
	Object  string         `json:"object"`
	Created int64          `json:"created"`
	Model   string         `json:"model"`
	Choices []openAIChoice `json:"choices"`
	Usage   *openAIUsage   `json:"usage,omitempty"`
	Proof   *verification  `json:"minerd,omitempty" doc:"In a stream, from the chunk with the finish_reason on."`
}

type openAIChoice struct {
	Index    int               `json:"index"`
	Message  *openAIMessage    `json:"message,omitempty"`
	Delta    *openAIMessage    `json:"delta,omitempty"`
	Text     *string           `json:"text,omitempty"`
	Logprobs any               `json:"logprobs" doc:"Always null."`
	Finish   *inference.Finish `json:"finish_reason"`
}

type openAIMessage struct {
	Role    string `json:"role,omitempty"`
	Content string `json:"content"`
}

type openAIUsage struct {
	Prompt     int `json:"prompt_tokens"`
	Completion int `json:"completion_tokens"`
	Total      int `json:"total_tokens"`
}

// verification is what minerd adds to an answer, and to the error that takes the place of one.
type verification struct {
	TaskID   string        `json:"task_id"`
	Verdict  task.Verdict  `json:"verdict" enum:"pass,fail,inconclusive"`
	K        int           `json:"k"`
	Receipts string        `json:"receipts,omitempty" doc:"The path of the task's verdicts and receipts."`
	Case     string        `json:"case,omitempty" doc:"The CID of all the task's evidence."`
	Cost     ledger.Amount `json:"cost,omitempty" doc:"What the task took from the key's balance."`
}

type openAIModel struct {
	ID      string `json:"id"`
	Object  string `json:"object"`
	Created int64  `json:"created" doc:"Always 0: the network keeps no such date."`
	OwnedBy string `json:"owned_by"`
	Digest  string `json:"digest"`
	Context int    `json:"context_length"`
	Miners  int    `json:"miners" doc:"How many that serve it are online."`
	Judge   bool   `json:"judge" doc:"Whether it can be a verifier_model."`
}

type openAIModels struct {
	Object string        `json:"object"`
	Data   []openAIModel `json:"data"`
}
