package node

import (
	"flag"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"
)

// The -rapid.seed flag overrides this.
func init() { _ = flag.Set("rapid.seed", "1") }

// differingSetting returns a setting that two configs disagree on. An empty list is the same as none.
func differingSetting(a, b Config) string {
	values := b.Values()
	for key, value := range a.Values() {
		if got, want := fmt.Sprintf("%q", values[key]), fmt.Sprintf("%q", value); got != want {
			return fmt.Sprintf("%s is %s, not %s", key, got, want)
		}
	}
	return ""
}

func TestConfigReadsBackAsWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, got := DefaultConfig(), DefaultConfig()
		for _, s := range want.settings() {
			if s.key == "version" || rapid.Bool().Draw(t, "default") {
				continue
			}
			value := map[reflect.Kind]*rapid.Generator[any]{
				reflect.Bool: rapid.Bool().AsAny(), reflect.Int: rapid.Int().AsAny(),
				reflect.Int64:   rapid.Int64Range(0, 1<<53).AsAny(),
				reflect.Float64: rapid.Float64Range(0, 1e9).AsAny(), reflect.String: rapid.String().AsAny(),
				reflect.Slice: rapid.SliceOfN(rapid.String(), 0, 3).AsAny(),
			}[s.value.Kind()].Draw(t, s.key)
			if s.isPath && strings.ContainsFunc(fmt.Sprint(value), unicode.IsControl) {
				continue
			}
			s.value.Set(reflect.ValueOf(value).Convert(s.value.Type()))
		}
		if err := got.decode(want.TOML()); err != nil {
			t.Fatal(err)
		}
		if difference := differingSetting(want, got); difference != "" {
			t.Fatal(difference)
		}
	})
}

func TestConfigCommentsHoldTheDefaults(t *testing.T) {
	var got Config
	uncommented := regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAll(DefaultConfig().TOML(), []byte("$1"))
	if err := got.decode(uncommented); err != nil || got.Validate() != nil ||
		differingSetting(DefaultConfig(), got) != "" {
		t.Errorf("%v %v %s", err, got.Validate(), differingSetting(DefaultConfig(), got))
	}
	for _, s := range got.settings() {
		if s.doc == "" {
			t.Errorf("%s has no comment", s.key)
		}
	}
}

func FuzzConfig(f *testing.F) {
	f.Add([]byte("roles = ['miner']\n[evidence]\nquota = '1GB'\nretention = '1d'\n[network]\nlisten = ['127.0.0.1:0']"))
	f.Add([]byte("[[miner]]\nslots = {a = 1}\n[gpu.x]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, again := DefaultConfig(), DefaultConfig()
		if c.decode(data) != nil || c.Validate() != nil {
			return
		}
		if err := again.decode(c.TOML()); err != nil || differingSetting(c, again) != "" {
			t.Errorf("%v %s", err, differingSetting(c, again))
		}
	})
}
