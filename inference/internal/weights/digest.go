// Package weights finds a model's files on this machine, and identifies them by digest.
package weights

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
)

// version tells a file's contents from what the same path held before.
type version struct {
	path     string
	size     int64
	modified time.Time
}

// hashing is the digest of one version of a file. The other fields are set before done is closed.
type hashing struct {
	version version
	done    chan struct{}
	digest  string
	err     error
}

// known holds the latest hashing of each path. It is shared, since an engine and a scorer ask about the same files.
var known = struct {
	sync.Mutex
	byPath map[string]*hashing
}{byPath: map[string]*hashing{}}

// Digest returns the digest of the weights in some files, as inference.Model.Digest defines it.
//
// A file is read once for as long as its size and time stay the same. Large weights take minutes, so the
// reading goes on after ctx has ended, and a later call picks up its result.
func Digest(ctx context.Context, paths ...string) (string, error) {
	if len(paths) == 0 {
		return "", errors.New("there is no weights file")
	}

	var digests []string
	for _, path := range paths {
		h, err := startHashing(path)
		if err != nil {
			return "", err
		}
		select {
		case <-h.done:
		case <-ctx.Done():
			return "", fmt.Errorf("still reading %s to find its digest: %w", path, ctx.Err())
		}
		if h.err != nil {
			return "", h.err
		}
		digests = append(digests, h.digest)
	}
	return Combine(digests), nil
}

// Combine returns the digest of weights from those of their files, which may come in any order.
func Combine(digests []string) string {
	if len(digests) == 1 {
		return digests[0]
	}
	lines := strings.Join(slices.Sorted(slices.Values(digests)), "\n") + "\n"
	return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(lines)))
}

func startHashing(path string) (*hashing, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	current := version{path: path, size: info.Size(), modified: info.ModTime()}

	known.Lock()
	defer known.Unlock()
	if h := known.byPath[path]; h != nil && h.version == current {
		return h, nil
	}

	h := &hashing{version: current, done: make(chan struct{})}
	known.byPath[path] = h
	go h.run()
	return h, nil
}

func (h *hashing) run() {
	defer close(h.done)
	h.digest, h.err = hashFile(h.version.path)
	if h.err == nil {
		return
	}

	// A failure is not kept: its cause, such as a permission, can be mended without changing the file.
	known.Lock()
	defer known.Unlock()
	if known.byPath[h.version.path] == h {
		delete(known.byPath, h.version.path)
	}
}

func hashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()

	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)), nil
}
