package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
)

const (
	// rollCallTime is a little more than the longest that a member waits before it dials its coordinator again.
	rollCallTime = 17 * time.Second
	recallTime   = 5 * time.Second
	// recallers is how many members are asked at once.
	recallers = 4
	// recallTries allows for a slow disk or link. A member that never answers holds nothing up for long.
	recallTries = 3
)

// ErrFork means that a coordinator's data folder is, or may be, older than what it has signed.
var ErrFork = errors.New("to go on would sign other records under the same numbers, which auditors prove as a fault. " +
	"Use the latest copy of the folder; or start a new coordinator with `minerd init --join INVITE --roles coordinator`; " +
	"or give up what was lost, and bear the fault, with `minerd run --accept-fork`")

// forkedAt is when the operator last accepted a fork.
const forkedAt store.Setting[int64] = "forked_at"

func (n *Node) doubtBooks(ctx context.Context, restored *datadir.Manifest) error {
	d, err := store.BooksInDoubt.Get(ctx, n.store)
	if err != nil {
		return err
	}
	d.Moved = true
	d.RanOn = d.RanOn || restored != nil && restored.Running
	if restored != nil && restored.KeysOnly {
		d.Lost = "only this coordinator's keys were restored, and not its books"
	}
	return store.BooksInDoubt.Set(ctx, n.store, d)
}

// clearDoubt comes before the ledger is opened, since even an idle coordinator signs an entry for each block.
func (n *Node) clearDoubt(ctx context.Context, o Options) error {
	d, err := store.BooksInDoubt.Get(ctx, n.store)
	switch {
	case err != nil || d == store.Doubt{} || !n.config.Has(RoleCoordinator):
		return err
	case o.AcceptFork:
		n.log.Warn("going on from this copy of the books; whatever was signed after it is lost")
		err = forkedAt.Set(ctx, n.store, time.Now().UnixMilli())
	case d.Lost != "":
		err = fmt.Errorf("%s: %w", d.Lost, ErrFork)
	case !n.working:
		err = errors.New("this coordinator's folder was restored or moved; start it with `minerd run` first, which checks that it is the latest")
	default:
		err = n.rollCall(ctx, d.RanOn)
	}
	if err != nil {
		return err
	}
	return store.BooksInDoubt.Set(ctx, n.store, store.Doubt{})
}

// rollCall asks the members what they have seen this coordinator sign.
func (n *Node) rollCall(ctx context.Context, strict bool) error {
	hints, hintsErr := store.PeerHints.Get(ctx, n.store)
	absent, err := n.store.Auditors(ctx)
	if err := errors.Join(hintsErr, err); err != nil {
		return err
	}
	peers := selfcheck.Peers(hints)
	for _, p := range peers {
		absent = datadir.Union(absent, []string{p.ID.String()})
	}
	n.log.Info("the data folder was restored or moved; asking the members whether it is the latest", "at_most", rollCallTime)
	var dialling sync.WaitGroup
	defer dialling.Wait()
	limited, cancel := context.WithTimeout(ctx, rollCallTime)
	defer cancel()
	dialling.Go(func() { selfcheck.Reach(limited, n.net, peers, func(int, error) {}) })
	heard := map[string]bool{n.ID(): true}
	// After a backup of a running node, members may have joined of whom it knows nothing.
	for more := true; more; more = (strict || len(absent) > 0) && routine.Sleep(limited, 100*time.Millisecond) {
		for _, id := range n.net.Peers() {
			if !heard[id] {
				if heard[id], err = n.recall(limited, id); errors.Is(err, ErrFork) {
					return err
				}
			}
		}
		absent = slices.DeleteFunc(absent, func(id string) bool { return heard[id] })
	}
	if ctx.Err() == nil && strict && len(absent) > 0 {
		return fmt.Errorf("the coordinator ran on after this backup, and %s did not say how far; try again when they are up. If it did sign more, %w", strings.Join(absent, ", "), ErrFork)
	}
	return ctx.Err()
}

// recall asks one member. The error wraps ErrFork if it proves the database to be old.
func (n *Node) recall(ctx context.Context, id string) (heard bool, _ error) {
	limited, cancel := context.WithTimeout(ctx, recallTime)
	defer cancel()
	memory, err := calls.Recall.Call(limited, n.net, id, protocol.None{})
	if err != nil {
		return false, err
	}
	since, err := forkedAt.Get(ctx, n.store)
	if err != nil {
		return false, err
	}
	lost, err := selfcheck.Lost(ctx, n.folder.Self(), selfcheck.StoreOf(n.store), memory, time.UnixMilli(since))
	if lost == "" {
		return err == nil, err
	}
	lost = fmt.Sprintf("this is an old copy of the coordinator's data: %s holds its signature on %s", id, lost)
	return true, errors.Join(fmt.Errorf("%s: %w", lost, ErrFork), store.BooksInDoubt.Set(context.WithoutCancel(ctx), n.store, store.Doubt{Lost: lost}))
}

func (n *Node) recallPatiently(ctx context.Context, id string) error {
	for try := 1; ; try++ {
		heard, err := n.recall(ctx, id)
		if heard || try == recallTries || !n.net.Connected(id) || !routine.Sleep(ctx, time.Second) {
			return err
		}
	}
}

// watchForForks asks each member as it connects. That catches a rollback which left no sign, such as of a whole disk.
func (n *Node) watchForForks() {
	joined := make(chan string, limits.Peers)
	ask := func(id string) {
		select {
		case joined <- id:
		default:
		}
	}
	n.net.OnMember(ask)
	for _, id := range n.net.Peers() {
		ask(id)
	}
	for range recallers {
		n.group.Go(func(ctx context.Context) {
			for {
				select {
				case id := <-joined:
					if err := n.recallPatiently(ctx, id); errors.Is(err, ErrFork) {
						n.halt(err)
					}
				case <-ctx.Done():
					return
				}
			}
		})
	}
}
