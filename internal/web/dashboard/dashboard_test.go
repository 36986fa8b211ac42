package dashboard

import (
	"errors"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/testenv/seeded"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/verify"
)

func TestMain(m *testing.M) { seeded.Run(m) }

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	for _, file := range simtest.Must(fs.ReadDir(web, "web"))(t) {
		w := httptest.NewRecorder()
		ServeFile(w, httptest.NewRequest(http.MethodGet, Path, nil), file.Name())
		if h := w.Header(); h.Get("Content-Type") == "" ||
			!strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none';") {
			t.Errorf("%s has %v", file.Name(), h)
		}
		if strings.Contains(strings.ReplaceAll(w.Body.String(), "http://www.w3.org/2000/svg", ""), "://") {
			t.Errorf("%s names another host", file.Name())
		}
	}
}

func TestLinksShareOneKeyAndEachWorksOnce(t *testing.T) {
	ctx, now, self := t.Context(), time.Now(), simtest.Network(t, 1, nil).Self
	s := simtest.Must(store.Open(ctx, filepath.Join(t.TempDir(), "db")))(t)
	defer s.Close()
	ticket := func() string {
		ticket, _ := strings.CutPrefix(simtest.Must(Link(ctx, s.KeyStore, self, "http://node/", now))(t),
			"http://node/dashboard/#ticket=")
		return ticket
	}
	refused := func(what, ticket string, at time.Time) {
		t.Helper()
		if _, err := Redeem(ctx, s.KeyStore, self, ticket, at); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("%s: %v", what, err)
		}
	}
	oldest := ticket()
	for range 20 {
		ticket()
	}
	first, second := ticket(), ticket()
	refused("crowded out", oldest, now)
	refused("late", first, now.Add(LinkLife))
	refused("empty", "", now)
	secret := simtest.Must(Redeem(ctx, s.KeyStore, self, first, now))(t)
	refused("spent", first, now)
	if key := simtest.Must(s.Authenticate(ctx, secret))(t); !OperatorKey.Is(ctx, s.KeyStore, key) ||
		len(simtest.Must(s.Keys(ctx))(t)) != 1 {
		t.Errorf("%+v is not the one key", key)
	}
	if err := OperatorKey.Revoke(ctx, s.KeyStore, now); err != nil {
		t.Fatal(err)
	}
	if next := simtest.Must(Redeem(ctx, s.KeyStore, self, ticket(), now))(t); next == secret {
		t.Error("a revoked key came back")
	}
	refused("of a revoked key", second, now)
}

func TestASplitKeepsTheTextAroundTheForkWithinBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Repeat(rapid.StringN(1, 9, -1).Draw(t, "text"), rapid.IntRange(0, 3*maxTextBytes).Draw(t, "repeats"))
		fork := rapid.IntRange(-1, len(text)).Draw(t, "fork")
		got := split(text, fork)
		if !utf8.ValidString(got.Shared) || !utf8.ValidString(got.Rest) ||
			max(len(got.Shared), len(got.Rest)) > maxTextBytes+64 || got.Diverges != (fork >= 0) {
			t.Fatalf("%d and %d bytes", len(got.Shared), len(got.Rest))
		}
		if len(text) <= maxTextBytes &&
			(got.Shared+got.Rest != text || fork >= 0 && (len(got.Shared) > fork || len(got.Shared) <= fork-utf8.UTFMax)) {
			t.Fatalf("%+v", got)
		}
	})
}

func TestThinningKeepsTheFurthestPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		points := make([]verify.Point, rapid.IntRange(1, 10*maxPoints).Draw(t, "points"))
		furthest := rapid.IntRange(0, len(points)-1).Draw(t, "furthest")
		points[furthest] = verify.Point{Token: furthest, Distance: 1}
		if kept := thin(points); len(kept) > maxPoints || len(points) <= maxPoints && len(kept) != len(points) ||
			!slices.Contains(kept, points[furthest]) {
			t.Fatalf("%d of %d were kept", len(kept), len(points))
		}
	})
}

func FuzzParseQuery(f *testing.F) {
	for _, seed := range []string{"", "span=30d&before=7", "span=", "before=-1", "before=9223372036854775808", "miner=x"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		values, _ := url.ParseQuery(raw)
		now := time.Now()
		if q, err := ParseQuery(values, now); err == nil && (q.Before < 1 || q.frame().Start > now.UnixMilli()) {
			t.Errorf("%+v", q)
		}
	})
}
