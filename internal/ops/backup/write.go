// Package backup writes a data folder to one file, whether or not its node runs, and restores it.
//
// A backup is a gzipped tar file: backup.json, then the folder's files under data/.
package backup

import (
	"archive/tar"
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
	// Skipped lists what was left out. In a backup, that is whatever is no file, such as a link to a folder.
	// In a restore, it is the files that were there already.
	Skipped []string `json:"skipped"`
	// Different lists the files that a restore has skipped although they differ from the backup's.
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
	manifest, err := newManifest(f, o)
	if err != nil {
		return nil, err
	}
	s := &Summary{Manifest: manifest, Files: []string{}, Skipped: []string{}}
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
	if err := addManifest(archive, manifest); err != nil {
		return nil, err
	}

	for _, name := range names {
		from := f.Path(name)
		database, err := isDatabase(from)
		if database && s.KeysOnly { // a damaged database is left out too, without an error
			continue
		}
		if err != nil {
			return nil, err
		}

		if database {
			from = filepath.Join(scratch, "copy")
			if err := snapshot(ctx, f.Path(name), from); err != nil {
				return nil, err
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := addFile(archive, dataPrefix+name, from); err != nil {
			return nil, err
		}
		s.Files = append(s.Files, name)
	}
	return s, errors.Join(archive.Close(), zipper.Close())
}

func newManifest(f *datadir.Folder, o Options) (datadir.Manifest, error) {
	control, err := f.Control()
	if err != nil {
		return datadir.Manifest{}, err
	}
	m := datadir.Manifest{
		Version: datadir.ManifestVersion, Node: f.Key.ID(), Network: f.Membership.Network, Roles: o.Roles,
		TakenAt: time.Now().UnixMilli(), Running: control != nil, KeysOnly: o.KeysOnly,
	}

	// A folder that has not run since it was restored is no newer than the backup that it came from.
	earlier, err := f.Restored()
	if err != nil {
		return datadir.Manifest{}, err
	}
	if earlier != nil {
		m.TakenAt = earlier.TakenAt
		m.Running = m.Running || earlier.Running
		m.KeysOnly = m.KeysOnly || earlier.KeysOnly
	}
	return m, nil
}

func addManifest(archive *tar.Writer, m datadir.Manifest) error {
	data, _ := json.Marshal(m) // a manifest holds only plain values
	header := &tar.Header{Name: manifestName, Mode: 0o600, Size: int64(len(data)), ModTime: time.Now()}
	if err := archive.WriteHeader(header); err != nil {
		return err
	}
	_, err := archive.Write(data)
	return err
}

// snapshot copies a database to a path, in place of any earlier copy there.
func snapshot(ctx context.Context, database, to string) error {
	removeErr := os.RemoveAll(to)
	copyErr := sqlite.Snapshot(ctx, database, to)
	return errors.Join(removeErr, copyErr)
}

// isDatabase reports whether a file is a SQLite database. It knows the node's own databases by their names too.
// So if one of them has lost its header, it is reported as damaged and does not pass for a plain file.
func isDatabase(file string) (bool, error) {
	database, err := sqlite.IsDatabase(file)
	name := filepath.Base(file)
	own := name == datadir.StoreFile || name == datadir.EvidenceFile
	if database || !own {
		return database, err
	}

	if err != nil {
		return true, err
	}
	return true, fmt.Errorf("%s is damaged: it is not a database", file)
}

// list returns the files to back up, with node.db first. A node stores evidence before the rows that name it.
// So if the evidence is copied after node.db, the copy has everything that those rows need.
func (s *Summary) list(dir string) (names []string, _ error) {
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case entry != nil && entry.IsDir() && (datadir.Transient(name) || name == "lost+found"):
			return fs.SkipDir
		case err != nil || entry.IsDir() || datadir.Transient(name) || name == datadir.RestoredFile:
			return err
		}

		// A link to a file is followed: a key may be kept elsewhere.
		info, err := os.Stat(filepath.Join(dir, name))
		switch {
		case err != nil || !info.Mode().IsRegular():
			s.Skipped = append(s.Skipped, name)
		case path.Base(name) == datadir.StoreFile:
			names = slices.Insert(names, 0, name)
		default:
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

func addFile(archive *tar.Writer, name, from string) error {
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}

	header := &tar.Header{Name: name, Mode: 0o600, Size: info.Size(), ModTime: info.ModTime()}
	if err := archive.WriteHeader(header); err != nil {
		return err
	}
	_, err = io.CopyN(archive, file, info.Size()) // a log may grow meanwhile
	return err
}
