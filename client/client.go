// Package client calls a coordinator's HTTP API.
//
// [Client.Run] submits a task and waits for its result. [Client.JSON] reaches any other route, with types of the
// caller's choice. The same calls work on a node's control port. The routes are described in docs/api.md.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"

	"github.com/minerd/minerd/internal/base/limits"
)

// Client calls one server with one API key. It is safe for concurrent use.
type Client struct {
	// URL is the server's address, such as "http://127.0.0.1:4781". The scheme is http if it is left out.
	// A final "/v1" is ignored, so the base URL of an OpenAI application works too.
	URL string
	// Key is the API key, which is sent as a bearer token.
	Key string
}

// Refusal is the error for a response with a status of 400 or more.
type Refusal struct {
	// Status is the HTTP status code.
	Status int
	// Detail is the server's explanation, or the start of the body if the server gave none.
	Detail string
}

// Error returns the explanation and the status.
func (r *Refusal) Error() string { return fmt.Sprintf("%s (HTTP %d)", r.Detail, r.Status) }

// JSON is like [Client.Do], and decodes the response into out.
func (c Client) JSON(ctx context.Context, method, path string, in, out any) error {
	data, err := c.Do(ctx, method, path, in)
	if err != nil {
		return err
	}

	if err := json.Unmarshal(data, out); err != nil {
		return fmt.Errorf("%s does not answer as minerd does: %w", c.URL, err)
	}
	return nil
}

// Do sends in as JSON, or no body if in is nil, and returns the body of the response.
// If the status is 400 or more, the error is a [*Refusal].
func (c Client) Do(ctx context.Context, method, path string, in any) ([]byte, error) {
	var payload []byte
	if in != nil {
		var err error
		if payload, err = json.Marshal(in); err != nil {
			return nil, err
		}
	}

	header := http.Header{"Content-Type": {"application/json"}}
	status, _, data, err := c.Call(ctx, method, path, header, payload)
	if err != nil {
		return data, err
	}
	if status >= http.StatusBadRequest {
		return nil, newRefusal(status, data)
	}
	return data, nil
}

func newRefusal(status int, body []byte) *Refusal {
	var problem struct{ Detail string }
	if json.Unmarshal(body, &problem) != nil || problem.Detail == "" {
		problem.Detail = fmt.Sprintf("%.300s", bytes.TrimSpace(body))
	}
	return &Refusal{Status: status, Detail: problem.Detail}
}

// Call makes one request, and returns the status, header and body of the response. No status counts as an error.
func (c Client) Call(
	ctx context.Context, method, path string, header http.Header, body []byte,
) (int, http.Header, []byte, error) {
	base := c.baseURL()
	request, err := http.NewRequestWithContext(ctx, method, base+path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, nil, err
	}
	request.Header.Set("Authorization", "Bearer "+c.Key)
	maps.Copy(request.Header, header)

	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, nil, nil, fmt.Errorf("no answer from %s; is the node running there? %w", base, err)
	}
	defer response.Body.Close()

	data, err := io.ReadAll(io.LimitReader(response.Body, 2*limits.TreeBytes))
	return response.StatusCode, response.Header, data, err
}

func (c Client) baseURL() string {
	base := strings.TrimRight(c.URL, "/")
	base = strings.TrimSuffix(base, "/v1")
	if !strings.Contains(base, "://") {
		return "http://" + base
	}
	return base
}
