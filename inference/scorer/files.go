package scorer

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/weights"
)

// folderAdvice is for an engine in a container, on another machine, or under another user.
const folderAdvice = "set scorer.models to a folder where this user can read the engine's GGUF files"

var digestPattern = regexp.MustCompile(`^sha256:[0-9a-f]{64}$`)

// locate returns files on this machine that have a model's digest, and their size together.
func (s *Scorer) locate(ctx context.Context, model string) ([]string, int64, error) {
	if !digestPattern.MatchString(model) {
		return nil, 0, fmt.Errorf("%w: %.80q is not a digest", inference.ErrNoModel, model)
	}

	named, err := s.enginePaths(ctx, model)
	if err != nil {
		return nil, 0, err
	}

	var places [][]string
	if len(named) > 0 {
		places = append(places, named)
	} else {
		// Ollama names a file by its digest.
		named = []string{strings.Replace(model, ":", "-", 1)}
	}
	if folder := s.options.Models; folder != "" {
		places = append(places, moved(named, folder), moved(named, filepath.Join(folder, "blobs")))
	}
	if len(places) == 0 {
		return nil, 0, fmt.Errorf("%w: the engine does not say where they are; %s", ErrWeights, folderAdvice)
	}

	var problems []string
	for _, files := range places {
		size, err := checkFiles(ctx, model, files)
		if err == nil {
			return files, size, nil
		}
		if ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		problems = append(problems, err.Error())
	}
	return nil, 0, fmt.Errorf("%w: %s; %s", ErrWeights, strings.Join(problems, "; "), folderAdvice)
}

// enginePaths returns nothing if the engine cannot say where it keeps its files.
func (s *Scorer) enginePaths(ctx context.Context, model string) ([]string, error) {
	if s.options.Source == nil {
		return nil, nil
	}
	paths, err := s.options.Source.Files(ctx, model)
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, nil
	}
	return paths, err
}

// moved returns the files of the same names in another folder.
func moved(paths []string, folder string) []string {
	files := make([]string, len(paths))
	for i, path := range paths {
		files[i] = filepath.Join(folder, weights.LastElement(path))
	}
	return files
}

// checkFiles returns the size of some files together, if they have the model's digest.
func checkFiles(ctx context.Context, model string, files []string) (int64, error) {
	var size int64
	for _, file := range files {
		info, err := os.Stat(file)
		if err != nil {
			return 0, err
		}
		// Reading a pipe or a device might never end.
		if !info.Mode().IsRegular() {
			return 0, fmt.Errorf("%s is not a file", file)
		}
		size += info.Size()
	}

	digest, err := weights.Digest(ctx, files...)
	if err != nil {
		return 0, err
	}
	if digest != model {
		return 0, fmt.Errorf("%s holds other weights than %s", files[0], model)
	}
	return size, nil
}
