package api

import (
	"strconv"

	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
)

// kHeader sets the number of miners, for an application that can add a header but not a field.
const kHeader = "Minerd-K"

// neutralParameters are the parameters that minerd does not support, at the values that it can accept all the same.
var neutralParameters = neutralValues{
	"n":                   {"1"},
	"best_of":             {"1"},
	"frequency_penalty":   {"0"},
	"presence_penalty":    {"0"},
	"logit_bias":          {"{}"},
	"logprobs":            {"false"},
	"top_logprobs":        {"0"},
	"echo":                {"false"},
	"suffix":              {`""`},
	"store":               {"false"},
	"metadata":            {"{}"},
	"tools":               {"[]"},
	"tool_choice":         {`"none"`, `"auto"`},
	"parallel_tool_calls": {"true", "false"},
	"functions":           {"[]"},
	"function_call":       {`"none"`, `"auto"`},
	"modalities":          {`["text"]`},
	"service_tier":        {`"auto"`, `"default"`},
	"reasoning_effort":    {`"none"`},
	"verbosity":           {`"medium"`},
}

// completion is a request on either of OpenAI's routes that run a task.
type completion struct {
	order coordinator.Order
	// chat is set for /v1/chat/completions.
	chat bool
	// usage is set if a stream is to end with the counts of tokens.
	usage bool
}

// parseCompletion fills in an order from a request's body and from k, which is the value of the request's kHeader.
func parseCompletion(data []byte, k string, isChat bool, order coordinator.Order) (*completion, *problem) {
	c := &completion{order: order, chat: isChat}
	request := parseObject(data)

	request.take("model", "a string", &c.order.Model)
	request.take("stream", "true or false", &c.order.Stream)
	c.order.Stop = request.takeStrings("stop")
	readSampling(request, &c.order.Sampling)
	readK(request, k, &c.order.K)

	if raw := request.takeRaw("stream_options"); raw != nil {
		options := request.object("stream_options", raw)
		options.take("include_usage", "true or false", &c.usage)
		options.finish(neutralValues{"include_obfuscation": {"false"}})
	}

	// These parameters only label a request, and nothing is kept of them.
	for _, label := range []string{"user", "safety_identifier", "prompt_cache_key"} {
		request.take(label, "a string", new(string))
	}

	if isChat {
		c.order.Messages = readMessages(request)
		c.order.Schema = readResponseFormat(request)
	} else {
		c.order.Prompt = readPrompt(request)
	}

	request.finish(neutralParameters)
	return c, request.refusal.problem
}

func readSampling(request jsonObject, sampling *task.Sampling) {
	// The longest answer has two names, which must agree if both are given.
	request.takePositive("max_tokens", &sampling.MaxTokens)
	maxTokens := sampling.MaxTokens
	request.takePositive("max_completion_tokens", &sampling.MaxTokens)
	if maxTokens != 0 && maxTokens != sampling.MaxTokens {
		request.refuse("max_completion_tokens", "invalid_value", "differs from max_tokens; give one of them")
	}

	sampling.TopP = 1
	request.take("temperature", "a number", &sampling.Temperature)
	request.take("top_p", "a number", &sampling.TopP)
	request.take("top_k", "a whole number", &sampling.TopK)
	request.take("min_p", "a number", &sampling.MinP)
}

// readK reads the number of miners from the field k and from the value of kHeader.
func readK(request jsonObject, header string, k *int) {
	request.takePositive("k", k)
	if header == "" {
		return
	}

	fromHeader, err := strconv.Atoi(header)
	conflicts := *k != 0 && *k != fromHeader
	if err != nil || fromHeader < 1 || conflicts {
		request.refuse(kHeader, "invalid_value",
			"must be a whole number from 1, and the same as the field k if both are given")
	}
	*k = fromHeader
}

func readPrompt(request jsonObject) string {
	prompts := request.takeStrings("prompt")
	if len(prompts) != 1 {
		request.refuse("prompt", "invalid_value", "must be one string; send a request for each prompt")
		return ""
	}
	return prompts[0]
}
