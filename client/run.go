package client

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
)

const (
	// outageTime is how long Run waits for a coordinator to come back, once the coordinator has accepted the task.
	outageTime = 2 * time.Minute
	// retryPause is the time between two attempts to reach that coordinator.
	retryPause = 250 * time.Millisecond
)

// Run submits a task and waits until it is done. A task that does not pass is no error, so check [Result.Verdict].
//
// An accepted task survives a restart of the coordinator, so Run keeps waiting through an outage of up to two minutes.
// Ending ctx ends the wait, and does not cancel the task.
func (c Client) Run(ctx context.Context, request TaskRequest) (*Result, error) {
	result := new(Result)
	if err := c.JSON(ctx, http.MethodPost, "/v1/tasks", request, result); err != nil {
		return nil, err
	}

	id := result.TaskID
	lastReached := time.Now()
	for result.Status != StatusDone {
		err := c.JSON(ctx, http.MethodGet, "/v1/tasks/"+id+"?wait=30", nil, result)
		if err == nil {
			lastReached = time.Now()
			continue
		}

		giveUp := isPermanent(err) || time.Since(lastReached) > outageTime
		if giveUp || !routine.Sleep(ctx, retryPause) {
			const format = "task %s was accepted and can be read at /v1/tasks/%[1]s, but waiting for it failed: %w"
			return nil, fmt.Errorf(format, id, err)
		}
	}
	return result, nil
}

// isPermanent reports whether the server refused the request itself, as opposed to failing or being unreachable.
func isPermanent(err error) bool {
	var refusal *Refusal
	return errors.As(err, &refusal) && refusal.Status < http.StatusInternalServerError
}
