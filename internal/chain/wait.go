package chain

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/routine"
)

// outageTime is how long a command waits for a node that has stopped answering.
const outageTime = 2 * time.Minute

// Script is a command's sequence of calls. Run again after an interruption, it skips those that were made.
type Script struct {
	*Sender
	// Progress is told of each change in a call.
	Progress func(name string, tx Tx)
}

// Run makes a call, and returns once it has reached the state Mined or Done, whichever is asked for.
func (s Script) Run(ctx context.Context, name string, call Call, until string) (tx Tx, err error) {
	id := fmt.Sprintf("%s %.8x", name, crypto.Keccak256(codec.MustMarshal(call)))
	for told, reached := (Tx{}), time.Now(); ; {
		if tx, err = s.Ensure(ctx, id, call); err != nil {
			return tx, err
		}
		if tx != told && (tx.State != Queued || tx.Problem != "") {
			s.Progress(name, tx)
		}
		switch {
		case tx.State == Failed:
			return tx, fmt.Errorf("%s: %s", name, tx.Problem)
		case slices.Contains([]string{until, Done}, tx.State):
			return tx, nil
		case tx == told && !routine.Sleep(ctx, min(s.Poll, time.Second)):
			return tx, fmt.Errorf("%s is %s; the same command takes it up again: %w", name, tx.State, ctx.Err())
		}
		head, err := s.Head(ctx)
		if told = tx; err == nil {
			err = s.Step(ctx, head)
		}
		if err == nil {
			reached = time.Now()
		} else if time.Since(reached) > outageTime {
			return tx, fmt.Errorf("%s is %s; the same command takes it up again: %w", name, tx.State, err)
		}
	}
}
