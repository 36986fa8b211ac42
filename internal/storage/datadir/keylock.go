package datadir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// ErrTwin means that another process runs with the node's key.
var ErrTwin = errors.New("two nodes with one key would contradict each other and be convicted; stop the other, or make this one a new node in an empty folder")

// LockKey claims the key among the processes that share a temporary folder, whichever data folders they use.
func (f *Folder) LockKey() (unlock func() error, _ error) {
	// Only a holder of the key can work out the name, so nobody can take it first.
	name := f.Key.Derive("key lock")
	lock := flock.New(filepath.Join(os.TempDir(), fmt.Sprintf("minerd-%x.lock", name[:12])))
	if held, err := lock.TryLock(); err != nil {
		return lock.Close, nil // a node needs no temporary folder: its peers also tell it of a twin
	} else if !held {
		return nil, fmt.Errorf("another minerd on this machine is running with the key in %s: %w", f.Dir, ErrTwin)
	}
	return func() error {
		_ = os.Remove(lock.Path()) // not every system can while it is open
		return lock.Close()
	}, nil
}
