package install

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

const (
	// maxArchive is several times the largest build, which is CUDA's.
	maxArchive  = 4 << 30
	maxManifest = 8 << 20
	// stallTime is how long a server may send nothing.
	stallTime = time.Minute
)

// download gets the archives of the chosen backend, and returns their paths.
func (j *job) download(ctx context.Context, b build) ([]string, error) {
	path, err := j.fetch(ctx, j.pins.manifestAsset(), maxManifest)
	if err != nil {
		return nil, err
	}
	m, err := readManifest(path)
	if err != nil {
		return nil, err
	}
	assets, err := m.assets(j.pins, b)
	if err != nil {
		return nil, err
	}

	var archives []string
	for _, a := range assets {
		path, err := j.fetch(ctx, a, maxArchive)
		if err != nil {
			return nil, err
		}
		archives = append(archives, path)
	}
	return archives, nil
}

func readManifest(path string) (manifest, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return manifest{}, err
	}
	return parseManifest(data)
}

// fetch downloads a file and checks its hash.
func (j *job) fetch(ctx context.Context, a asset, limit int64) (string, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallTime, func() { cancel(fmt.Errorf("nothing came for %s", stallTime)) })
	defer stall.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, a.url, nil)
	if err != nil {
		return "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", fmt.Errorf("%w; without a network, install from a file with --from", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("download %s: the server answered %s", a.url, response.Status)
	}

	path, sum, err := j.save(response.Body, limit, func(done int64) {
		stall.Reset(stallTime)
		j.report(Progress{File: a.name, Done: done, Total: max(response.ContentLength, 0)})
	})
	if err != nil {
		return "", fmt.Errorf("download %s: %w", a.url, err)
	}
	if sum != a.sha256 {
		return "", fmt.Errorf("%w: %s has the SHA-256 %s, not %s", ErrHash, a.url, sum, a.sha256)
	}
	return path, nil
}

// gather checks the files that the operator brought, and returns copies of the archives among them.
func (j *job) gather(files []string) ([]string, error) {
	type archive struct{ original, path, sha256 string }
	var archives []archive
	var m manifest
	for _, file := range files {
		path, sum, err := j.copyIn(file)
		if err != nil {
			return nil, err
		}
		if sum != j.pins.manifest {
			archives = append(archives, archive{file, path, sum})
			continue
		}
		m, err = readManifest(path)
		if err != nil {
			return nil, err
		}
	}

	var paths []string
	for _, a := range archives {
		madeFor, pinned := j.pins.archives[a.sha256]
		if pinned && madeFor != platform {
			return nil, fmt.Errorf("%w: %s is for %s, and this is %s", ErrChoice, a.original, madeFor, platform)
		}
		if !pinned && !m.lists(a.sha256) {
			return nil, fmt.Errorf("%w: %s has the SHA-256 %s; with an archive of the official release, also bring %s",
				ErrHash, a.original, a.sha256, j.pins.manifestAsset().url)
		}
		paths = append(paths, a.path)
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%w: the manifest holds no library; also name an archive", ErrChoice)
	}
	return paths, nil
}

// copyIn copies a file, so that it cannot change between being hashed and being unpacked.
func (j *job) copyIn(file string) (path, sum string, err error) {
	source, err := os.Open(file)
	if err != nil {
		return "", "", fmt.Errorf("%w: %w", ErrChoice, err)
	}
	defer source.Close()

	path, sum, err = j.save(source, maxArchive, func(int64) {})
	if err != nil {
		return "", "", fmt.Errorf("%s: %w", filepath.Base(file), err)
	}
	return path, sum, nil
}

// save writes to a new file in the work folder, and returns its path and its SHA-256.
func (j *job) save(source io.Reader, limit int64, onProgress func(done int64)) (path, sum string, err error) {
	file, err := os.CreateTemp(j.work, "archive")
	if err != nil {
		return "", "", err
	}

	hash := sha256.New()
	size, err := io.Copy(io.MultiWriter(file, hash, &counter{onProgress: onProgress}), io.LimitReader(source, limit+1))
	if err := errors.Join(err, file.Close()); err != nil {
		return "", "", err
	}
	if size > limit {
		return "", "", fmt.Errorf("it is longer than %d bytes", limit)
	}
	return file.Name(), hex.EncodeToString(hash.Sum(nil)), nil
}

type counter struct {
	done       int64
	onProgress func(done int64)
}

func (c *counter) Write(p []byte) (int, error) {
	c.done += int64(len(p))
	c.onProgress(c.done)
	return len(p), nil
}
