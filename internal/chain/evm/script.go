package evm

import (
	"context"
	"fmt"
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

// Script is a command's sequence of calls. If it is run again after an interruption, it skips the calls that were
// already made.
type Script struct {
	*Sender
	// Progress is told of each change in a call.
	Progress func(name string, tx Tx)
	// purpose is the prefix of the script's call IDs. Commands share a journal, so each needs its own prefix.
	purpose string
}

// Begin returns the script for one purpose. Calls that earlier commands left unsent would go out with this script's,
// so Begin drops them. It also drops the calls that failed, since the cause may have been cured.
func (s Script) Begin(ctx context.Context, purpose string) (Script, error) {
	s.purpose = purpose + ": "
	return s, s.drop(ctx, func(e entry) bool { return e.Signed == nil || e.Tx.State == Failed })
}

// End forgets the script's finished calls, so that they can be made again. The calls of other purposes stay.
func (s Script) End(ctx context.Context) error {
	finished := func(e entry) bool { return strings.HasPrefix(e.Tx.ID, s.purpose) && !e.Tx.Open() }
	return s.drop(context.WithoutCancel(ctx), finished)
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
func (s Script) Run(ctx context.Context, name string, call Call, until string) (Tx, error) {
	id := s.id(name, call)
	var previous Tx
	lastAnswer := time.Now()

	for {
		tx, err := s.Ensure(ctx, id, call)
		if err != nil {
			return tx, err
		}
		changed := tx != previous
		previous = tx
		if changed && (tx.State != Queued || tx.Problem != "") {
			s.Progress(name, tx)
		}

		switch tx.State {
		case Failed:
			return tx, fmt.Errorf("%s: %w", name, Failure(tx.Problem))
		case until, Done:
			return tx, nil
		}

		if !changed && !routine.Sleep(ctx, min(s.Poll, time.Second)) {
			return tx, interrupted(name, tx, ctx.Err())
		}
		err = s.stepAtHead(ctx)
		if err == nil {
			lastAnswer = time.Now()
		} else if time.Since(lastAnswer) > outageTime {
			return tx, interrupted(name, tx, err)
		}
	}
}

func (s Script) stepAtHead(ctx context.Context) error {
	head, err := s.Head(ctx)
	if err != nil {
		return err
	}
	return s.Step(ctx, head)
}

func interrupted(name string, tx Tx, cause error) error {
	return fmt.Errorf("%s is %s; the same command takes it up again: %w", name, tx.State, cause)
}
