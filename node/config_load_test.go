package node

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// loadText loads settings from a file in ~/.minerd, and from words that are variables or overrides.
func loadText(t *testing.T, file string, words ...string) (Config, error) {
	t.Helper()
	home := t.TempDir()
	writeConfigFile(t, filepath.Join(home, ".minerd", "minerd.toml"), file)
	src := Sources{Environment: []string{"HOME=" + home}}
	for _, word := range words {
		if word[0] < 'a' {
			src.Environment = append(src.Environment, word)
		} else {
			src.Overrides = append(src.Overrides, word)
		}
	}
	return LoadConfig(src)
}

func writeConfigFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestConfigFlagsBeatVariablesBeatTheFile(t *testing.T) {
	c, err := loadText(t,
		"\ufeffname = 'file'\r\n[miner]\r\nslots = 3\r\n[engine]\r\nthreads = 3\r\n[coordinator]\r\ncanary_rate = 0",
		"MINERD_NAME=", "MINERD_MINER_SLOTS=4", "MINERD_ENGINE_THREADS=4", "engine.threads = 5", "OLLAMA_HOST=rig.example")
	if err != nil || c.Name != "file" || c.Miner.Slots != 4 || c.Engine.Threads != 5 || c.Coordinator.CanaryRate != 0 ||
		c.Engine.OllamaURL != "rig.example" {
		t.Errorf("got %+v, %v", c, err)
	}
	if c, err = loadText(t, "engine.ollama_url = 'mine'", "OLLAMA_HOST=theirs"); err != nil ||
		c.Engine.OllamaURL != "mine" {
		t.Errorf("got %q, %v", c.Engine.OllamaURL, err)
	}
}

func TestConfigValuesAsText(t *testing.T) {
	c, err := loadText(t, "", "roles=miner, auditor,", `engine.models=["a,b", 'c']`, "network.listen=[::1]:1",
		"gpu.enabled=false",
		"evidence.retention=2 d", "coordinator.load_time=1m 30s", "evidence.quota=1.5 GiB")
	if err != nil || !slices.Equal(c.Roles, []string{"miner", "auditor"}) ||
		!slices.Equal(c.Engine.Models, []string{"a,b", "c"}) ||
		!slices.Equal(c.Network.Listen, []string{"[::1]:1"}) || c.GPU.Enabled ||
		c.Evidence.Retention != Duration(48*time.Hour) ||
		c.Coordinator.LoadTime != Duration(90*time.Second) || c.Evidence.Quota != 3<<29 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestConfigLeavesOthersVariablesAlone(t *testing.T) {
	_, err := loadText(t, "", "MINERD_VERSION=1.4.2", "MINERD_HOME=/opt", "MINERD_BIN=x", "MINERD_PID=1",
		"MINERD_PORT=tcp://x", "MINERD_API_PORT=x",
		"MINERD_SERVICE_HOST=x", "MINERD_TEST_OLLAMA=x", "MINERD_API_KEY=x")
	if err != nil {
		t.Error(err)
	}
}

func TestConfigErrorsSayWhatToChange(t *testing.T) {
	for _, c := range []struct{ file, word, want string }{
		{"[miner]\nslot = 1", "", `minerd.toml: line 2: unknown key "miner.slot"; did you mean "miner.slots"?`},
		{"slots = 1", "", `did you mean "miner.slots"?`},
		{"[gpu]\nroles = []", "", `did you mean "roles"?`},
		{"[netwerk]\nmdns = false", "", `did you mean "network"?`},
		{"[gpu]\nmax-temperature = 80", "", `did you mean "gpu.max_temperature"?`},
		{"wallpaper = 1", "", "lists them all"},
		{"version = 2\nnovelty = 1", "", "upgrade"},
		{"roles = 'miner'", "", "line 1: roles must be a list"},
		{"[miner]\nslots = '2'", "", "line 2: miner.slots must be a whole number"},
		{"[miner]\nslots = 2.5", "", "line 2: miner.slots must be a whole number"},
		{"[network]\nmdns = 1", "", "line 2: network.mdns must be true or false"},
		{"name = 3", "", "line 1: name must be text"},
		{"\nname = rig", "", "line 2"},
		{"\nname =\u00a0'rig'", "", "line 2: it has a no-break space"},
		{"name = “rig”", "", "line 1: it has curly quotes"},
		{`dir = "C:\Users\me"`, "", "line 1: put a path with backslashes in single quotes"},
		{`dir = "C:\temp\new"`, "", "dir: put a path with backslashes in single quotes"},
		{"[evidence]\nretention = 'month'", "", `line 2: "month" is not a length of time`},
		{"[coordinator]\nToken_Time = 30", "", `coordinator.token_time: 30 needs a unit`},
		{"[evidence]\nquota = '1,5GB'", "", `line 2: "1,5GB" is not a size`},
		{"[evidence]\nquota = 10", "", "evidence.quota: 10B is not from 16MiB"},
		{"[coordinator]\ncanary_rate = nan", "", "canary_rate: NaN is not from 0 to 0.5"},
		{"roles = ['miner']\nengine.kind = 'none'", "", "a miner needs"},
		{"api.listen = 'localhost:http1'", "", "api.listen"},
		{"api.tls_key = 'key.pem'", "", "go together"},
		{"network.listen = ['4780']\nlog.level = 'loud'", "", "log.level"},
		{"", "MINERD_MINER_SLOT=1", "did you mean MINERD_MINER_SLOTS?"},
		{"", "MINERD_ROLE=miner", "did you mean MINERD_ROLES?"},
		{"", "MINERD_OLLAMA_URL=x", "did you mean MINERD_ENGINE_OLLAMA_URL?"},
		{"", "MINERD_MINER_SLOTS=many", `MINERD_MINER_SLOTS: miner.slots: "many" is not a whole number`},
		{"", "coordinator.load_time=1 5m", "not a length of time"},
		{"", "engine.models=[a]", "is not a list"},
		{"", "miner=1", "lists them all"},
		{"", "miner.slots", "KEY=VALUE"},
	} {
		if _, err := loadText(t, c.file,
			slices.DeleteFunc([]string{c.word}, func(s string) bool { return s == "" })...); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("%q %s: got %v, want %q", c.file, c.word, err, c.want)
		}
	}
}

func TestConfigFindsItsFileAndFolder(t *testing.T) {
	home := t.TempDir()
	in := func(elem ...string) string { return filepath.Join(home, filepath.Join(elem...)) }
	writeConfigFile(t, in("node", "minerd.toml"), "name = 'node'\nengine.files = ['a.gguf', '~/b.gguf']")
	writeConfigFile(t, in("node", "node.key"), "")
	writeConfigFile(t, in("etc", "plain.toml"), "name = 'plain'")
	writeConfigFile(t, in("etc", "moved.toml"), "name = 'moved'\ndir = '../data'")
	for _, c := range []struct {
		src       Sources
		name, dir string
	}{
		{Sources{}, "", ".minerd"},
		{Sources{Overrides: []string{"dir=~/node"}}, "node", "node"},
		{Sources{Environment: []string{"MINERD_DIR=" + in("node")}}, "node", "node"},
		{Sources{File: in("node", "minerd.toml")}, "node", "node"},
		{Sources{Environment: []string{"MINERD_CONFIG=~/etc/plain.toml"}}, "plain", ".minerd"},
		{Sources{File: in("etc", "moved.toml")}, "moved", "data"},
		{Sources{File: in("etc", "moved.toml"), Overrides: []string{"dir=~/node"}}, "moved", "node"},
	} {
		c.src.Environment = append(c.src.Environment, "HOME="+home)
		got, err := LoadConfig(c.src)
		if err != nil || got.Name != c.name || got.Dir != in(c.dir) ||
			c.name == "node" && !slices.Equal(got.Engine.Files, []string{in("node", "a.gguf"), in("b.gguf")}) {
			t.Errorf("%+v: name %q in %s with %q, %v", c.src, got.Name, got.Dir, got.Engine.Files, err)
		}
	}
	for _, src := range []Sources{{}, {File: in("absent.toml"), Overrides: []string{"dir=" + home}}} {
		if _, err := LoadConfig(src); err == nil {
			t.Errorf("%+v was loaded", src)
		}
	}
}

func TestConfigExamplesLoad(t *testing.T) {
	for _, role := range []string{RoleMiner, RoleCoordinator, RoleAuditor} {
		c, err := LoadConfig(Sources{
			File: filepath.Join("..", "configs", role+".toml"), Environment: []string{"HOME=" + t.TempDir()},
		})
		if err != nil || !slices.Equal(c.Roles, []string{role}) {
			t.Errorf("%s: %q, %v", role, c.Roles, err)
		}
	}
}
