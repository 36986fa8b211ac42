package backup

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/minerd/minerd/internal/storage/datadir"
)

const (
	backupScratch  = ".backup."
	restoreScratch = ".restore."
	scratchLock    = "lock"
	// lockTime is ample for a process that has made a scratch folder to lock it.
	lockTime = time.Minute
)

// newScratch makes a folder in parent. It removes those that killed processes have left there, each
// of which may hold keys and a whole database.
func newScratch(parent, prefix string) (dir string, remove func(), _ error) {
	entries, _ := os.ReadDir(parent) // a folder may take files and not list them
	for _, entry := range entries {
		if name := entry.Name(); entry.IsDir() && strings.HasPrefix(name, prefix) && datadir.Transient(name) && abandoned(filepath.Join(parent, name)) {
			_ = os.RemoveAll(filepath.Join(parent, name)) // it may be another user's
		}
	}
	dir, err := os.MkdirTemp(parent, prefix+"*")
	if err != nil {
		return "", nil, err
	}
	lock := flock.New(filepath.Join(dir, scratchLock))
	_, _ = lock.TryLock() // where files cannot be locked, none seems abandoned
	return dir, func() { _ = errors.Join(lock.Close(), os.RemoveAll(dir)) }, nil
}

func abandoned(dir string) bool {
	path := filepath.Join(dir, scratchLock)
	if info, err := os.Stat(path); err != nil || time.Since(info.ModTime()) < lockTime {
		return false
	}
	lock := flock.New(path)
	defer lock.Close()
	free, _ := lock.TryLock()
	return free
}
