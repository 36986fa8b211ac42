// Package client calls a coordinator's HTTP interface, and a node's control port.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/web/api"
)

// outageTime is how long a client waits for a coordinator that has its task to come back.
const outageTime = 2 * time.Minute

// Client is one server and the key for it.
type Client struct {
	URL string
	Key string
}

// Refusal is an answer with an error status.
type Refusal struct {
	Status int
	Detail string
}

func (r *Refusal) Error() string { return fmt.Sprintf("%s (HTTP %d)", r.Detail, r.Status) }

// Call makes one request and returns its answer, whatever the status. It is an [api.Caller].
func (c Client) Call(ctx context.Context, method, path string, header http.Header, body []byte) (int, http.Header, []byte, error) {
	base := strings.TrimSuffix(strings.TrimRight(c.URL, "/"), "/v1")
	if !strings.Contains(base, "://") {
		base = "http://" + base
	}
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

// Do sends in as JSON, unless it is nil, and returns the body of a successful answer.
func (c Client) Do(ctx context.Context, method, path string, in any) ([]byte, error) {
	var payload []byte
	if in != nil {
		var err error
		if payload, err = json.Marshal(in); err != nil {
			return nil, err
		}
	}
	status, _, data, err := c.Call(ctx, method, path, http.Header{"Content-Type": {"application/json"}}, payload)
	if err != nil || status < http.StatusBadRequest {
		return data, err
	}
	var problem struct{ Detail string }
	if json.Unmarshal(data, &problem) != nil || problem.Detail == "" {
		problem.Detail = fmt.Sprintf("%.300s", bytes.TrimSpace(data))
	}
	return nil, &Refusal{Status: status, Detail: problem.Detail}
}

// JSON is Do for an answer in JSON.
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

// Run submits a task and waits for its result, through a restart of the coordinator if need be.
func (c Client) Run(ctx context.Context, request api.TaskRequest) (*coordinator.Result, error) {
	result := new(coordinator.Result)
	if err := c.JSON(ctx, http.MethodPost, "/v1/tasks", request, result); err != nil {
		return nil, err
	}
	for id, reached := result.TaskID, time.Now(); result.Status != coordinator.StatusDone; {
		var refusal *Refusal
		err := c.JSON(ctx, http.MethodGet, "/v1/tasks/"+id+"?wait=30", nil, result)
		if err == nil {
			reached = time.Now()
		} else if errors.As(err, &refusal) && refusal.Status < http.StatusInternalServerError || time.Since(reached) > outageTime || !routine.Sleep(ctx, 250*time.Millisecond) {
			return nil, fmt.Errorf("task %s was accepted and can be read at /v1/tasks/%[1]s, but waiting for it failed: %w", id, err)
		}
	}
	return result, nil
}
