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

// keyMeta is the field of a result's _meta that holds the API key which the call's payment has opened.
const keyMeta = "minerd/key"

// toolPayment carries x402 between one tool call, which has it in _meta, and the call's HTTP requests, which have it
// in headers.
type toolPayment struct {
	// payment is what the MCP client sent, in the form of a header's value.
	payment string
	// key is the API key that a payment has opened. Once it is known, requests carry it instead of the payment.
	key string
	// challenge is the last response's request for a payment, if it had one.
	challenge json.RawMessage
	// confirmation says that a payment has been taken.
	confirmation json.RawMessage
}

type toolPaymentContextKey struct{}

func withToolPayment(ctx context.Context, meta mcp.Meta) (context.Context, *toolPayment) {
	p := new(toolPayment)
	if payment := meta[x402.PaymentMeta]; payment != nil {
		p.payment = x402.Header(payment)
	}
	return context.WithValue(ctx, toolPaymentContextKey{}, p), p
}

func toolPaymentOf(ctx context.Context) *toolPayment {
	return ctx.Value(toolPaymentContextKey{}).(*toolPayment)
}

// requestHeader returns the header of the call's next request.
func (p *toolPayment) requestHeader() http.Header {
	header := http.Header{"Content-Type": {jsonType}}
	if p.key != "" {
		header.Set("Authorization", "Bearer "+p.key)
	} else if p.payment != "" {
		header.Set(x402.PaymentHeader, p.payment)
	}
	return header
}

// noteResponse keeps what a response's header says about paying.
func (p *toolPayment) noteResponse(header http.Header) {
	p.challenge = decodeJSONHeader(header.Get(x402.RequiredHeader))

	encoded := cmp.Or(header.Get(x402.ResponseHeader), header.Get(x402.ResponseHeaderV1))
	confirmation := decodeJSONHeader(encoded)
	if confirmation == nil {
		return
	}
	p.confirmation = confirmation
	if key := header.Get(keyHeader); key != "" {
		p.key = key
	}
}

// decodeJSONHeader returns nil unless a header's value is JSON in base64.
func decodeJSONHeader(value string) json.RawMessage {
	data, err := base64.StdEncoding.DecodeString(value)
	if err != nil || !json.Valid(data) {
		return nil
	}
	return data
}

// addTo puts the challenge, or else the confirmation and the key, into the call's result.
func (p *toolPayment) addTo(result *mcp.CallToolResult) {
	if p.challenge != nil {
		result.StructuredContent = p.challenge
		result.Content = []mcp.Content{&mcp.TextContent{Text: string(p.challenge)}}
		return
	}
	if p.confirmation == nil {
		return
	}

	result.Meta = mcp.Meta{x402.ResponseMeta: p.confirmation}
	if p.key != "" {
		result.Meta[keyMeta] = p.key

		// A model reads only the content, so the key is repeated there.
		text := "The payment opened the key " + p.key + ", which reads this work."
		result.Content = append(result.Content, &mcp.TextContent{Text: text})
	}
}
