package audit

import (
	"context"
	"errors"
	"log/slog"

	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// WithAuditor runs the node in c.Dir as an auditor for as long as fn takes. If the node halts itself, the context of
// fn ends, and [Halted] gives the reason.
func WithAuditor(ctx context.Context, c node.Config, log *slog.Logger, fn func(context.Context) error) error {
	// A coordinator that audits itself must be there to answer its auditor, so that role is kept.
	isCoordinator := c.Has(node.RoleCoordinator)
	c.Roles = []string{node.RoleAuditor}
	if isCoordinator {
		c.Roles = append(c.Roles, node.RoleCoordinator)
	}

	n, err := node.Start(ctx, c, node.Options{Logger: log})
	if err != nil {
		return err
	}
	defer n.Close()

	ctx, halt := context.WithCancelCause(ctx)
	defer halt(nil)
	go func() {
		select {
		case reason := <-n.Halted():
			halt(reason)
		case <-ctx.Done():
		}
	}()
	return fn(ctx)
}

// Halted returns the reason for which the node of [WithAuditor] has halted itself, or nil if it has not.
func Halted(ctx context.Context) error {
	cause := context.Cause(ctx)
	if errors.Is(cause, datadir.ErrDuplicate) || errors.Is(cause, node.ErrFork) {
		return cause
	}
	return nil
}
