package datadir

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// lockPatience outlasts a command that holds the lock only to see whether a node is running.
const lockPatience = 250 * time.Millisecond

// Lock reserves the folder for one running node, until unlock is called or the process ends.
func (f *Folder) Lock() (unlock func() error, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()

	lock := flock.New(f.Path(lockFile))
	_, err = lock.TryLockContext(ctx, lockPatience/25)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%s %w", f.Dir, ErrBusy)
	}
	if err != nil {
		return nil, err
	}

	// A node that was killed leaves its control file behind, and another program may have that port by now.
	if err := f.SetControl(nil); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock.Close, nil
}

// Control is how commands reach the node that runs in a folder.
type Control struct {
	Version int    `json:"version"`
	URL     string `json:"url"`
	Token   string `json:"token"`
}

// SetControl publishes the running node's control port, or with nil withdraws it.
func (f *Folder) SetControl(c *Control) error {
	if c != nil {
		return WriteJSON(f.Path(controlFile), c)
	}
	if err := os.Remove(f.Path(controlFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Control returns the control port of the node that runs in the folder, or nil if none does.
func (f *Folder) Control() (*Control, error) {
	// A node that was killed leaves the file behind, but not the lock. Commands share the lock, so
	// that they do not take each other for a node.
	lock := flock.New(f.Path(lockFile))
	free, err := lock.TryRLock()
	if err != nil {
		return nil, err
	}
	if free {
		return nil, lock.Close()
	}

	data, err := os.ReadFile(f.Path(controlFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	c := new(Control)
	return c, json.Unmarshal(data, c)
}
