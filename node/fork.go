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

// A coordinator numbers what it signs. If it runs from an old copy of its database, it signs other things under numbers
// that it has used already. That is a fork, and this file guards against it.

const (
	// rollCallTime is a little more than the longest that a member waits before it dials its coordinator again.
	rollCallTime = 17 * time.Second
	// recallTime is how long one member has to say what it has seen the coordinator sign.
	recallTime = 5 * time.Second
	// concurrentRecalls is how many members are asked at once.
	concurrentRecalls = 4
	// recallTries allows for a slow disk or link, and is low so that a silent member does not delay the others long.
	recallTries = 3
)

// ErrFork means that a coordinator's data folder is, or may be, older than what it has signed.
var ErrFork = errors.New("to go on would sign other records under the same numbers, " +
	"which auditors prove as a fault. " +
	"Use the latest copy of the folder; " +
	"or start a new coordinator with `minerd init --join INVITE --roles coordinator`; " +
	"or give up what was lost, and bear the fault, with `minerd run --accept-fork`")

// forkedAt is when the operator last accepted a fork.
const forkedAt store.Setting[int64] = "forked_at"

// recordDoubt stores that the coordinator's database may be old, since its folder was moved or restored.
// The manifest is nil for a folder that was moved.
func (n *Node) recordDoubt(ctx context.Context, restored *datadir.Manifest) error {
	doubt, err := store.LedgerInDoubt.Get(ctx, n.store)
	if err != nil {
		return err
	}

	doubt.Moved = true
	if restored != nil && restored.Running {
		doubt.RanOn = true
	}
	if restored != nil && restored.KeysOnly {
		doubt.Lost = "only this coordinator's keys were restored, and not its books"
	}
	return store.LedgerInDoubt.Set(ctx, n.store, doubt)
}

// clearDoubt fails unless a coordinator may go on from its database. Even an idle coordinator signs a ledger entry for
// each block, so this step must come before the ledger is opened.
func (n *Node) clearDoubt(ctx context.Context, o Options) error {
	doubt, err := store.LedgerInDoubt.Get(ctx, n.store)
	if err != nil {
		return err
	}
	if doubt == (store.Doubt{}) || !n.config.Has(RoleCoordinator) {
		return nil
	}

	switch {
	case o.AcceptFork:
		n.log.Warn("going on from this copy of the books; whatever was signed after it is lost")
		err = forkedAt.Set(ctx, n.store, time.Now().UnixMilli())
	case doubt.Lost != "":
		return fmt.Errorf("%s: %w", doubt.Lost, ErrFork)
	case !n.runsRoles:
		return errors.New("this coordinator's folder was restored or moved; " +
			"start it with `minerd run` first, which checks that it is the latest")
	default:
		err = n.rollCall(ctx, doubt.RanOn)
	}
	if err != nil {
		return err
	}
	return store.LedgerInDoubt.Set(ctx, n.store, store.Doubt{})
}

// rollCall asks the members what they have seen this coordinator sign. If the coordinator ran on after the database
// was copied, every known member must answer.
func (n *Node) rollCall(ctx context.Context, ranOn bool) error {
	hints, hintsErr := store.PeerHints.Get(ctx, n.store)
	expected, auditorsErr := n.store.Auditors(ctx)
	if err := errors.Join(hintsErr, auditorsErr); err != nil {
		return err
	}
	peers := selfcheck.Peers(hints)
	for _, p := range peers {
		expected = datadir.Union(expected, []string{p.ID.String()})
	}

	n.log.Info("the data folder was restored or moved; asking the members whether it is the latest",
		"at_most", rollCallTime)
	var dialling sync.WaitGroup
	defer dialling.Wait()
	limited, cancel := context.WithTimeout(ctx, rollCallTime)
	defer cancel()
	dialling.Go(func() { selfcheck.Reach(limited, n.net, peers, func(int, error) {}) })

	absent, err := n.recallAll(limited, expected, ranOn)
	if err != nil {
		return err
	}
	if ctx.Err() == nil && ranOn && len(absent) > 0 {
		return fmt.Errorf("the coordinator ran on after this backup, and %s did not say how far; "+
			"try again when they are up. If it did sign more, %w", strings.Join(absent, ", "), ErrFork)
	}
	return ctx.Err()
}

// recallAll asks each connected member until none is absent or ctx ends, and returns the members that are still
// absent. Its only error is one that wraps ErrFork.
func (n *Node) recallAll(ctx context.Context, absent []string, ranOn bool) ([]string, error) {
	heard := map[string]bool{n.ID(): true}
	for {
		for _, id := range n.net.Peers() {
			if heard[id] {
				continue
			}
			answered, err := n.recall(ctx, id)
			if errors.Is(err, ErrFork) {
				return nil, err
			}
			heard[id] = answered
		}
		absent = slices.DeleteFunc(absent, func(id string) bool { return heard[id] })

		// If the coordinator ran on, members may have joined whom this database does not know. They get the full time.
		complete := len(absent) == 0 && !ranOn
		if complete || !routine.Sleep(ctx, 100*time.Millisecond) {
			return absent, nil
		}
	}
}

// recall asks one member what it has seen this coordinator sign. The error wraps ErrFork if the answer proves that
// the database is old.
func (n *Node) recall(ctx context.Context, id string) (answered bool, _ error) {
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

	// The finding is stored so that the next start fails too, even if this member is away then.
	finding := fmt.Sprintf("this is an old copy of the coordinator's data: %s holds its signature on %s", id, lost)
	storeErr := store.LedgerInDoubt.Set(context.WithoutCancel(ctx), n.store, store.Doubt{Lost: finding})
	return true, errors.Join(fmt.Errorf("%s: %w", finding, ErrFork), storeErr)
}

func (n *Node) recallWithRetries(ctx context.Context, id string) error {
	for try := 1; ; try++ {
		answered, err := n.recall(ctx, id)
		if answered || try == recallTries || !n.net.Connected(id) {
			return err
		}
		if !routine.Sleep(ctx, time.Second) {
			return err
		}
	}
}

// watchForForks asks each member as it connects. Some rollbacks, such as that of a whole disk, leave no sign in the
// data folder, and only the members can reveal them.
func (n *Node) watchForForks() {
	joined := make(chan string, limits.Peers)
	enqueue := func(id string) {
		select {
		case joined <- id:
		default:
		}
	}
	n.net.OnMember(enqueue)
	for _, id := range n.net.Peers() {
		enqueue(id)
	}

	for range concurrentRecalls {
		n.group.Go(func(ctx context.Context) { n.recallEach(ctx, joined) })
	}
}

// recallEach asks the members that arrive on a channel, and halts the node if one of them proves a fork.
func (n *Node) recallEach(ctx context.Context, joined <-chan string) {
	for {
		select {
		case id := <-joined:
			if err := n.recallWithRetries(ctx, id); errors.Is(err, ErrFork) {
				n.halt(err)
			}
		case <-ctx.Done():
			return
		}
	}
}
