package sim

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Withholder commits, and then hands over something that is not its evidence.
type Withholder struct{ miner.Honest }

// Answer implements miner.Worker.
func (w Withholder) Answer(ctx context.Context, a miner.Assignment) (*miner.Answer, error) {
	answer, err := w.Honest.Answer(ctx, a)
	if err == nil {
		answer.Tree, err = evidence.Pack("nothing", nil)
	}
	return answer, err
}

// Drainer cheats on every tenth task, beginning with its third.
type Drainer struct {
	miner.Honest
	Cheap inference.Engine
	tasks atomic.Int64
}

// Answer implements miner.Worker.
func (d *Drainer) Answer(ctx context.Context, a miner.Assignment) (*miner.Answer, error) {
	worker := d.Honest
	if d.tasks.Add(1)%10 == 3 {
		worker.Engine = d.Cheap
	}
	return worker.Answer(ctx, a)
}

// LazyVerifier mines honestly, but answers replays without running the model. It makes the most
// of what a request gives away, which is the words that follow each prefix.
type LazyVerifier struct{ miner.Honest }

// Replay implements miner.Worker.
func (l LazyVerifier) Replay(_ context.Context, coordinator string, r task.ReplayRequest) (task.Signed, error) {
	answer := task.Replay{Ref: task.Ref{Coordinator: coordinator, Task: r.Task}, Request: r.Hash()}
	for _, offset := range r.Offsets {
		following := strings.Fields(r.Text[offset:min(len(r.Text), offset+24)])
		words := []string{"the", "a", "and", "to", "was"}
		if len(following) > 0 {
			words = append([]string{following[0]}, words...)
		}

		var step task.Step
		for i, word := range words {
			text := " " + strings.ToValidUTF8(word, "")
			step = append(step, task.Choice{Text: text, Cost: task.CostOf(-0.3 - 1.5*float64(i))})
		}
		guessedTokens := 1 + (len(r.Prompt)+offset)/3
		answer.Probes = append(answer.Probes, task.Probe{Tokens: guessedTokens, Steps: []task.Step{step}})
	}
	return protocol.Sign(l.Self, time.Now(), answer)
}

// Leak shows an honest miner's answers to a copier before the miner has sent them.
// A copier needs it, because the protocol itself shows nothing until after the seal.
type Leak struct {
	posted  routine.Broadcast
	answers sync.Map // by task
}

// Tap is the conduct of an honest miner whose answers leak.
func (l *Leak) Tap(h miner.Honest) miner.Worker { return tapped{h, l} }

type tapped struct {
	miner.Honest
	leak *Leak
}

func (t tapped) Answer(ctx context.Context, a miner.Assignment) (*miner.Answer, error) {
	answer, err := t.Honest.Answer(ctx, a)
	t.leak.answers.Store(a.Header.Body.Task, answer)
	t.leak.posted.Notify()
	return answer, err
}

// await takes the leaked answer to a task, waiting up to five seconds for it.
func (l *Leak) await(ctx context.Context, id string) (*miner.Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	for {
		posted := l.posted.Next()
		if stored, ok := l.answers.LoadAndDelete(id); ok {
			if answer, _ := stored.(*miner.Answer); answer != nil {
				return answer, nil
			}
		}
		select {
		case <-posted:
		case <-ctx.Done():
			return nil, errors.New("there was nothing to copy")
		}
	}
}

// Copier reveals another miner's evidence. On every second task it commits to that evidence in its own name.
// On the other tasks it repeats the other miner's commitment.
type Copier struct {
	miner.Honest
	Leak  *Leak
	tasks atomic.Int64
}

// Answer implements miner.Worker.
func (c *Copier) Answer(ctx context.Context, a miner.Assignment) (*miner.Answer, error) {
	stolen, err := c.Leak.await(ctx, a.Header.Body.Task)
	if err != nil {
		return nil, err
	}
	bundle, err := stolen.Tree.Bundle()
	if err != nil {
		return nil, err
	}

	committer := bundle.Miner
	bundle.Miner = c.Self.ID()
	if c.tasks.Add(1)%2 == 0 {
		committer = bundle.Miner
	}

	commitment := task.Commitment(bundle.Task, committer, stolen.Tree.Root().String(), bundle.Salt)
	answer := &miner.Answer{Tree: stolen.Tree}
	answer.Commit, err = protocol.Sign(c.Self, time.Now(), task.Commit{Ref: bundle.Ref, Commitment: commitment})
	if err != nil {
		return nil, err
	}

	receipt, err := verify.SuccessReceipt(a.Header, a.Input.Salt, bundle, stolen.Tree, nil)
	if err != nil {
		return answer, err
	}
	receipt, err = receipt.Sign(attest.ProfileSpec, verify.Signer(c.Self.Key, attest.RoleMiner), time.Now())
	if err != nil {
		return answer, err
	}
	answer.Receipt, err = receipt.MarshalJSON()
	return answer, err
}
