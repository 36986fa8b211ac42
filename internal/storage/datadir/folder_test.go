package datadir

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func newFolder(t *testing.T) *Folder {
	return must.Get(Create(filepath.Join(t.TempDir(), "node"), sampleMembership()))
}

func refuses(t *testing.T, dir, want string) {
	t.Helper()
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestNodeIsMadeOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "node")
	if _, err := Open(dir); !errors.Is(err, ErrNew) {
		t.Error(err)
	}
	made := make(chan *Folder, 4)
	var wg sync.WaitGroup
	for range cap(made) {
		wg.Go(func() {
			if f, err := Create(dir, NewNetwork(false)); err == nil {
				made <- f
			}
		})
	}
	wg.Wait()
	if len(made) != 1 || !reflect.DeepEqual(<-made, must.Get(Open(dir))) {
		t.Error("exactly one must succeed, and its node be the one on disk")
	}
}

func TestSecretsArePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	f := newFolder(t)
	must.Do(f.SetControl(&Control{}))
	for name, want := range map[string]os.FileMode{".": 0o700, KeyFile: 0o600, MembershipFile: 0o600, controlFile: 0o600} {
		if got := must.Get(os.Stat(f.Path(name))).Mode().Perm(); got != want {
			t.Errorf("%s has mode %o", name, got)
		}
	}
	must.Do(os.Chmod(f.Path(KeyFile), 0o640))
	refuses(t, f.Dir, "chmod 600")
}

func TestKeyIsNeverRecreated(t *testing.T) {
	f := newFolder(t)
	must.Do(os.Truncate(f.Path(KeyFile), 40))
	refuses(t, f.Dir, "not an Ed25519 key")
	must.Do(os.Remove(f.Path(KeyFile)))
	refuses(t, f.Dir, "is missing")
	must.Do(os.Rename(f.Path(MembershipFile), f.Path(StoreFile))) // either file shows that a node lived here
	refuses(t, f.Dir, "is missing")
	if _, err := Create(f.Dir, f.Membership); err == nil || Exists(f.Dir, KeyFile) {
		t.Errorf("a new key was made: %v", err)
	}
}

func TestInterruptedCreationKeepsItsKey(t *testing.T) {
	f := newFolder(t)
	must.Do(os.Remove(f.Path(MembershipFile)))
	if again := must.Get(Create(f.Dir, f.Membership)); again.Key.ID() != f.Key.ID() {
		t.Error("the key changed")
	}
}

func TestDamagedMembership(t *testing.T) {
	f := newFolder(t)
	good := string(must.Get(os.ReadFile(f.Path(MembershipFile))))
	for want, content := range map[string]string{
		"upgrade minerd": strings.Replace(good, `"version": 1`, `"version": 2`, 1),
		"its secret":     strings.Replace(good, `"secret": "`, `"secret": "", "was": "`, 1),
		MembershipFile:   good[:len(good)/2],
	} {
		must.Do(WriteFile(f.Path(MembershipFile), []byte(content)))
		refuses(t, f.Dir, want)
	}
}

func TestControlPortExistsOnlyUnderTheLock(t *testing.T) {
	f, port := newFolder(t), &Control{Version: 1, URL: "http://127.0.0.1:1", Token: "token"}
	unlock := must.Get(f.Lock())
	if _, err := must.Get(Open(f.Dir)).Lock(); !errors.Is(err, ErrBusy) {
		t.Errorf("a second node: %v", err)
	}
	must.Do(f.SetControl(port))
	if !reflect.DeepEqual(must.Get(f.Control()), port) {
		t.Error("a running node's port is not found")
	}
	must.Do(unlock()) // as when it is killed
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 50 {
				if got, err := f.Control(); got != nil || err != nil {
					t.Errorf("a killed node's port: %v, %v", got, err)
				}
			}
		})
	}
	wg.Wait()
	unlock = must.Get(f.Lock())
	if must.Get(f.Control()) != nil {
		t.Error("a starting node is taken to have the old port")
	}
	must.Do(unlock())
}
