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
	"path/filepath"
	"strings"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/storage/datadir"
)

// ErrUnusable marks a file that is no backup, or a damaged one.
var ErrUnusable = errors.New("not a whole backup from `minerd backup`")

// mostFiles is far above what a devnet of hundreds of nodes holds.
const mostFiles = 1 << 16

func unusable(err error) error { return fmt.Errorf("%w: %w", ErrUnusable, err) }

// unpacked is a backup in a scratch folder, checked.
type unpacked struct {
	datadir.Manifest
	folder    *datadir.Folder
	names     []string
	databases map[string]bool
}

// unpack extracts a backup into dir, and checks all of it.
func unpack(ctx context.Context, r io.Reader, dir string) (*unpacked, error) {
	zipper, err := gzip.NewReader(r)
	if err != nil {
		return nil, unusable(err)
	}
	archive := tar.NewReader(zipper)
	u := &unpacked{databases: map[string]bool{}}
	if err := u.readManifest(archive); err != nil {
		return nil, err
	}

	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, unusable(err)
		}
		if err := u.extract(ctx, dir, header, archive); err != nil {
			return nil, err
		}
	}

	// gzip's checksum comes after the archive's end, and is checked only when it is read.
	if _, err := io.Copy(io.Discard, io.LimitReader(zipper, limits.FileBytes)); err != nil {
		return nil, unusable(err)
	}

	u.folder, err = datadir.Open(dir)
	if err != nil || u.folder.Key.ID() != u.Node || u.folder.Membership.Network != u.Network {
		return nil, unusable(fmt.Errorf("it lacks the %s and %s of its node", datadir.KeyFile, datadir.MembershipFile))
	}
	return u, nil
}

func (u *unpacked) readManifest(archive *tar.Reader) error {
	header, err := archive.Next()
	if err != nil || header.Name != manifestName {
		return unusable(errors.New("it does not begin with " + manifestName))
	}

	// A later version may not decode in full, so the version is looked at before the error.
	err = json.NewDecoder(io.LimitReader(archive, limits.GossipBytes)).Decode(&u.Manifest)
	if u.Version > datadir.ManifestVersion {
		return fmt.Errorf("the backup has version %d; upgrade minerd", u.Version)
	}
	if err != nil || u.Version < 1 {
		return unusable(errors.New(manifestName + " is damaged"))
	}
	return nil
}

// extract writes one of the archive's files into dir. If the file is a database, extract checks it for damage.
func (u *unpacked) extract(ctx context.Context, dir string, header *tar.Header, content io.Reader) error {
	name, inside := strings.CutPrefix(header.Name, dataPrefix)
	local, err := filepath.Localize(name)
	plainFile := inside && err == nil && header.Typeflag == tar.TypeReg
	if !plainFile || datadir.Transient(name) || name == datadir.RestoredFile {
		return unusable(fmt.Errorf("%.200q does not belong in a data folder", header.Name))
	}
	tooMany := limits.Check("files in a backup", len(u.names)+1, mostFiles)
	if err := errors.Join(ctx.Err(), tooMany); err != nil {
		return err
	}

	path := filepath.Join(dir, local)
	if err := writeNew(path, content); err != nil {
		return err
	}
	u.names = append(u.names, name)

	database, err := isDatabase(path)
	u.databases[name] = database
	if !database {
		return err
	}
	if err == nil {
		err = sqlite.Check(ctx, path)
	}
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil: // an interrupted check is no sign of damage
		return ctx.Err()
	}
	return unusable(err)
}

// writeNew writes a file that must not exist yet, and syncs it.
func writeNew(path string, content io.Reader) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}

	// A PathError comes from the file system. Any other error comes from the backup's content.
	_, err = io.Copy(file, content)
	if err != nil && !errors.As(err, new(*fs.PathError)) {
		err = unusable(err)
	}
	return errors.Join(err, file.Sync(), file.Close())
}
