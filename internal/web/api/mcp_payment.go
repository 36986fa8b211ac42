package api

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/minerd/minerd/internal/chain/x402"
)

// keyMeta is the member of a result's _meta that holds the key which its payment has opened.
const keyMeta = "minerd/key"

// purse carries x402 between one tool call and the requests that it makes.
type purse struct {
	payment             string
	key                 string
	challenge, response json.RawMessage
}

type purseOfCall struct{}

func newPurse(ctx context.Context, meta mcp.Meta) (context.Context, *purse) {
	p := new(purse)
	if payment := meta[x402.PaymentMeta]; payment != nil {
		p.payment = x402.Header(payment)
	}
	return context.WithValue(ctx, purseOfCall{}, p), p
}

func purseOf(ctx context.Context) *purse { return ctx.Value(purseOfCall{}).(*purse) }

// header returns that of the call's next request.
func (p *purse) header() http.Header {
	h := http.Header{"Content-Type": {jsonType}}
	if p.key != "" {
		h.Set("Authorization", "Bearer "+p.key)
	} else if p.payment != "" {
		h.Set(x402.PaymentHeader, p.payment)
	}
	return h
}

// note keeps what an answer says about paying.
func (p *purse) note(h http.Header) {
	decode := func(value string) json.RawMessage {
		if data, err := base64.StdEncoding.DecodeString(value); err == nil && json.Valid(data) {
			return data
		}
		return nil
	}
	if response := decode(cmp.Or(h.Get(x402.ResponseHeader), h.Get(x402.ResponseHeaderV1))); response != nil {
		p.response, p.key = response, cmp.Or(h.Get(keyHeader), p.key)
	}
	p.challenge = decode(h.Get(x402.RequiredHeader))
}

// report puts it into the call's result.
func (p *purse) report(result *mcp.CallToolResult) {
	if p.challenge != nil {
		result.StructuredContent = p.challenge
		result.Content = []mcp.Content{&mcp.TextContent{Text: string(p.challenge)}}
	} else if p.response != nil {
		result.Meta = mcp.Meta{x402.ResponseMeta: p.response}
		if p.key != "" { // a model reads only the content
			result.Meta[keyMeta] = p.key
			result.Content = append(result.Content, &mcp.TextContent{Text: "The payment opened the key " + p.key + ", which reads this work."})
		}
	}
}
