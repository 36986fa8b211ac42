package backup

import (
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

// newScratch makes a locked scratch folder in parent, after removing the abandoned ones.
func newScratch(parent, prefix string) (dir string, remove func(), _ error) {
	removeAbandoned(parent, prefix)

	dir, err := os.MkdirTemp(parent, prefix+"*")
	if err != nil {
		return "", nil, err
	}
	lock := flock.New(filepath.Join(dir, scratchLock))
	_, _ = lock.TryLock() // where files cannot be locked, no folder seems abandoned

	remove = func() {
		_ = lock.Close()
		_ = os.RemoveAll(dir)
	}
	return dir, remove, nil
}

// removeAbandoned removes the scratch folders that killed processes have left in parent.
// Each may hold keys and a whole database.
func removeAbandoned(parent, prefix string) {
	entries, _ := os.ReadDir(parent) // a folder may be writable and not readable
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(parent, name)
		isScratch := entry.IsDir() && strings.HasPrefix(name, prefix) && datadir.Transient(name)
		if isScratch && abandoned(path) {
			_ = os.RemoveAll(path) // it may be another user's
		}
	}
}

// abandoned reports whether a scratch folder is older than lockTime and no process holds its lock.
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
