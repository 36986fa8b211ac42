package node

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestScorerLibraryComesFromTheSettings(t *testing.T) {
	home := t.TempDir()
	for value, want := range map[string]string{
		"":        filepath.Join(home, ".minerd", "scorer", "v0.5.0"),
		"~/llama": filepath.Join(home, "llama"),
	} {
		c, err := LoadConfig(Sources{Environment: []string{"HOME=" + home, "MINERD_SCORER_LIBRARY=" + value}})
		if err != nil || c.ScorerLibrary() != want {
			t.Errorf("with %q, got %q, %v; want %q", value, c.ScorerLibrary(), err, want)
		}
	}
}

func TestScorerSettingsAreChecked(t *testing.T) {
	for key, value := range map[string]string{"scorer.threads": "-1", "scorer.idle_time": "0s"} {
		_, err := LoadConfig(Sources{Overrides: []string{"dir=" + t.TempDir(), key + "=" + value}})
		if err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s=%s: got %v", key, value, err)
		}
	}
}
