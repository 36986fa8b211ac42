package datadir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
)

// RestoredFile is the manifest of the backup that a folder came from. The node's next start acts on it and removes it.
const RestoredFile = "restored.json"

// ManifestVersion is the format of a backup.
const ManifestVersion = 1

// Manifest describes a backup.
type Manifest struct {
	Version int      `json:"version"`
	Node    string   `json:"node"`
	Network string   `json:"network"`
	Roles   []string `json:"roles"`
	TakenAt int64    `json:"taken_at"`
	// Running is set if the node was running, and so went on signing after the backup.
	Running bool `json:"running"`
	// KeysOnly is set if the databases were left out.
	KeysOnly bool `json:"keys_only"`
}

// Restored returns the manifest that a restore has left, or nil.
func (f *Folder) Restored() (*Manifest, error) {
	data, err := os.ReadFile(f.Path(RestoredFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}

	m := new(Manifest)
	decodeErr := json.Unmarshal(data, m)
	if err := errors.Join(err, decodeErr); err != nil {
		return nil, fmt.Errorf("%s: %w; restore the backup again", f.Path(RestoredFile), err)
	}
	return m, nil
}

// scratch matches SQLite's side files, and what WriteFile and os.MkdirTemp make under a hidden name.
var scratch = regexp.MustCompile(`-(wal|shm|journal)$|^\..+\.\d+$`)

// Transient reports whether a file, named with slashes, is of use only to a process that is running now.
func Transient(name string) bool {
	name = path.Base(name)
	return name == lockFile || name == controlFile || scratch.MatchString(name)
}
