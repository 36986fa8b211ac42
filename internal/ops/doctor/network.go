package doctor

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/ops/netinfo"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/task"
)

// mostAsked is how many peers are asked a question that any one of them can answer.
const mostAsked = 3

func (e *exam) reached() []netinfo.Peer {
	if e.visitor == nil {
		return nil
	}
	return e.visitor.Reached()
}

// peersToAsk returns the first few peers that answered.
func (e *exam) peersToAsk() []netinfo.Peer {
	peers := e.reached()
	return peers[:min(len(peers), mostAsked)]
}

// checkDuplicates looks for another process with the node's key: first on this machine, and then through peers.
func (e *exam) checkDuplicates(ctx context.Context) {
	unlock, err := e.folder.LockKey()
	if errors.Is(err, datadir.ErrDuplicate) {
		e.note("key_in_use", "", "another minerd on this machine is running with this key")
		return
	}
	_ = unlock()

	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()
	for _, p := range e.peersToAsk() {
		process := selfcheck.NewProcess(e.folder.Key, time.Now())
		duplicate, _ := process.Duplicate(ctx, e.visitor.Net, p.ID) // a silent peer shows nothing
		if duplicate != nil {
			since := duplicate.StartedAt.Format(time.DateTime)
			e.note("key_in_use", "", "%s sees another minerd with this key, running since %s", p.ID, since)
			return
		}
	}
}

func (e *exam) checkPeers() {
	if e.visitor == nil {
		e.note("peers_unchecked", "", "there is no network to look at")
		return
	}

	alone := len(e.reached()) == 0
	reported := map[string]bool{} // the bootstrap peers that failed, each of which gets a finding here
	for _, p := range e.visitor.Peers {
		if p.Err != nil && p.Bootstrap {
			reported[p.ID] = true
		}
		lostCoordinator := slices.ContainsFunc(e.visitor.Catalogs, func(c netinfo.Catalog) bool {
			return c.Coordinator == p.ID && c.Err != nil
		})

		switch {
		case p.Err == nil:
			e.note("peers_ok", p.ID, "answered in %s", p.RoundTrip.Round(time.Millisecond))
		case !p.Bootstrap: // members come and go
		case errors.Is(p.Err, gossip.ErrStranger):
			e.note("peers_stranger", p.ID, "it answers, but is in another network or has another secret")
		case alone || lostCoordinator:
			e.note("peers_unreachable", p.ID, "%s", p.Err)
		default:
			e.note("peers_silent", p.ID, "%s", p.Err)
		}
	}

	for _, c := range e.visitor.Catalogs {
		if c.Coordinator != "" && c.Err != nil && !reported[c.Coordinator] {
			e.note("peers_unreachable", c.Coordinator, "the coordinator: %s", c.Err)
		}
	}
	if !e.found("peers") {
		e.note("peers_unchecked", "", "this node has no bootstrap peers, and no member that it knows takes calls")
	}
}

// checkClock compares this machine's clock with the peers'. It goes by the median skew,
// so that one peer with a wrong clock does not decide.
func (e *exam) checkClock() {
	peers := e.reached()
	if len(peers) == 0 {
		e.note("clock_unchecked", "", "no peer has told its time")
		return
	}

	slices.SortFunc(peers, func(a, b netinfo.Peer) int { return cmp.Compare(a.Skew.Abs(), b.Skew.Abs()) })
	p := peers[(len(peers)-1)/2]

	// It is a coordinator that refuses heartbeats, so a coordinator's clock counts whatever the others say.
	for _, other := range peers {
		if other.Skew.Abs() > p.Skew.Abs() && e.isCoordinator(other.ID) {
			p = other
		}
	}

	// Up to half the round trip may be an error of the measurement.
	certain := p.Skew.Abs() - p.RoundTrip/2
	code := "clock_ok"
	if certain > task.MaxClockSkew {
		code = "clock_skew"
	} else if certain > task.MaxClockSkew/4 {
		code = "clock_drift"
	}

	side := "ahead of"
	if p.Skew < 0 {
		side = "behind"
	}
	skew := p.Skew.Abs().Round(10 * time.Millisecond)
	e.note(code, "", "%s %s %s; the limit is %s", skew, side, p.ID, task.MaxClockSkew)
}

func (e *exam) isCoordinator(id string) bool {
	return slices.ContainsFunc(e.visitor.Catalogs, func(c netinfo.Catalog) bool { return c.Coordinator == id })
}
