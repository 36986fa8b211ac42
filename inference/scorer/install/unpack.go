package install

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	maxUnpacked = 8 << 30
	maxEntries  = 10_000
)

// libraryName matches the files that are worth keeping. It allows no separator, so a match stays in its folder.
var libraryName = regexp.MustCompile(`^\w[\w.+-]*\.(so(\.\d+)*|dylib|dll|metal|metallib)$`)

// unpacker puts the libraries from archives side by side in one folder, and leaves out the programs.
type unpacker struct {
	root *os.Root
	// room is how many more bytes the archives may hold, those of skipped files included.
	room    int64
	entries int
	// links maps a name to the name that it stands for.
	links map[string]string
}

// unpack takes tar.gz and zip files. The folder must be empty.
func unpack(ctx context.Context, archives []string, folder string, room int64) error {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close()

	u := &unpacker{root: root, room: room, links: map[string]string{}}
	for _, archive := range archives {
		if err := u.archive(ctx, archive); err != nil {
			return fmt.Errorf("unpack the archive: %w", err)
		}
	}
	return u.makeLinks()
}

func (u *unpacker) archive(ctx context.Context, name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()

	stream, err := gzip.NewReader(file)
	if errors.Is(err, gzip.ErrHeader) {
		return u.zip(ctx, name)
	}
	if err != nil {
		return err
	}
	return u.tar(ctx, tar.NewReader(stream))
}

func (u *unpacker) tar(ctx context.Context, archive *tar.Reader) error {
	for ctx.Err() == nil {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}

		name, err := u.admit(header.Name, uint64(header.Size))
		switch {
		case err != nil || name == "":
		case header.Typeflag == tar.TypeReg:
			err = u.write(name, archive)
		case header.Typeflag == tar.TypeSymlink:
			u.links[name] = header.Linkname
		case header.Typeflag == tar.TypeLink:
			u.links[name] = path.Base(header.Linkname)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (u *unpacker) zip(ctx context.Context, name string) error {
	archive, err := zip.OpenReader(name)
	if err != nil {
		return err
	}
	defer archive.Close()

	for _, entry := range archive.File {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := u.zipEntry(entry); err != nil {
			return err
		}
	}
	return nil
}

func (u *unpacker) zipEntry(entry *zip.File) error {
	// The reader fails if an entry runs past the size that it states.
	name, err := u.admit(entry.Name, entry.UncompressedSize64)
	if err != nil || name == "" || !entry.Mode().IsRegular() {
		return err
	}

	content, err := entry.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	return u.write(name, content)
}

// admit counts an entry against the limits. It returns the name to keep it under, or "" to skip it.
func (u *unpacker) admit(entry string, size uint64) (string, error) {
	u.entries++
	if u.entries > maxEntries || size > uint64(u.room) {
		return "", errors.New("it holds too much")
	}
	u.room -= int64(size)

	entry = strings.ReplaceAll(entry, `\`, "/")
	if !filepath.IsLocal(entry) {
		return "", fmt.Errorf("%q lies outside it", entry)
	}
	if name := path.Base(entry); libraryName.MatchString(name) {
		return name, nil
	}
	return "", nil
}

func (u *unpacker) write(name string, content io.Reader) error {
	file, err := u.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o755)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Sync(), file.Close())
}

// makeLinks comes last, so that nothing is written through a link.
func (u *unpacker) makeLinks() error {
	for name, target := range u.links {
		if !libraryName.MatchString(target) {
			return fmt.Errorf("the archive's link %s leads out of its folder, to %q", name, target)
		}
		if err := u.root.Symlink(target, name); err != nil {
			return err
		}
	}

	for name := range u.links {
		if _, err := fs.Stat(u.root.FS(), name); err != nil {
			return fmt.Errorf("the archive's link %s leads to no library: %w", name, err)
		}
	}
	return nil
}
