package httpapi

import (
	"context"
	"fmt"

	"github.com/minerd/minerd/inference"
)

// ModelCard is an entry of OpenAI's list of models, with what vLLM and llama-server add to it.
type ModelCard struct {
	ID string `json:"id"`
	// Owner is how a server signs the list, which tells the kinds of server apart.
	Owner string `json:"owned_by"`
	// Root is where the weights were loaded from. Parent is set for an adapter.
	Root   string `json:"root"`
	Parent string `json:"parent"`
	// Context is the longest sequence that the server takes, in tokens.
	Context int `json:"max_model_len"`
	Meta    struct {
		// Size is that of the loaded tensors, in bytes.
		Size uint64 `json:"size"`
	} `json:"meta"`
}

// ModelCards lists the server's models.
func (c *Client) ModelCards(ctx context.Context) ([]ModelCard, error) {
	var reply struct {
		Data []ModelCard `json:"data"`
	}
	err := c.Get(ctx, "/v1/models", &reply)
	return reply.Data, err
}

// Embed returns the vector of one text. It wraps [inference.ErrInput] if the text is too long.
func (c *Client) Embed(ctx context.Context, model, text string) ([]float32, error) {
	var reply struct {
		Data []struct {
			Embedding []float32 `json:"embedding"`
		} `json:"data"`
	}
	if err := c.Post(ctx, "/v1/embeddings", map[string]any{"model": model, "input": text}, &reply); err != nil {
		return nil, err
	}
	if len(reply.Data) != 1 {
		return nil, fmt.Errorf("%w: %d embeddings for one text", inference.ErrUnusable, len(reply.Data))
	}
	return reply.Data[0].Embedding, nil
}
