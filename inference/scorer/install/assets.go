package install

import (
	"encoding/json"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/minerd/minerd/inference/scorer"
)

// The backends. Every build also runs on the CPU.
const (
	CPU    = "cpu"
	CUDA   = "cuda"
	CUDA13 = "cuda13"
	Vulkan = "vulkan"
	Metal  = "metal"
)

// llama.cpp publishes most builds itself. The builder adds those for CUDA and ARM on Linux, and a manifest
// with the SHA-256 of every file of both.
const (
	upstream = "ggml-org/llama.cpp"
	builder  = "hybridgroup/llama-cpp-builder"
)

// pins are what an installation trusts. Tests have their own.
type pins struct {
	// host serves the releases.
	host string
	// manifest is its SHA-256, in hex.
	manifest string
	// archives maps the SHA-256 of archives that the manifest does not list to their platform.
	archives map[string]string
}

func releasePins() pins {
	return pins{
		host:     "https://github.com",
		manifest: "4c980eec03f12db33a8de414cbd9b2afecfe996c8c1daac63e16b074d2ffc5ab",
		archives: map[string]string{
			// @node-llama-cpp/linux-x64 3.22.1, which scripts/llama.sh gets too.
			"0d953e1503d5ab4608d8ed5b739132308c81ac05ffeb760d2a7f30e08a9f90e0": "linux/amd64",
		},
	}
}

const platform = runtime.GOOS + "/" + runtime.GOARCH

// build is the files of one backend. TAG in a name stands for the tag of the repository's release.
type build struct {
	repository string
	names      []string
}

var builds = map[string]map[string]build{
	"linux/amd64": {
		CPU:    {upstream, []string{"llama-TAG-bin-ubuntu-x64.tar.gz"}},
		Vulkan: {upstream, []string{"llama-TAG-bin-ubuntu-vulkan-x64.tar.gz"}},
		CUDA:   {builder, []string{"llama-TAG-bin-ubuntu-cuda-x64.tar.gz"}},
		CUDA13: {builder, []string{"llama-TAG-bin-ubuntu-cuda-13-x64.tar.gz"}},
	},
	"linux/arm64": {
		CPU:    {builder, []string{"llama-TAG-bin-ubuntu-cpu-arm64.tar.gz"}},
		Vulkan: {builder, []string{"llama-TAG-bin-ubuntu-vulkan-arm64.tar.gz"}},
		CUDA:   {builder, []string{"llama-TAG-bin-ubuntu-cuda-arm64.tar.gz"}},
		CUDA13: {builder, []string{"llama-TAG-bin-ubuntu-cuda-13-arm64.tar.gz"}},
	},
	"darwin/amd64": {
		CPU: {upstream, []string{"llama-TAG-bin-macos-x64.tar.gz"}},
	},
	"darwin/arm64": {
		Metal: {upstream, []string{"llama-TAG-bin-macos-arm64.tar.gz"}},
	},
	"windows/amd64": {
		CPU:    {upstream, []string{"llama-TAG-bin-win-cpu-x64.zip"}},
		Vulkan: {upstream, []string{"llama-TAG-bin-win-vulkan-x64.zip"}},
		CUDA13: {upstream, []string{"llama-TAG-bin-win-cuda-13.4-x64.zip", "cudart-llama-bin-win-cuda-13.4-x64.zip"}},
	},
	"windows/arm64": {
		CPU: {upstream, []string{"llama-TAG-bin-win-cpu-arm64.zip"}},
	},
}

// Backend returns the best backend for this machine, given whether it has an NVIDIA card.
func Backend(nvidia bool) string { return backendFor(platform, nvidia) }

func backendFor(platform string, nvidia bool) string {
	// CUDA 12 comes first because it runs on older drivers and cards as well as on new ones.
	wanted := []string{Metal}
	if nvidia {
		wanted = []string{CUDA, CUDA13, Metal}
	}
	for _, backend := range wanted {
		if _, ok := builds[platform][backend]; ok {
			return backend
		}
	}
	return CPU
}

func findBuild(platform, backend string) (build, error) {
	if b, ok := builds[platform][backend]; ok {
		return b, nil
	}

	var choices []string
	for name := range builds[platform] {
		choices = append(choices, name)
	}
	if len(choices) == 0 {
		return build{}, fmt.Errorf("%w: llama.cpp has no build for %s", ErrChoice, platform)
	}
	slices.Sort(choices)
	return build{}, fmt.Errorf("%w: %s has no backend %q; it has %s",
		ErrChoice, platform, backend, strings.Join(choices, ", "))
}

// manifest lists a release's files by repository.
type manifest struct {
	Sources map[string]struct {
		Tag    string `json:"tag"`
		Assets map[string]struct {
			SHA256 string `json:"sha256"`
		} `json:"assets"`
	} `json:"sources"`
}

// asset is a file to download.
type asset struct {
	name, url, sha256 string
}

func (p pins) asset(repository, tag, name, sha256 string) asset {
	url := fmt.Sprintf("%s/%s/releases/download/%s/%s", p.host, repository, tag, name)
	return asset{name: name, url: url, sha256: strings.ToLower(sha256)}
}

func (p pins) manifestAsset() asset {
	return p.asset(builder, scorer.Version, scorer.Version+".json", p.manifest)
}

func parseManifest(data []byte) (manifest, error) {
	var m manifest
	if err := json.Unmarshal(data, &m); err != nil {
		return manifest{}, fmt.Errorf("read the release's manifest: %w", err)
	}
	return m, nil
}

func (m manifest) assets(p pins, b build) ([]asset, error) {
	source := m.Sources[b.repository]
	var assets []asset
	for _, pattern := range b.names {
		name := strings.Replace(pattern, "TAG", source.Tag, 1)
		listed := source.Assets[name]
		if listed.SHA256 == "" {
			return nil, fmt.Errorf("the release's manifest does not list %s; try another backend", name)
		}
		assets = append(assets, p.asset(b.repository, source.Tag, name, listed.SHA256))
	}
	return assets, nil
}

func (m manifest) lists(sha256 string) bool {
	for _, source := range m.Sources {
		for _, listed := range source.Assets {
			if strings.EqualFold(listed.SHA256, sha256) {
				return true
			}
		}
	}
	return false
}
