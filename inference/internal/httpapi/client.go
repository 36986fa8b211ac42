// Package httpapi talks to an engine's server over HTTP.
package httpapi

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/text"
)

const (
	// replyBytes fits the longest answer with 20 alternatives for each token.
	replyBytes = 128 << 20
	// eventBytes fits the last event of a stream, in which a server may repeat the prompt.
	eventBytes = 16 << 20
	// errorBytes is enough of a failure's body to say what went wrong.
	errorBytes = 8 << 10
)

// ErrDone ends a stream early, without an error.
var ErrDone = errors.New("the rest of the stream is not needed")

// NewHTTPClient returns a client that sends prompts to the given server and nowhere else: it uses no
// proxy and follows no redirect.
func NewHTTPClient() *http.Client {
	return &http.Client{
		Transport:     &http.Transport{MaxIdleConnsPerHost: 8, IdleConnTimeout: time.Minute},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// Client calls a server that speaks JSON, and sorts its failures into the errors of package inference.
type Client struct {
	product string
	base    *url.URL
	web     *http.Client
}

// New reads the address with [ParseAddress]. A password without a user is sent as an API key.
// The product names the server in errors.
func New(product, address string) (*Client, error) {
	base, err := ParseAddress(address)
	if err != nil {
		return nil, err
	}
	// Applications are given this form of the address, so operators will paste it.
	base.Path = strings.TrimSuffix(base.Path, "/v1")
	return &Client{product: product, base: base, web: NewHTTPClient()}, nil
}

// URL returns the server's address without any password.
func (c *Client) URL() string { return c.base.Redacted() }

// Product names the server.
func (c *Client) Product() string { return c.product }

// Get decodes the JSON at a path into reply.
func (c *Client) Get(ctx context.Context, path string, reply any) error {
	return c.call(ctx, http.MethodGet, path, nil, reply)
}

// Post sends request as JSON, and decodes the answer into reply.
func (c *Client) Post(ctx context.Context, path string, request, reply any) error {
	return c.call(ctx, http.MethodPost, path, request, reply)
}

func (c *Client) call(ctx context.Context, method, path string, request, reply any) error {
	body, err := c.open(ctx, method, path, request)
	if err != nil {
		return err
	}
	defer body.Close()

	if err := json.NewDecoder(io.LimitReader(body, replyBytes)).Decode(reply); err != nil {
		return c.unreadable(ctx, path)
	}
	return nil
}

// Stream posts a request, and calls each with every server-sent event of the answer. Returning
// [ErrDone] from each closes the connection, which makes the server stop generating.
func Stream[Event any](ctx context.Context, c *Client, path string, request any, each func(Event) error) error {
	body, err := c.open(ctx, http.MethodPost, path, request)
	if err != nil {
		return err
	}
	defer body.Close()

	lines := bufio.NewScanner(body)
	lines.Buffer(nil, eventBytes)
	for lines.Scan() {
		data, isEvent := bytes.CutPrefix(lines.Bytes(), []byte("data: "))
		if !isEvent || string(data) == "[DONE]" {
			continue
		}

		// A server that fails after its first byte can only say so in an event.
		if failure := parseFailure(data); failure.Message != "" {
			return c.explain(failure)
		}
		var event Event
		if err := json.Unmarshal(data, &event); err != nil {
			return c.unreadable(ctx, path)
		}

		if err := each(event); errors.Is(err, ErrDone) {
			return nil
		} else if err != nil {
			return err
		}
	}
	if lines.Err() != nil {
		return c.unreadable(ctx, path)
	}
	return nil
}

// open returns the body of a successful answer.
func (c *Client) open(ctx context.Context, method, path string, request any) (io.ReadCloser, error) {
	var body []byte
	if request != nil {
		var err error
		if body, err = json.Marshal(request); err != nil {
			return nil, fmt.Errorf("%w: %w", inference.ErrInput, err)
		}
	}
	outgoing, err := http.NewRequestWithContext(ctx, method, c.base.JoinPath(path).String(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	outgoing.Header.Set("Content-Type", "application/json")
	if key, ok := c.base.User.Password(); ok && c.base.User.Username() == "" {
		outgoing.Header.Set("Authorization", "Bearer "+key)
	}

	response, err := c.web.Do(outgoing)
	if ctx.Err() != nil && err != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("no %s answers at %s; start it, or correct the address: %w", c.product, c.URL(), err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}

	defer response.Body.Close()
	said, _ := io.ReadAll(io.LimitReader(response.Body, errorBytes)) // The status is enough without it.
	failure := parseFailure(said)
	failure.Status = response.StatusCode
	return nil, c.explain(failure)
}

// unreadable leaves out the decoder's error, which could quote an answer.
func (c *Client) unreadable(ctx context.Context, path string) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%w: the reply of %s to %s broke off, or is not what minerd expects",
		inference.ErrUnusable, c.product, path)
}

// Failure is a server's refusal.
type Failure struct {
	Status  int    `json:"code"`
	Message string `json:"message"`
}

func (f Failure) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("%s: %s", http.StatusText(f.Status), text.Line(f.Message, 300)), ": ")
}

// parseFailure reads OpenAI's form of an error, which both llama-server and vLLM use.
func parseFailure(data []byte) Failure {
	var body struct {
		Error Failure `json:"error"`
	}
	_ = json.Unmarshal(data, &body) // Any other body gives no message.
	return body.Error
}

func (c *Client) explain(failure Failure) error {
	switch failure.Status {
	case http.StatusBadRequest:
		return fmt.Errorf("%w: %w", inference.ErrInput, failure)
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		return fmt.Errorf("%w: %s at %s: %w", inference.ErrResources, c.product, c.URL(), failure)
	case http.StatusUnauthorized:
		return fmt.Errorf("the server at %s wants an API key; give its address as http://:KEY@HOST:PORT: %w",
			c.URL(), failure)
	}
	return fmt.Errorf("asking %s at %s: %w", c.product, c.URL(), failure)
}
