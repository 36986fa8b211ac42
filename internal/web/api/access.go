package api

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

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
	// ScopeAccount moves the key's own coins, and rates and disputes the key's tasks.
	ScopeAccount = "account"
	// ScopeAdmin grants coins, and sets prices and parameters.
	ScopeAdmin = "admin"
)

// A route that needs no particular scope is registered with one of these.
const (
	// anyScope is for routes that every live key may use.
	anyScope = "any"
	// noKey is for routes that need no key at all.
	noKey = ""
)

// Scopes lists every scope that a key can have.
var Scopes = []string{ScopeInfer, ScopeValidate, ScopeAccount, ScopeAudit, ScopeAdmin}

// bodyTime is how long a client has to send a request's body.
const bodyTime = time.Minute

// admission is what admit has learned of a request. It travels in the request's context.
type admission struct {
	// key is the caller's. A payment can replace it while the request is served.
	key            store.Key
	request        *http.Request
	body           []byte
	responseHeader http.Header
}

type admissionContextKey struct{}

// admissionOf returns nil on a route that needs no key.
func admissionOf(ctx context.Context) *admission {
	a, _ := ctx.Value(admissionContextKey{}).(*admission)
	return a
}

// keyOf returns the caller's key, or the zero key on a route that needs none.
func keyOf(ctx context.Context) store.Key {
	if a := admissionOf(ctx); a != nil {
		return a.key
	}
	return store.Key{}
}

func hasScope(key store.Key, scope string) bool { return slices.Contains(key.Scopes, scope) }

// admit runs before a route's handler. It checks the key, the key's scope and rate, and the body's size and depth.
// It returns the request with an admission in its context.
func (s *server) admit(
	w http.ResponseWriter, r *http.Request, scope string, startsWork bool,
) (*http.Request, *problem) {
	if scope == noKey {
		_, p := guardBody(w, r)
		return r, p
	}

	a := &admission{key: guest, request: r, responseHeader: w.Header()}
	var p *problem
	if !s.admitsGuest(r, scope) {
		a.key, p = s.authenticate(r)
	}
	if p == nil {
		p = s.authorize(a.key, bucketOf(a.key, r), scope, startsWork)
	}
	if p == nil {
		a.body, p = guardBody(w, r)
	}

	// On a connection that stays open, net/http would wait for the body before it sends the refusal.
	if p != nil && r.ContentLength != 0 {
		p.headers.Set("Connection", "close")
	}
	return r.WithContext(context.WithValue(r.Context(), admissionContextKey{}, a)), p
}

// authenticate returns the live key that a request carries.
func (s *server) authenticate(r *http.Request) (store.Key, *problem) {
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	key, err := s.Store.Authenticate(r.Context(), strings.TrimSpace(secret))

	if errors.Is(err, store.ErrNotFound) || !strings.EqualFold(scheme, "Bearer") {
		p := newProblem(http.StatusUnauthorized,
			"send a live API key as `Authorization: Bearer KEY`; the operator makes one with `minerd key create`")
		p.headers.Set("WWW-Authenticate", "Bearer")
		p.code = "invalid_api_key"
		return key, p
	}
	if err != nil {
		return key, s.problemOf(r.Context(), err)
	}
	return key, nil
}

// authorize checks a key's scope. A request that starts work also counts against the key's rate.
func (s *server) authorize(key store.Key, bucket, scope string, startsWork bool) *problem {
	if scope != anyScope && !hasScope(key, scope) {
		return problemf(http.StatusForbidden,
			"this key lacks the scope %q; the operator makes one that has it with `minerd key create --scopes`", scope)
	}
	if !startsWork {
		return nil
	}

	if wait := s.limiter.take(bucket, key.PerMinute, time.Now()); wait > 0 {
		p := problemf(http.StatusTooManyRequests,
			"this key may start %d requests a minute; try again in %s s", key.PerMinute, seconds(wait))
		p.code = "rate_limit_exceeded"
		return p.retryAfter(wait)
	}
	return nil
}

// guardBody reads the body of a POST, and refuses one that is too large or too deep before anything parses it.
// It returns an acceptable body, and also puts that body back into the request.
func guardBody(w http.ResponseWriter, r *http.Request) ([]byte, *problem) {
	if r.Method != http.MethodPost {
		return nil, nil
	}
	data, p := readBody(r)
	if p != nil {
		return nil, p
	}

	// The response may take longer than bodyTime, so the deadline ends once the body is in.
	_ = http.NewResponseController(w).SetReadDeadline(time.Time{})

	const byteOrderMark = "\ufeff"
	data = bytes.TrimPrefix(data, []byte(byteOrderMark))
	if err := limits.CheckDepth(data); err != nil {
		return nil, newProblem(http.StatusUnprocessableEntity, err.Error())
	}
	r.Body = io.NopCloser(bytes.NewReader(data))

	// `curl -d` labels every body as a form, so that label is taken to mean JSON.
	if kind := r.Header.Get("Content-Type"); kind == "" || kind == "application/x-www-form-urlencoded" {
		r.Header.Set("Content-Type", jsonType)
	}
	return data, nil
}

// readBody returns a request's body if it is whole, within the size limit, and UTF-8.
func readBody(r *http.Request) ([]byte, *problem) {
	tooLarge := problemf(http.StatusRequestEntityTooLarge, "the body is over the limit of %d bytes", limits.RequestBytes)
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
	return data, nil
}
