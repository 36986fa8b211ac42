package x402

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/text"
)

// request is the body of a call to a facilitator.
type request struct {
	Version      int             `json:"x402Version"`
	Payment      json.RawMessage `json:"paymentPayload"`
	Requirements Requirements    `json:"paymentRequirements"`
}

// Request returns what a facilitator is sent for a payment that meets an offer.
func (p *Payment) Request(o Offer) ([]byte, error) {
	o.Amount = p.Value.String()
	return json.Marshal(request{p.Version, p.raw, o.requirements(p.Version)})
}

// ParseRequest returns the payment in a request.
func ParseRequest(data []byte) (*Payment, error) {
	var r request
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, err
	}
	return decode(r.Payment)
}

// Facilitator is a service that sends payments to the chain and pays their gas. Its word is never
// proof that one has arrived.
type Facilitator struct{ URL, Key string }

// Verify returns an ErrRefused if the facilitator would not send a request's payment.
func (f Facilitator) Verify(ctx context.Context, request []byte) error {
	return f.post(ctx, "/verify", request)
}

// Submit asks the facilitator to send a request's payment. It returns an ErrRefused if the facilitator says that it
// has not done so.
func (f Facilitator) Submit(ctx context.Context, request []byte) error {
	return f.post(ctx, "/settle", request)
}

func (f Facilitator) post(ctx context.Context, path string, body []byte) error {
	ctx, cancel := context.WithTimeout(ctx, Timeout*time.Second)
	defer cancel()

	url := strings.TrimRight(f.URL, "/") + path
	r, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	r.Header.Set("Content-Type", mimeType)
	if f.Key != "" {
		r.Header.Set("Authorization", "Bearer "+f.Key)
	}

	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return fmt.Errorf("the facilitator does not answer: %w", err)
	}
	defer response.Body.Close()

	// The two routes name their members differently, and this type reads either answer.
	var answer struct {
		IsValid, Success           bool
		InvalidReason, ErrorReason string
	}
	err = json.NewDecoder(io.LimitReader(response.Body, limits.PaymentBytes)).Decode(&answer)
	reason := answer.InvalidReason + answer.ErrorReason
	switch {
	case err == nil && (answer.IsValid || answer.Success):
		return nil
	case err == nil && reason != "" && response.StatusCode < http.StatusInternalServerError:
		return Refuse(text.Line(reason, 100), "the facilitator says so")
	}
	return fmt.Errorf("the facilitator gives no verdict at %s (HTTP %d)", path, response.StatusCode)
}
