package api

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/time/rate"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/storage/store"
)

// The scopes of an API key.
const (
	// ScopeInfer runs verified generations.
	ScopeInfer = "infer"
	// ScopeValidate submits validation jobs.
	ScopeValidate = "validate"
	// ScopeAudit reads the feed, and the evidence of every finished task.
	ScopeAudit = "audit"
	// ScopeAccount moves the key's own coins, and rates and disputes its tasks.
	ScopeAccount = "account"
	// ScopeAdmin grants coins, and sets prices and parameters.
	ScopeAdmin = "admin"
	// anyScope is for routes that every live key may use.
	anyScope = "any"
)

// Scopes lists every scope that a key can have.
var Scopes = []string{ScopeInfer, ScopeValidate, ScopeAccount, ScopeAudit, ScopeAdmin}

// bodyTime is how long a client has to send a request's body.
const bodyTime = time.Minute

type keyOfRequest struct{}

func keyOf(ctx context.Context) store.Key {
	if v := visitOf(ctx); v != nil {
		return v.key
	}
	return store.Key{}
}

// admit stands before every route: it checks the key, its scope and rate, and the body's size and depth.
// It returns the request with the key in its context.
func (s *server) admit(w http.ResponseWriter, r *http.Request, scope string, startsWork bool) (*http.Request, *problem) {
	if scope == "" {
		_, p := guardBody(w, r)
		return r, p
	}
	v := &visit{key: guest, request: r, answer: w.Header()}
	var p *problem
	if !s.welcomes(r, scope) {
		v.key, p = s.authenticate(r)
	}
	if p == nil {
		p = s.authorize(v.key, bucketOf(v.key, r), scope, startsWork)
	}
	if p == nil {
		v.body, p = guardBody(w, r)
	}
	if p != nil && r.ContentLength != 0 {
		p.headers.Set("Connection", "close") // or net/http would wait for the body before it answers
	}
	return r.WithContext(context.WithValue(r.Context(), keyOfRequest{}, v)), p
}

func (s *server) authenticate(r *http.Request) (store.Key, *problem) {
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	key, err := s.Store.Authenticate(r.Context(), strings.TrimSpace(secret))
	if errors.Is(err, store.ErrNotFound) || !strings.EqualFold(scheme, "Bearer") {
		p := newProblem(http.StatusUnauthorized, "send a live API key as `Authorization: Bearer KEY`; the operator makes one with `minerd key create`")
		p.headers.Set("WWW-Authenticate", "Bearer")
		p.code = "invalid_api_key"
		return key, p
	} else if err != nil {
		return key, s.problemOf(r.Context(), err)
	}
	return key, nil
}

// authorize checks a scope and, for a request that starts work, takes one from the key's rate.
func (s *server) authorize(key store.Key, bucket, scope string, startsWork bool) *problem {
	if scope != anyScope && !slices.Contains(key.Scopes, scope) {
		return newProblem(http.StatusForbidden, fmt.Sprintf("this key lacks the scope %q; the operator makes one that has it with `minerd key create --scopes`", scope))
	}
	if startsWork {
		if wait := s.limits.take(bucket, key.PerMinute, time.Now()); wait > 0 {
			p := newProblem(http.StatusTooManyRequests, fmt.Sprintf("this key may start %d requests a minute; try again in %s s", key.PerMinute, seconds(wait)))
			p.code = "rate_limit_exceeded"
			return p.retryAfter(wait)
		}
	}
	return nil
}

// guardBody refuses a body that is too large or too deep before anything parses it, and otherwise puts it back.
func guardBody(w http.ResponseWriter, r *http.Request) ([]byte, *problem) {
	if r.Method != http.MethodPost {
		return nil, nil
	}
	tooLarge := newProblem(http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is over the limit of %d bytes", limits.RequestBytes))
	if r.ContentLength > limits.RequestBytes {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(r.Body, limits.RequestBytes+1))
	switch {
	case err != nil:
		return nil, newProblem(http.StatusBadRequest, "the body did not arrive whole")
	case len(data) > limits.RequestBytes:
		return nil, tooLarge
	case !utf8.Valid(data):
		return nil, newProblem(http.StatusBadRequest, "the body is not UTF-8; save it in that encoding")
	}
	_ = http.NewResponseController(w).SetReadDeadline(time.Time{}) // the answer may take longer than bodyTime
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if err := limits.CheckDepth(data); err != nil {
		return nil, newProblem(http.StatusUnprocessableEntity, err.Error())
	}
	r.Body = io.NopCloser(bytes.NewReader(data))
	// `curl -d` calls every body a form.
	if kind := r.Header.Get("Content-Type"); kind == "" || kind == "application/x-www-form-urlencoded" {
		r.Header.Set("Content-Type", jsonType)
	}
	return data, nil
}

// limiter holds a token bucket for each key. A key may spend a minute's allowance at once.
type limiter struct {
	mu      sync.Mutex
	buckets map[string]*rate.Limiter
}

func newLimiter() *limiter { return &limiter{buckets: map[string]*rate.Limiter{}} }

// take returns 0 if the key may proceed, or else how long it must wait.
func (l *limiter) take(bucket string, perMinute int, now time.Time) time.Duration {
	if perMinute == 0 {
		return 0
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.buckets[bucket] == nil {
		if len(l.buckets) >= limits.Callers {
			clear(l.buckets)
		}
		l.buckets[bucket] = rate.NewLimiter(rate.Limit(float64(perMinute)/60), perMinute)
	}
	reservation := l.buckets[bucket].ReserveN(now, 1)
	wait := reservation.DelayFrom(now)
	if wait > 0 {
		reservation.CancelAt(now)
	}
	return wait
}
