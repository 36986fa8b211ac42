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

// spares are streams between calls. Opening and closing one costs more than most calls do.
type spares struct {
	mu   sync.Mutex
	idle map[line][]*spare
}

type line struct {
	peer   peer.ID
	method protocol.ID
}

type spare struct {
	network.Stream
	expiry *time.Timer
}

// take returns the stream that was used last, so that the others expire, or nil.
func (all *spares) take(l line) network.Stream {
	all.mu.Lock()
	defer all.mu.Unlock()
	if len(all.idle[l]) == 0 {
		return nil
	}
	s := all.idle[l][len(all.idle[l])-1]
	s.expiry.Stop()
	all.remove(l, s)
	return s.Stream
}

func (all *spares) put(l line, stream network.Stream) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.idle == nil {
		all.idle = map[line][]*spare{}
	}
	s := &spare{Stream: stream}
	s.expiry = time.AfterFunc(spareTime, func() {
		all.mu.Lock()
		unused := all.remove(l, s)
		all.mu.Unlock()
		if unused {
			_ = s.Close()
		}
	})
	all.idle[l] = append(all.idle[l], s)
}

func (all *spares) remove(l line, s *spare) bool {
	i := slices.Index(all.idle[l], s)
	if i < 0 {
		return false
	}
	all.idle[l] = slices.Delete(all.idle[l], i, i+1)
	if len(all.idle[l]) == 0 {
		delete(all.idle, l)
	}
	return true
}
