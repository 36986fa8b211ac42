package backup

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv/seeded"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
)

func TestMain(m *testing.M) { seeded.Run(m) }

const note store.Setting[string] = "note"

// sample is a node with a database, and files of which this package knows nothing.
func sample(tb testing.TB) *datadir.Folder {
	f := must.Get(datadir.Create(tb.TempDir(), datadir.NewNetwork(false)))
	s := must.Get(f.Store(tb.Context()))
	must.Do(errors.Join(
		note.Set(tb.Context(), s, "kept"), s.Close(), os.Mkdir(f.Path("wallets"), 0o700),
		datadir.WriteFile(f.Path("wallets/payout.key"), []byte("secret")), datadir.WriteFile(f.Path(".node.key.123"), nil),
	))
	return f
}

func archive(tb testing.TB, f *datadir.Folder, keysOnly bool) []byte {
	var file bytes.Buffer
	must.Get(Write(tb.Context(), &file, f, Options{KeysOnly: keysOnly, Scratch: tb.TempDir()}))
	return file.Bytes()
}

func TestEveryFileComesBack(t *testing.T) {
	f, elsewhere, dir := sample(t), filepath.Join(t.TempDir(), "linked"), t.TempDir()
	must.Do(errors.Join(os.WriteFile(elsewhere, []byte("far"), 0o600), os.Symlink(elsewhere, f.Path("linked.key")),
		os.Symlink(t.TempDir(), f.Path("dir"))))
	s := must.Get(Restore(t.Context(), bytes.NewReader(archive(t, f, false)), dir, false))
	slices.Sort(s.Files)
	if !slices.Equal(s.Files, []string{"linked.key", "network.json", "node.db", "node.key", "wallets/payout.key"}) {
		t.Errorf("restored %q", s.Files)
	}
	back := must.Get(datadir.Open(dir))
	db := must.Get(back.Store(t.Context()))
	defer db.Close()
	if back.Key.ID() != f.Key.ID() || must.Get(note.Get(t.Context(), db)) != "kept" ||
		must.Get(back.Restored()).Node != f.Key.ID() {
		t.Error("the key, the database or the mark is missing")
	}
	if path := back.Path("wallets/payout.key"); string(must.Get(os.ReadFile(path))) != "secret" ||
		must.Get(os.Stat(path)).Mode().Perm() != 0o600 {
		t.Error("the wallet is not as it was")
	}
}

func TestARestoreReplacesNothing(t *testing.T) {
	f, other := sample(t), sample(t)
	whole := archive(t, f, false)
	restore := func(dir string, keysOnly bool) (*Summary, error) {
		return Restore(t.Context(), bytes.NewReader(whole), dir, keysOnly)
	}
	must.Do(os.Remove(f.Path(datadir.KeyFile)))
	if _, err := restore(f.Dir, false); !errors.Is(err, ErrOccupied) {
		t.Errorf("over a database: %v", err)
	}
	if s := must.Get(restore(f.Dir, true)); !slices.Equal(s.Files, []string{datadir.KeyFile}) ||
		must.Get(f.Restored()) != nil {
		t.Errorf("a lost key: %+v", s)
	}
	for _, what := range []string{"holds node", "another network"} {
		if _, err := restore(other.Dir, true); !errors.Is(err, ErrOccupied) || !strings.Contains(err.Error(), what) {
			t.Errorf("into another node's folder: %v", err)
		}
		must.Do(os.RemoveAll(other.Path(datadir.KeyFile)))
	}
	dir := t.TempDir()
	must.Do(os.WriteFile(filepath.Join(dir, "node.db-wal"), nil, 0o600))
	if _, err := restore(dir, false); !errors.Is(err, ErrOccupied) {
		t.Errorf("beside an old log: %v", err)
	}
	defer must.Get(f.Lock())() //nolint:errcheck // the test ends
	if _, err := restore(f.Dir, true); !errors.Is(err, datadir.ErrBusy) {
		t.Errorf("under a running node: %v", err)
	}
}

func TestARestoreNamesWhatItCannotMend(t *testing.T) {
	f := sample(t)
	keys := archive(t, f, true)
	must.Do(datadir.WriteFile(f.Path("wallets/payout.key"), nil))
	if s := must.Get(Restore(t.Context(), bytes.NewReader(keys), f.Dir, true)); !slices.Equal(s.Different,
		[]string{"wallets/payout.key"}) {
		t.Errorf("an emptied wallet: %+v", s)
	}
	must.Do(datadir.WriteFile(f.Path(datadir.MembershipFile), nil))
	if _, err := Restore(t.Context(), bytes.NewReader(keys), f.Dir, true); !errors.Is(err, ErrOccupied) ||
		!strings.Contains(err.Error(), "network.json aside") {
		t.Errorf("an emptied membership: %v", err)
	}
}

func TestADamagedDatabaseIsNoBackup(t *testing.T) {
	for _, content := range []string{"", "noise"} {
		f := sample(t)
		must.Do(datadir.WriteFile(f.Path(datadir.StoreFile), []byte(content)))
		if _, err := Write(t.Context(), io.Discard, f, Options{Scratch: t.TempDir()}); err == nil ||
			!strings.Contains(err.Error(), "node.db is damaged") {
			t.Errorf("%q: %v", content, err)
		}
		if s := must.Get(Restore(t.Context(), bytes.NewReader(archive(t, f, true)), t.TempDir(),
			false)); slices.Contains(s.Files, datadir.StoreFile) {
			t.Errorf("the keys came with %q", s.Files)
		}
	}
}

func TestOnlyAbandonedScratchIsRemoved(t *testing.T) {
	f, parent, old := sample(t), t.TempDir(), time.Now().Add(-time.Hour)
	busy, remove, err := newScratch(parent, backupScratch)
	must.Do(errors.Join(err, os.Chtimes(filepath.Join(busy, scratchLock), old, old)))
	defer remove()
	for _, name := range []string{backupScratch + "1", backupScratch + "mine", restoreScratch + "1"} {
		lock := filepath.Join(parent, name, scratchLock)
		must.Do(errors.Join(os.Mkdir(filepath.Dir(lock), 0o700), os.WriteFile(lock, nil, 0o600), os.Chtimes(lock, old, old)))
	}
	var file bytes.Buffer
	must.Get(Write(t.Context(), &file, f, Options{Scratch: parent}))
	must.Get(Restore(t.Context(), &file, parent, false))
	for name, kept := range map[string]bool{
		filepath.Base(busy): true, backupScratch + "mine": true, backupScratch + "1": false, restoreScratch + "1": false,
	} {
		if datadir.Exists(parent, name) != kept {
			t.Errorf("%s: kept is %v", name, !kept)
		}
	}
}

func TestABackupOfARestoreIsNoNewer(t *testing.T) {
	f, dir := sample(t), t.TempDir()
	first := must.Get(Restore(t.Context(), bytes.NewReader(archive(t, f, true)), dir, false))
	second := must.Get(Restore(t.Context(), bytes.NewReader(archive(t, must.Get(datadir.Open(dir)), false)),
		t.TempDir(), false))
	if !second.KeysOnly || second.TakenAt != first.TakenAt || slices.Contains(first.Files, datadir.StoreFile) {
		t.Errorf("%+v, then %+v", first, second)
	}
}

func TestDamageRestoresNothing(t *testing.T) {
	whole, dir := archive(t, sample(t), true), t.TempDir()
	rapid.Check(t, func(r *rapid.T) {
		damaged := slices.Clone(whole)
		// The gzip header has bytes that nothing reads, and so has the end of the compressed stream.
		if at := rapid.IntRange(10, len(whole)-1).Draw(r, "at"); at >= len(whole)-16 || rapid.Bool().Draw(r, "cut") {
			damaged = damaged[:at]
		} else {
			damaged[at] ^= 0xff
		}
		if _, err := Restore(t.Context(), bytes.NewReader(damaged), dir, false); err == nil ||
			len(must.Get(os.ReadDir(dir))) != 1 {
			r.Fatalf("%v, and the folder has %v", err, must.Get(os.ReadDir(dir)))
		}
	})
}

func forge(manifest []byte, header tar.Header, content []byte) *bytes.Buffer {
	file := new(bytes.Buffer)
	zipper := gzip.NewWriter(file)
	w := tar.NewWriter(zipper)
	_ = w.WriteHeader(&tar.Header{Name: manifestName, Size: int64(len(manifest))})
	_, _ = w.Write(manifest)
	header.Size = int64(len(content))
	_ = w.WriteHeader(&header)
	_, _ = w.Write(content)
	_, _ = w.Close(), zipper.Close()
	return file
}

func TestForeignArchives(t *testing.T) {
	manifest := must.Get(json.Marshal(datadir.Manifest{Version: 1}))
	for want, files := range map[string][]*bytes.Buffer{
		"does not belong": {
			forge(manifest, tar.Header{Name: "data/../outside"}, nil),
			forge(manifest, tar.Header{Name: "data/control.json"}, nil),
			forge(manifest, tar.Header{Name: "data/link", Typeflag: tar.TypeSymlink, Linkname: ".."}, nil),
		},
		"node.db":        {forge(manifest, tar.Header{Name: "data/node.db"}, []byte("SQLite format 3\x00 and no more"))},
		"not a database": {forge(manifest, tar.Header{Name: "data/evidence.db"}, []byte("noise"))},
		"lacks the":      {forge(manifest, tar.Header{Name: "data/notes"}, nil)},
		"upgrade minerd": {forge([]byte(`{"version": 2, "node": []}`), tar.Header{Name: "other"}, nil)},
	} {
		for i, file := range files {
			if _, err := Restore(t.Context(), file, t.TempDir(), false); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s, %d: %v", want, i, err)
			}
		}
	}
}

func FuzzRestore(f *testing.F) {
	f.Add([]byte(`{"version": 1}`), "data/../../a", []byte("SQLite format 3\x00"))
	f.Fuzz(func(t *testing.T, manifest []byte, name string, content []byte) {
		root := t.TempDir()
		dir := filepath.Join(root, "node")
		// One file is never a whole node.
		if _, err := Restore(t.Context(), forge(manifest, tar.Header{Name: name}, content), dir, false); err == nil ||
			len(must.Get(os.ReadDir(root))) != 1 || len(must.Get(os.ReadDir(dir))) != 1 {
			t.Errorf("%v, and it left %v", err, must.Get(os.ReadDir(dir)))
		}
	})
}
