package evm

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/routine"
)

// outageTime is how long a command waits for a node that has stopped answering.
const outageTime = 2 * time.Minute

// Failure is why a call has failed, as opposed to a run that could not see it through.
type Failure string

func (f Failure) Error() string { return string(f) }

// Script is a command's sequence of calls. Run again after an interruption, it skips those that were made.
type Script struct {
	*Sender
	// Progress is told of each change in a call.
	Progress func(name string, tx Tx)
	// purpose begins the IDs of its calls, since commands share a journal.
	purpose string
}

// Begin returns the script for one purpose. It drops the calls that earlier commands left unsent, which
// would otherwise go out with this one's, and those that failed, whose cause may have been cured.
func (s Script) Begin(ctx context.Context, purpose string) (Script, error) {
	s.purpose = purpose + ": "
	return s, s.drop(ctx, func(e entry) bool { return e.Signed == nil || e.Tx.State == Failed })
}

// End forgets the script's finished calls, so that they can be made again. Those of other purposes stay.
func (s Script) End(ctx context.Context) error {
	return s.drop(context.WithoutCancel(ctx), func(e entry) bool { return strings.HasPrefix(e.Tx.ID, s.purpose) && !e.Tx.Open() })
}

// Made reports whether an interrupted run has sent a call.
func (s Script) Made(ctx context.Context, name string, call Call) (bool, error) {
	tx, err := s.Find(ctx, s.id(name, call))
	return tx.State != "", err
}

func (s Script) id(name string, call Call) string {
	return fmt.Sprintf("%s%s %.8x", s.purpose, name, crypto.Keccak256(codec.MustMarshal(call)))
}

// Run makes a call, and returns once it has reached the state Mined or Done, whichever is asked for.
func (s Script) Run(ctx context.Context, name string, call Call, until string) (tx Tx, err error) {
	id := s.id(name, call)
	for told, reached := (Tx{}), time.Now(); ; {
		if tx, err = s.Ensure(ctx, id, call); err != nil {
			return tx, err
		}
		if tx != told && (tx.State != Queued || tx.Problem != "") {
			s.Progress(name, tx)
		}
		switch {
		case tx.State == Failed:
			return tx, fmt.Errorf("%s: %w", name, Failure(tx.Problem))
		case slices.Contains([]string{until, Done}, tx.State):
			return tx, nil
		case tx == told && !routine.Sleep(ctx, min(s.Poll, time.Second)):
			return tx, fmt.Errorf("%s is %s; the same command takes it up again: %w", name, tx.State, ctx.Err())
		}
		head, err := s.Head(ctx)
		told = tx
		if err == nil {
			err = s.Step(ctx, head)
		}
		if err == nil {
			reached = time.Now()
		} else if time.Since(reached) > outageTime {
			return tx, fmt.Errorf("%s is %s; the same command takes it up again: %w", name, tx.State, err)
		}
	}
}
