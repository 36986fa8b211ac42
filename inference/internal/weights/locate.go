package weights

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Locate finds on this machine the file or folder that a server says it has loaded.
//
// A server in a container, or one that was given a relative path, reports a path that means nothing
// here. So the operator's own paths come first: the one with the same last element, or the only one.
func Locate(reported string, given []string) (string, error) {
	for _, path := range given {
		if filepath.Base(path) == LastElement(reported) {
			return path, nil
		}
	}
	if len(given) == 1 {
		return given[0], nil
	}

	if _, err := os.Stat(reported); err == nil {
		return reported, nil
	}
	if folder, ok := inHubCache(reported); ok {
		return folder, nil
	}
	return "", fmt.Errorf("it has loaded %q, which minerd cannot read here to find its digest; "+
		"set engine.files to the path of those weights on this machine", reported)
}

// LastElement is filepath.Base for a path from a server, which may run on another operating system.
func LastElement(path string) string {
	path = strings.TrimRight(path, `/\`)
	return path[strings.LastIndexAny(path, `/\`)+1:]
}

var hubName = regexp.MustCompile(`^[\w.-]+(/[\w.-]+)?$`)

// inHubCache finds a model that was named as on Hugging Face in the cache of that site's client.
func inHubCache(name string) (folder string, ok bool) {
	if !hubName.MatchString(name) {
		return "", false
	}

	home, _ := os.UserHomeDir() // Without one, only the variables can name the cache.
	caches := cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(home, ".cache"))
	hubHome := cmp.Or(os.Getenv("HF_HOME"), filepath.Join(caches, "huggingface"))
	cache := cmp.Or(os.Getenv("HF_HUB_CACHE"), filepath.Join(hubHome, "hub"))
	model := filepath.Join(cache, "models--"+strings.ReplaceAll(name, "/", "--"))

	revision, err := os.ReadFile(filepath.Join(model, "refs", "main"))
	if err != nil {
		return "", false
	}
	return filepath.Join(model, "snapshots", strings.TrimSpace(string(revision))), true
}

var firstShard = regexp.MustCompile(`^(.*)-00001-of-(\d{5})\.gguf$`)

// Shards returns all the files of a GGUF model from the path of its first, by llama.cpp's way of naming them.
func Shards(first string) []string {
	match := firstShard.FindStringSubmatch(first)
	if match == nil {
		return []string{first}
	}

	count, _ := strconv.Atoi(match[2]) // It is five digits.
	paths := []string{first}
	for number := 2; number <= count; number++ {
		paths = append(paths, fmt.Sprintf("%s-%05d-of-%05d.gguf", match[1], number, count))
	}
	return paths
}
