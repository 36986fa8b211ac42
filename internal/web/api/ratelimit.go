package api

import (
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/storage/store"
)

// limiter holds a token bucket for each key. A key may spend a minute's allowance at once.
type limiter struct {
	mu      sync.Mutex
	buckets map[string]*rate.Limiter
}

func newLimiter() *limiter { return &limiter{buckets: map[string]*rate.Limiter{}} }

// bucketOf names the bucket that a request counts against. All guests share a key, so they get a bucket by address.
func bucketOf(key store.Key, r *http.Request) string {
	if key.ID != guest.ID {
		return key.ID
	}
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return host
}

// take returns 0 if a request may proceed, or else how long the caller must wait. A perMinute of 0 means no limit.
func (l *limiter) take(bucket string, perMinute int, now time.Time) time.Duration {
	if perMinute == 0 {
		return 0
	}

	l.mu.Lock()
	defer l.mu.Unlock()

	if l.buckets[bucket] == nil {
		if len(l.buckets) >= limits.Callers { // this bounds the memory, and gives everyone a full bucket
			clear(l.buckets)
		}
		perSecond := rate.Limit(float64(perMinute) / 60)
		l.buckets[bucket] = rate.NewLimiter(perSecond, perMinute)
	}

	reservation := l.buckets[bucket].ReserveN(now, 1)
	wait := reservation.DelayFrom(now)
	if wait > 0 { // a refused request costs nothing
		reservation.CancelAt(now)
	}
	return wait
}
