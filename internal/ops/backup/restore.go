package backup

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/minerd/minerd/internal/storage/datadir"
)

// ErrOccupied means that a restore would have to replace something.
var ErrOccupied = errors.New("a restore replaces nothing")

// Restore puts a backup's files into a folder that lacks them. With keysOnly it leaves out the databases.
// Nothing is moved into place until the whole backup has been read and checked.
func Restore(ctx context.Context, r io.Reader, dir string, keysOnly bool) (*Summary, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	target := &datadir.Folder{Dir: dir}
	unlock, err := target.Lock()
	if err != nil {
		return nil, err
	}
	defer func() { _ = unlock() }()

	scratch, remove, err := newScratch(dir, restoreScratch)
	if err != nil {
		return nil, err
	}
	defer remove()
	u, err := unpack(ctx, r, scratch)
	if err != nil {
		return nil, err
	}

	u.KeysOnly = u.KeysOnly || keysOnly
	if u.KeysOnly {
		u.names = slices.DeleteFunc(u.names, func(name string) bool { return u.databases[name] })
	}
	if err := u.fits(target); err != nil {
		return nil, err
	}

	// A key that goes back beside its own database has missed nothing. Any other folder is marked as restored.
	// The mark is written first, so that it guards even a folder that a crash leaves half restored.
	if !datadir.Exists(dir, datadir.StoreFile) {
		if err := datadir.WriteJSON(target.Path(datadir.RestoredFile), u.Manifest); err != nil {
			return nil, err
		}
	}
	return u.moveInto(target)
}

// moveInto moves the files that target lacks out of the scratch folder.
func (u *unpacked) moveInto(target *datadir.Folder) (*Summary, error) {
	s := &Summary{Manifest: u.Manifest, Files: []string{}, Skipped: []string{}}

	// A folder that has node.db refuses a restore. So node.db goes last, which lets a second try finish the work.
	for _, name := range slices.Backward(u.names) {
		from := u.folder.Path(name)
		to := target.Path(name)
		if datadir.Exists(target.Dir, name) {
			s.Skipped = append(s.Skipped, name)
			if !u.databases[name] && !same(from, to) {
				s.Different = append(s.Different, name)
			}
			continue
		}

		mkdirErr := os.MkdirAll(filepath.Dir(to), 0o700)
		renameErr := os.Rename(from, to)
		if err := errors.Join(mkdirErr, renameErr); err != nil {
			return nil, err
		}
		s.Files = append(s.Files, name)
	}
	return s, nil
}

// same reports whether two files can be read, and hold the same bytes.
func same(a, b string) bool {
	first := hashFile(a)
	return first != nil && bytes.Equal(first, hashFile(b))
}

// hashFile returns a file's SHA-256, or nil if the file cannot be read.
func hashFile(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()

	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return nil
	}
	return hash.Sum(nil)
}

func moveAside(path string) error {
	return fmt.Errorf("%w: move %s aside first, since it cannot be used", ErrOccupied, path)
}

// fits returns an error if a restore would mix the files of two nodes, or an older and a newer state of one node.
func (u *unpacked) fits(target *datadir.Folder) error {
	dir := target.Dir
	if datadir.Exists(dir, datadir.KeyFile) {
		key, err := datadir.ReadKey(target.Path(datadir.KeyFile))
		if err != nil {
			return moveAside(target.Path(datadir.KeyFile))
		}
		if key.ID() != u.Node {
			return fmt.Errorf("%w, and %s holds node %s where the backup is of %s; name an empty folder with --dir",
				ErrOccupied, dir, key.ID(), u.Node)
		}
	}

	if datadir.Exists(dir, datadir.MembershipFile) {
		m, err := datadir.ReadMembership(dir)
		if err != nil {
			return moveAside(target.Path(datadir.MembershipFile))
		}
		if m.Network != u.Network || !bytes.Equal(m.Secret, u.folder.Membership.Secret) {
			return fmt.Errorf("%w, and %s belongs to another network; name an empty folder with --dir", ErrOccupied, dir)
		}
	}

	if !u.KeysOnly && datadir.Exists(dir, datadir.StoreFile) {
		return fmt.Errorf("%w, and %s has a database, which is likely the newer; "+
			"get back only keys and settings with --keys-only, or name an empty folder with --dir", ErrOccupied, dir)
	}
	for _, name := range u.names {
		// SQLite would apply another database's log to this one.
		if u.databases[name] && !datadir.Exists(dir, name) && datadir.Exists(dir, name+"-wal") {
			return fmt.Errorf("%w: move %s-wal aside first", ErrOccupied, target.Path(name))
		}
	}
	return nil
}
