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

// asked is how many peers are asked a question that any one can answer.
const asked = 3

func (e *exam) reached() []netinfo.Peer {
	if e.scout == nil {
		return nil
	}
	return e.scout.Reached()
}

func (e *exam) witnesses() []netinfo.Peer {
	peers := e.reached()
	return peers[:min(len(peers), asked)]
}

func (e *exam) checkTwins(ctx context.Context) {
	unlock, err := e.folder.LockKey()
	if errors.Is(err, datadir.ErrTwin) {
		e.note("key_in_use", "", "another minerd on this machine is running with this key")
		return
	}
	_ = unlock()
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()
	for _, p := range e.witnesses() {
		if twin, _ := selfcheck.NewProcess(e.folder.Key, time.Now()).Duplicate(ctx, e.scout.Net, p.ID); twin != nil { // a silent peer shows nothing
			e.note("key_in_use", "", "%s sees another minerd with this key, running since %s", p.ID, twin.StartedAt.Format(time.DateTime))
			return
		}
	}
}

func (e *exam) checkPeers() {
	if e.scout == nil {
		e.note("peers_unchecked", "", "there is no network to look at")
		return
	}
	alone := len(e.reached()) == 0
	said := map[string]bool{}
	for _, p := range e.scout.Peers {
		lost := slices.ContainsFunc(e.scout.Catalogs, func(c netinfo.Catalog) bool { return c.Coordinator == p.ID && c.Err != nil })
		said[p.ID] = said[p.ID] || p.Err != nil && p.Bootstrap
		switch {
		case p.Err == nil:
			e.note("peers_ok", p.ID, "answered in %s", p.RoundTrip.Round(time.Millisecond))
		case !p.Bootstrap: // members come and go
		case errors.Is(p.Err, gossip.ErrStranger):
			e.note("peers_stranger", p.ID, "it answers, but is in another network or has another secret")
		case alone || lost:
			e.note("peers_unreachable", p.ID, "%s", p.Err)
		default:
			e.note("peers_silent", p.ID, "%s", p.Err)
		}
	}
	for _, c := range e.scout.Catalogs {
		if c.Coordinator != "" && c.Err != nil && !said[c.Coordinator] {
			e.note("peers_unreachable", c.Coordinator, "the coordinator: %s", c.Err)
		}
	}
	if !e.found("peers") {
		e.note("peers_unchecked", "", "this node has no bootstrap peers, and no member that it knows takes calls")
	}
}

// checkClock goes by the median, so that one peer with a wrong clock does not decide.
func (e *exam) checkClock() {
	peers := e.reached()
	if len(peers) == 0 {
		e.note("clock_unchecked", "", "no peer has told its time")
		return
	}
	slices.SortFunc(peers, func(a, b netinfo.Peer) int { return cmp.Compare(a.Skew.Abs(), b.Skew.Abs()) })
	p := peers[(len(peers)-1)/2]
	// A coordinator's clock counts whatever the others say: it is the one that refuses heartbeats.
	for _, other := range peers {
		if other.Skew.Abs() > p.Skew.Abs() && slices.ContainsFunc(e.scout.Catalogs, func(c netinfo.Catalog) bool { return c.Coordinator == other.ID }) {
			p = other
		}
	}
	code := "clock_ok"
	side := "ahead of"
	if certain := p.Skew.Abs() - p.RoundTrip/2; certain > task.MaxClockSkew {
		code = "clock_skew"
	} else if certain > task.MaxClockSkew/4 {
		code = "clock_drift"
	}
	if p.Skew < 0 {
		side = "behind"
	}
	e.note(code, "", "%s %s %s; the limit is %s", p.Skew.Abs().Round(10*time.Millisecond), side, p.ID, task.MaxClockSkew)
}
