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

func unpack(ctx context.Context, r io.Reader, dir string) (*unpacked, error) {
	zipper, err := gzip.NewReader(r)
	if err != nil {
		return nil, unusable(err)
	}
	archive := tar.NewReader(zipper)
	u := &unpacked{databases: map[string]bool{}}
	if header, err := archive.Next(); err != nil || header.Name != manifestName {
		return nil, unusable(errors.New("it does not begin with " + manifestName))
	}
	if err := json.NewDecoder(io.LimitReader(archive, limits.GossipBytes)).Decode(&u.Manifest); u.Version > datadir.ManifestVersion {
		return nil, fmt.Errorf("the backup has version %d; upgrade minerd", u.Version)
	} else if err != nil || u.Version < 1 {
		return nil, unusable(errors.New(manifestName + " is damaged"))
	}
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, unusable(err)
		}
		if err := u.extract(ctx, dir, header, archive); err != nil {
			return nil, err
		}
	}
	// The checksum comes last.
	if _, err := io.Copy(io.Discard, io.LimitReader(zipper, limits.FileBytes)); err != nil {
		return nil, unusable(err)
	}
	if u.folder, err = datadir.Open(dir); err != nil || u.folder.Key.ID() != u.Node || u.folder.Membership.Network != u.Network {
		return nil, unusable(fmt.Errorf("it lacks the %s and %s of its node", datadir.KeyFile, datadir.MembershipFile))
	}
	return u, nil
}

func (u *unpacked) extract(ctx context.Context, dir string, header *tar.Header, content io.Reader) error {
	name, inside := strings.CutPrefix(header.Name, dataPrefix)
	local, err := filepath.Localize(name)
	if !inside || err != nil || header.Typeflag != tar.TypeReg || datadir.Transient(name) || name == datadir.RestoredFile {
		return unusable(fmt.Errorf("%.200q does not belong in a data folder", header.Name))
	}
	if err := errors.Join(ctx.Err(), limits.Check("files in a backup", len(u.names)+1, mostFiles)); err != nil {
		return err
	}
	path := filepath.Join(dir, local)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	if _, err = io.Copy(file, content); err != nil && !errors.As(err, new(*fs.PathError)) {
		err = unusable(err)
	}
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	u.names = append(u.names, name)
	u.databases[name], err = isDatabase(path)
	switch {
	case !u.databases[name]:
		return err
	case err == nil:
		err = sqlite.Check(ctx, path)
	}
	if err != nil {
		return cmp.Or(ctx.Err(), unusable(err))
	}
	return nil
}
