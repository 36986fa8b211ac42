// Package install sets up the release of llama.cpp that package scorer loads. It unpacks only files whose
// SHA-256 is pinned here, or is listed in a manifest that is.
package install

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/minerd/minerd/inference/scorer"
)

// Errors that Install wraps.
var (
	// ErrChoice means that the options name a backend or a file that cannot be used.
	ErrChoice = errors.New("cannot install that")
	// ErrHash means that a file is not one of the pinned ones.
	ErrHash = errors.New("the file is not part of llama.cpp " + scorer.Version + " as minerd knows it")
)

// Options describe an installation.
type Options struct {
	// Folder is where the libraries go. Whatever it held is replaced.
	Folder string
	// Backend is the build to download. See [Backend].
	Backend string
	// From, if not empty, lists files to use in place of a download: archives, and the release's manifest.
	From []string
	// OnProgress may be nil.
	OnProgress func(Progress)
	// Command is as in [scorer.Options]. It runs the trial load.
	Command []string
}

// Progress is how much of a file has been downloaded. Total is 0 if the server does not say.
type Progress struct {
	File        string
	Done, Total int64
}

// job is one installation under way.
type job struct {
	Options
	pins pins
	// work lies beside Folder, so that a rename can move the result into place.
	work string
}

// Install gets the libraries, loads them once in a child process, and only then puts them in place.
// If it fails, an earlier installation stays as it was.
func Install(ctx context.Context, o Options) (scorer.Library, error) {
	return install(ctx, o, releasePins())
}

func install(ctx context.Context, o Options, p pins) (scorer.Library, error) {
	if o.Folder == "" {
		return scorer.Library{}, fmt.Errorf("%w: no folder is named", ErrChoice)
	}
	o.Folder = filepath.Clean(o.Folder)
	if err := os.MkdirAll(filepath.Dir(o.Folder), 0o700); err != nil {
		return scorer.Library{}, err
	}

	lock := flock.New(o.Folder + ".lock")
	locked, err := lock.TryLock()
	if err != nil {
		return scorer.Library{}, err
	}
	if !locked {
		return scorer.Library{}, fmt.Errorf("another installation into %s is under way", o.Folder)
	}
	defer lock.Close()

	// An installation that was killed has left its work folder behind.
	j := &job{Options: o, pins: p, work: o.Folder + ".partial"}
	if err := os.RemoveAll(j.work); err != nil {
		return scorer.Library{}, err
	}
	defer os.RemoveAll(j.work)
	return j.run(ctx)
}

func (j *job) run(ctx context.Context) (scorer.Library, error) {
	staged := filepath.Join(j.work, "new")
	if err := os.MkdirAll(staged, 0o755); err != nil {
		return scorer.Library{}, err
	}
	archives, err := j.archives(ctx)
	if err != nil {
		return scorer.Library{}, err
	}
	if err := unpack(ctx, archives, staged, maxUnpacked); err != nil {
		return scorer.Library{}, err
	}

	trial := scorer.New(scorer.Options{Library: staged, Command: j.Command})
	library, err := trial.Probe(ctx)
	trial.Close()
	if err != nil {
		return scorer.Library{}, fmt.Errorf("the build does not work on this machine, so it was not installed: %w", err)
	}
	return library, j.replace(staged)
}

func (j *job) archives(ctx context.Context) ([]string, error) {
	if len(j.From) > 0 {
		return j.gather(j.From)
	}
	b, err := findBuild(platform, j.Backend)
	if err != nil {
		return nil, err
	}
	return j.download(ctx, b)
}

// replace never leaves a mix of two builds. A crash between its two renames leaves no library.
func (j *job) replace(staged string) error {
	old := filepath.Join(j.work, "old")
	err := os.Rename(j.Folder, old)
	if errors.Is(err, os.ErrNotExist) {
		return os.Rename(staged, j.Folder)
	}
	if err != nil {
		return fmt.Errorf("%w; stop any node that uses the library, and try again", err)
	}

	if err := os.Rename(staged, j.Folder); err != nil {
		return errors.Join(err, os.Rename(old, j.Folder))
	}
	return nil
}

func (j *job) report(p Progress) {
	if j.OnProgress != nil {
		j.OnProgress(p)
	}
}
