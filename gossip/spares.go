package gossip

import (
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// spareTime is how long a stream waits for another call. The other side waits for much longer.
const spareTime = 2 * time.Second

// spares holds idle streams for reuse, because opening and closing a stream costs more than most calls do.
type spares struct {
	mu   sync.Mutex
	idle map[spareKey][]*spare
}

// spareKey says which calls a spare stream can carry.
type spareKey struct {
	peer   peer.ID
	method protocol.ID
}

type spare struct {
	network.Stream
	expiry *time.Timer
}

// take returns a spare stream, or nil if there is none. It picks the one used last, so that the others expire.
func (all *spares) take(key spareKey) network.Stream {
	all.mu.Lock()
	defer all.mu.Unlock()

	idle := all.idle[key]
	if len(idle) == 0 {
		return nil
	}
	s := idle[len(idle)-1]
	s.expiry.Stop()
	all.remove(key, s)
	return s.Stream
}

// put keeps a stream for spareTime, and closes it then unless it has been taken.
func (all *spares) put(key spareKey, stream network.Stream) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.idle == nil {
		all.idle = map[spareKey][]*spare{}
	}

	s := &spare{Stream: stream}
	s.expiry = time.AfterFunc(spareTime, func() {
		all.mu.Lock()
		unused := all.remove(key, s)
		all.mu.Unlock()
		if unused {
			_ = s.Close()
		}
	})
	all.idle[key] = append(all.idle[key], s)
}

// remove reports whether s was still idle. The caller holds mu.
func (all *spares) remove(key spareKey, s *spare) bool {
	i := slices.Index(all.idle[key], s)
	if i < 0 {
		return false
	}
	all.idle[key] = slices.Delete(all.idle[key], i, i+1)
	if len(all.idle[key]) == 0 {
		delete(all.idle, key)
	}
	return true
}
