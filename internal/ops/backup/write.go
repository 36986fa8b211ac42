// Package backup writes a data folder to one file, whether or not its node runs, and restores it.
//
// A backup is a gzipped tar file: backup.json, then the folder's files under data/.
package backup

import (
	"archive/tar"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/storage/datadir"
)

const (
	manifestName = "backup.json"
	dataPrefix   = "data/"
)

// Summary says what was written or restored.
type Summary struct {
	datadir.Manifest
	Files []string `json:"files"`
	// Skipped lists what is no file, such as a link to a folder; or in a restore, the files that were there already.
	Skipped []string `json:"skipped"`
	// Different lists those that a restore has skipped though they are not the backup's.
	Different []string `json:"different,omitempty"`
}

// Options shape a backup.
type Options struct {
	Roles    []string
	KeysOnly bool
	// Scratch is a folder with room for a copy of the largest database.
	Scratch string
}

// Write backs up every file in a folder, whatever its name. The process must have none of its databases open.
func Write(ctx context.Context, w io.Writer, f *datadir.Folder, o Options) (*Summary, error) {
	control, err := f.Control()
	if err != nil {
		return nil, err
	}
	s := &Summary{Files: []string{}, Skipped: []string{}, Manifest: datadir.Manifest{
		Version: datadir.ManifestVersion, Node: f.Key.ID(), Network: f.Membership.Network, Roles: o.Roles,
		TakenAt: time.Now().UnixMilli(), Running: control != nil, KeysOnly: o.KeysOnly,
	}}
	// A folder that has not run since it was restored is no newer than the backup that it came from.
	if earlier, err := f.Restored(); err != nil {
		return nil, err
	} else if earlier != nil {
		s.TakenAt = earlier.TakenAt
		s.Running = s.Running || earlier.Running
		s.KeysOnly = s.KeysOnly || earlier.KeysOnly
	}
	names, err := s.list(f.Dir)
	if err != nil {
		return nil, err
	}
	scratch, remove, err := newScratch(o.Scratch, backupScratch)
	if err != nil {
		return nil, err
	}
	defer remove()

	zipper, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
	archive := tar.NewWriter(zipper)
	manifest, _ := json.Marshal(s.Manifest) // it holds only plain values
	if err := archive.WriteHeader(&tar.Header{Name: manifestName, Mode: 0o600, Size: int64(len(manifest)), ModTime: time.Now()}); err != nil {
		return nil, err
	}
	if _, err := archive.Write(manifest); err != nil {
		return nil, err
	}
	for _, name := range names {
		from := f.Path(name)
		database, err := isDatabase(from)
		if database && s.KeysOnly {
			continue
		} else if database && err == nil {
			from = filepath.Join(scratch, "copy")
			err = errors.Join(os.RemoveAll(from), sqlite.Snapshot(ctx, f.Path(name), from))
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if err := add(archive, dataPrefix+name, from); err != nil {
			return nil, err
		}
		s.Files = append(s.Files, name)
	}
	return s, errors.Join(archive.Close(), zipper.Close())
}

// isDatabase knows the node's own by their names, so that one which has lost its header does not pass for a plain file.
func isDatabase(file string) (bool, error) {
	database, err := sqlite.IsDatabase(file)
	if name := filepath.Base(file); database || name != datadir.StoreFile && name != datadir.EvidenceFile {
		return database, err
	}
	return true, cmp.Or(err, fmt.Errorf("%s is damaged: it is not a database", file))
}

// list puts node.db first. A node stores evidence before the rows that name it, so a later copy of
// the evidence has all that those rows need.
func (s *Summary) list(dir string) (names []string, _ error) {
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case entry != nil && entry.IsDir() && (datadir.Transient(name) || name == "lost+found"):
			return fs.SkipDir
		case err != nil || entry.IsDir() || datadir.Transient(name) || name == datadir.RestoredFile:
			return err
		}
		// A link to a file is followed: a key may be kept elsewhere.
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || !info.Mode().IsRegular() {
			s.Skipped = append(s.Skipped, name)
		} else if path.Base(name) == datadir.StoreFile {
			names = slices.Insert(names, 0, name)
		} else {
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

func add(archive *tar.Writer, name, from string) error {
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: name, Mode: 0o600, Size: info.Size(), ModTime: info.ModTime()}); err != nil {
		return err
	}
	_, err = io.CopyN(archive, file, info.Size()) // a log may grow meanwhile
	return err
}
