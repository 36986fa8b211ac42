package evidence

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/internal/base/must"
)

var epoch = time.UnixMilli(1_800_000_000_000)

func newStore(t *testing.T, o StoreOptions) *Store {
	s := must.Get(OpenStore(t.Context(), filepath.Join(t.TempDir(), "evidence.db"), o))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func put(t *testing.T, s *Store, tree *Tree, now time.Time, readers ...string) {
	t.Helper()
	if err := s.Put(t.Context(), tree, now, readers...); err != nil {
		t.Fatal(err)
	}
}

func holds(t *testing.T, s *Store, tree *Tree) bool {
	t.Helper()
	got, err := s.Get(t.Context(), tree.Root())
	if err != nil && !errors.Is(err, ErrNotFound) {
		t.Fatal(err)
	}
	return reflect.DeepEqual(got, tree)
}

func damage(t *testing.T, s *Store, c cid.Cid) {
	must.Get(s.db.ExecContext(t.Context(), `UPDATE blocks SET data = zeroblob(length(data)) WHERE cid = ?`, c.Bytes()))
}

func TestStoreReopensUnlessFromALaterRelease(t *testing.T) {
	path, tree := filepath.Join(t.TempDir(), "evidence.db"), noise(1, 300<<10)
	s := must.Get(OpenStore(t.Context(), path, StoreOptions{}))
	put(t, s, tree, epoch)
	must.Do(s.Close())
	s = must.Get(OpenStore(t.Context(), path, StoreOptions{}))
	if !holds(t, s, tree) {
		t.Error("the tree is gone")
	}
	must.Get(s.db.ExecContext(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, 1)`))
	must.Do(s.Close())
	if _, err := OpenStore(t.Context(), path, StoreOptions{}); err == nil ||
		!strings.Contains(err.Error(), "upgrade minerd") {
		t.Error(err)
	}
}

func TestDamageIsDetectedAndRepaired(t *testing.T) {
	s, tree := newStore(t, StoreOptions{}), noise(1, 300<<10)
	put(t, s, tree, epoch)
	damage(t, s, tree.Blocks()[2].CID)
	if _, err := s.Get(t.Context(), tree.Root()); !errors.Is(err, ErrCorrupt) {
		t.Error(err)
	}
	put(t, s, tree, epoch)
	if !holds(t, s, tree) {
		t.Error("not repaired")
	}
}

func TestSharedBlocksLastAsLongAsAnyTree(t *testing.T) {
	s, child := newStore(t, StoreOptions{}), noise(1, 300<<10)
	parent, empty := noise(2, 10, child), must.Get(s.Used(t.Context()))
	put(t, s, child, epoch, "replica")
	put(t, s, parent, epoch.Add(time.Hour))
	must.Do(s.Grant(t.Context(), []cid.Cid{parent.Root(), noise(3, 1).Root()}, "auditor"))
	for _, step := range []struct {
		after   time.Duration
		readers []string
	}{
		{DefaultRetention, []string{"auditor", "replica"}},
		{DefaultRetention + time.Millisecond, []string{"auditor"}},
		{DefaultRetention + 2*time.Hour, nil},
	} {
		must.Do(s.Prune(t.Context(), epoch.Add(step.after)))
		readers := must.Get(s.Readers(t.Context(), child.Blocks()[1].CID))
		slices.Sort(readers)
		if !slices.Equal(readers, step.readers) || holds(t, s, child) != (step.readers != nil) {
			t.Errorf("after %v the readers are %q", step.after, readers)
		}
		if slices.Contains(must.Get(s.Readers(t.Context(), parent.Root())), "replica") {
			t.Error("the child's reader may read the parent")
		}
	}
	if used := must.Get(s.Used(t.Context())); used != empty {
		t.Errorf("%d bytes are used, not %d", used, empty)
	}
	put(t, s, parent, epoch)
	if len(must.Get(s.Readers(t.Context(), parent.Root()))) > 0 {
		t.Error("a new tree inherited readers")
	}
}

func TestQuotaEvictsTheOldestButNotTheYoung(t *testing.T) {
	const quota = 1 << 20
	s := newStore(t, StoreOptions{Quota: quota})
	a, b, c, d := noise(1, 400<<10), noise(2, 400<<10), noise(3, 400<<10), noise(4, 2*quota)
	put(t, s, b, epoch.Add(time.Minute))
	put(t, s, a, epoch)
	if err := s.Put(t.Context(), c, epoch.Add(time.Hour)); !errors.Is(err, ErrFull) || holds(t, s, c) {
		t.Errorf("while the others are protected: %v", err)
	}
	if err := s.Put(t.Context(), d, epoch.Add(2*time.Hour)); !errors.Is(err, ErrFull) || !holds(t, s, a) {
		t.Errorf("a tree that can never fit must evict nothing: %v", err)
	}
	put(t, s, c, epoch.Add(2*time.Hour))
	if holds(t, s, a) || !holds(t, s, b) || !holds(t, s, c) || must.Get(s.Used(t.Context())) > quota {
		t.Error("the oldest alone must go")
	}
}

func TestARefusedWriteDoesNotWidenTheQuota(t *testing.T) {
	const quota = 1 << 20
	s := newStore(t, StoreOptions{Quota: quota})
	put(t, s, noise(1, 800<<10), epoch)
	a, b := noise(2, 300<<10), noise(3, 300<<10)
	if err := s.PutAll(t.Context(), []*Tree{a, b}, epoch); !errors.Is(err, ErrFull) {
		t.Fatalf("two trees too many: %v", err)
	}
	if err := s.Put(t.Context(), a, epoch); !errors.Is(err, ErrFull) {
		t.Fatalf("after that, %d bytes of %d are used: %v", must.Get(s.Used(t.Context())), quota, err)
	}
}

// noise returns a tree with a document of random bytes.
func noise(seed byte, size int, children ...*Tree) *Tree {
	body := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(body)
	return must.Get(Pack("noise", body, children...))
}
