package ollama

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

const weightsMediaType = "application/vnd.ollama.image.model"

var blobDigest = regexp.MustCompile(`^sha256:[0-9a-f]{64}$`)

// shardDigests returns the digests of a split model's files, in order. Ollama's API names only the first
// file, so the others come from the manifest in Ollama's folder.
func shardDigests(firstShard, manifestDigest string, count int) ([]string, error) {
	folder := filepath.Dir(filepath.Dir(firstShard))
	digests := weightsLayers(findManifest(folder, strings.TrimPrefix(manifestDigest, "sha256:")))
	if len(digests) != count {
		return nil, fmt.Errorf("it is split into %d files, which only its manifest names; "+
			"let minerd read %s, or merge the files with llama-gguf-split", count, folder)
	}
	return digests, nil
}

// findManifest returns the manifest with a hex digest, or nil. Ollama's versions keep it in different
// places and under different names, so it is recognised by its contents.
func findManifest(folder, digest string) []byte {
	paths := []string{filepath.Join(folder, "blobs", "sha256-"+filepath.Base(digest))}
	for _, manifests := range []string{"manifests", "manifests-v2"} {
		// A folder that cannot be read just adds no paths.
		_ = filepath.WalkDir(filepath.Join(folder, manifests), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				paths = append(paths, path)
			}
			return nil
		})
	}

	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err == nil && fmt.Sprintf("%x", sha256.Sum256(data)) == digest {
			return data
		}
	}
	return nil
}

// weightsLayers returns the digests of a manifest's weights files.
func weightsLayers(manifest []byte) []string {
	var parsed struct {
		Layers []struct {
			MediaType string `json:"mediaType"`
			Digest    string `json:"digest"`
		} `json:"layers"`
	}
	if json.Unmarshal(manifest, &parsed) != nil {
		return nil
	}

	var digests []string
	for _, layer := range parsed.Layers {
		if layer.MediaType == weightsMediaType && blobDigest.MatchString(layer.Digest) {
			digests = append(digests, layer.Digest)
		}
	}
	return digests
}

// blobPaths returns the paths of blobs that lie beside a known one.
func blobPaths(known string, digests []string) []string {
	paths := make([]string, len(digests))
	for i, digest := range digests {
		paths[i] = filepath.Join(filepath.Dir(known), strings.Replace(digest, ":", "-", 1))
	}
	return paths
}
