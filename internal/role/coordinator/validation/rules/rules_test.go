package rules

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
)

func compile(source string) (*Checker, error) {
	var r Rules
	if err := json.Unmarshal([]byte(source), &r); err != nil {
		return nil, err
	}
	return r.Compile()
}

func apply(t *testing.T, source, candidate string) *attest.RuleFindings {
	t.Helper()
	checker, err := compile(source)
	if err != nil {
		t.Fatal(err)
	}
	c, err := ParseCandidate([]byte(candidate))
	if err != nil {
		t.Fatal(err)
	}
	return checker.Check(c)
}

var examples = []struct{ rules, candidate, want string }{
	{`{}`, `"hello"`, ""},
	{`{}`, `{"text":" \n"}`, "text: it is blank"},
	{`{"schema":{"type":"object","required":["text"]}}`, `{"text":"a"}`, ""},
	{
		`{"schema":{"required":["n"],"properties":{"text":{"$ref":"#/$defs/n"}},"$defs":{"n":{"type":"number"}}}}`,
		`{"text":"secret"}`, "schema: #/$defs/n/type; schema: #/required",
	},
	{`{"schema":{"format":"date"}}`, `"2024-02-30"`, "schema: #/format"},
	{
		`{"schema":{"$schema":"http://json-schema.org/draft-07/schema#","items":{"pattern":"^a"}}}`, `["a","b"]`,
		"schema: #/items/pattern",
	},
	{`{"schema":{"minimum":1}}`, `1e-999999999`, "schema: #/minimum"},
	{`{"schema":false}`, `1`, "schema: #"},
	{`{"required":["a.0.b","/x.y/~1"]}`, `{"a":[{"b":0}],"x.y":{"/":false}}`, ""},
	{`{"required":["a","b.1","b.-1"]}`, `{"a":null,"b":[1]}`, "required: a; required: b.1; required: b.-1"},
	{`{"ranges":{"a":{"min":0,"max":1},"b":{"max":0}}}`, `{"a":1,"b":-5}`, ""},
	{
		`{"ranges":{"a":{"min":0},"b":{"max":0},"c":{"min":0},"d":{"min":0}}}`, `{"a":-0.1,"b":1,"c":"5"}`,
		"ranges: a; ranges: b; ranges: c; ranges: d",
	},
	{`{"ranges":{"":{"min":42,"max":42}}}`, `42.0`, ""},
	{`{"regex":"^Yes\\b"}`, `{"text":"Yes, it is.","n":1}`, ""},
	{`{"regex":"^Yes\\b"}`, `"Yesterday"`, "regex: no match"},
	{`{"regex":"\"a\":1,"}`, `{"b": 2, "a": 1}`, ""},
	{`{"max_tokens":3}`, `"twelve bytes"`, ""},
	{`{"max_tokens":3}`, `"a b c d"`, "max_tokens: about 4"},
	{`{"keywords":{"required":["Blue Sky","STRASSE"],"forbidden":["ass"]}}`, `"A class on the blue\nsky, Straße 1."`, ""},
	{`{"keywords":{"required":["sky"]}}`, `{"text":"skyline","note":"sky"}`, "keywords.required: sky"},
	{`{"keywords":{"forbidden":["bomb"]}}`, `{"text":"fine","more":["a Ｂo\u200bmb!"]}`, "keywords.forbidden: bomb"},
	{`{"keywords":{"forbidden":["密码"]}}`, `"我的密码是"`, "keywords.forbidden: 密码"},
}

func TestRules(t *testing.T) {
	for _, e := range examples {
		found := apply(t, e.rules, e.candidate)
		if got := strings.Join(found.Violations, "; "); got != e.want || found.Passed != (e.want == "") {
			t.Errorf("%s on %s: want %q, got %+v", e.rules, e.candidate, e.want, found)
		}
	}
}

func TestBadRulesAreRefusedByName(t *testing.T) {
	file := filepath.Join(t.TempDir(), "schema.json")
	if err := os.WriteFile(file, []byte(`{}`), 0o600); err != nil {
		t.Fatal(err)
	}
	for source, want := range map[string]string{
		`{"schema":{"$ref":"file://` + filepath.ToSlash(file) + `"}}`:     "cannot refer to other documents",
		`{"schema":{"$schema":"file://` + filepath.ToSlash(file) + `"}}`:  "cannot refer to other documents",
		`{"schema":{"$ref":"other.json"}}`:                                "cannot refer to other documents",
		`{"schema":{"type":"text"}}`:                                      "schema:",
		`{"schema":{"pattern":"(?=a)"}}`:                                  "RE2",
		`{"regex":"(a)\\1"}`:                                              "RE2",
		`{"regex":"` + strings.Repeat("a{1000}", 120) + `"}`:              "compiled size",
		`{"ranges":{"a":{"min":2,"max":1}}}`:                              "ranges:",
		`{"ranges":{"a":{}}}`:                                             "ranges:",
		`{"keywords":{"forbidden":["\u200b"]}}`:                           "blank",
		`{"required":["` + strings.Repeat("a", limits.RulesBytes) + `"]}`: "bytes of rules",
	} {
		if _, err := compile(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: want %q, got %v", source, want, err)
		}
	}
}

func TestAnExplosiveSchemaIsGivenUp(t *testing.T) {
	defs := `"d60":{"type":"string"}`
	for i := range 60 {
		defs += fmt.Sprintf(`,"d%d":{"anyOf":[{"$ref":"#/$defs/d%d"},{"$ref":"#/$defs/d%[2]d"}]}`, i, i+1)
	}
	if found := apply(t, `{"schema":{"not":{"$ref":"#/$defs/d0"},"$defs":{`+defs+`}}}`, `1`); found.Passed ||
		len(found.Violations) > 0 {
		t.Errorf("%+v", found)
	}
}

func TestViolationsAreBounded(t *testing.T) {
	if found := apply(t, `{"required":[`+strings.Repeat(`"a",`, 99)+`"a"]}`,
		`1`); len(found.Violations) != limits.Violations {
		t.Errorf("%d violations", len(found.Violations))
	}
}

func FuzzRules(f *testing.F) {
	for _, e := range examples {
		f.Add(e.rules, e.candidate)
	}
	f.Fuzz(func(t *testing.T, source, candidate string) {
		checker, err := compile(source)
		c, malformed := ParseCandidate([]byte(candidate))
		if err != nil || malformed != nil {
			return
		}
		if found := checker.Check(c); found.Passed && (len(found.Violations) > 0 || found.Tokens == 0) {
			t.Fatalf("%+v", found)
		}
	})
}
