package gossip

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/minerd/minerd/internal/base/limits"
)

const (
	// callPace is how often in a second a peer may call a method that is not [Method.Busy]. Further calls wait.
	callPace = 200
	// mostWaiting is how many calls may wait: twice as many as a miner's slots can cause. Further calls are dropped.
	mostWaiting = 2 * limits.Slots

	malformed = "malformed request"
)

var (
	// A partition stalls every call that is under way. But an honest peer has far fewer calls under way than
	// it would take to be cut off.
	stalled  = offence{"calls that never finish", 8}
	crowding = offence{"too many calls", 8}
	refused  = offence{"calls that are refused", 8}
	// A call about a task is often overtaken by events, and any call may be given up or find no room.
	// So this offence costs little.
	wasted = offence{"calls that come to nothing", 1}
)

// pace waits for a call's turn, and reports false if it gets none.
func (n *Node) pace(p peer.ID, method string, busy bool) bool {
	if n.trusted(p) {
		return true
	}

	perSecond := callPace
	if busy {
		perSecond = busyPace
	}

	turn := n.conduct.limiter(p, method, rate.Limit(perSecond), perSecond).Reserve()
	wait := turn.Delay()
	if wait > mostWaiting*time.Second/time.Duration(perSecond) {
		turn.Cancel()
		n.charge(p, crowding)
		return false
	}
	return wait == 0 || n.sleep(wait)
}

// chargeRefusals wraps a handler, so that a peer is charged for each request that the handler refuses.
func (n *Node) chargeRefusals(p peer.ID, h handler, busy bool) handler {
	return func(ctx context.Context, from string, request []byte) reply {
		r := h(ctx, from, request)
		switch {
		case !r.Refused:
		case r.Error == malformed:
			n.charge(p, invalid)
		case busy:
			n.charge(p, wasted)
		default:
			n.charge(p, refused)
		}
		return r
	}
}

// chargeBrokenCall charges a peer for a call that broke off.
func (n *Node) chargeBrokenCall(p peer.ID, err error) {
	failure, isNetError := errors.AsType[net.Error](err)
	switch {
	case isNetError && failure.Timeout():
		n.charge(p, stalled)
	case errors.As(err, new(*limits.Error)):
		n.charge(p, invalid)
	default:
		n.charge(p, wasted)
	}
}
