package datadir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// ErrDuplicate means that another process runs with the node's key.
var ErrDuplicate = errors.New("two nodes with one key would contradict each other and be convicted; " +

	"stop the other, or make this one a new node in an empty folder")

// LockKey reserves the node's key for this process. The lock holds among all processes that share a temporary folder,
// whichever data folders they use.
func (f *Folder) LockKey() (unlock func() error, _ error) {
	// Only a holder of the key can work out the lock's name, so nobody else can take the lock first.
	name := f.Key.Derive("key lock")
	lock := flock.New(filepath.Join(os.TempDir(), fmt.Sprintf("minerd-%x.lock", name[:12])))

	locked, err := lock.TryLock()
	if err != nil {
		// A node's peers also tell it of a duplicate, so it can run without a usable temporary folder.
		return lock.Close, nil
	}
	if !locked {
		return nil, fmt.Errorf("another minerd on this machine is running with the key in %s: %w", f.Dir, ErrDuplicate)
	}

	return func() error {
		_ = os.Remove(lock.Path()) // not every system can remove an open file
		return lock.Close()
	}, nil
}
