package httpapi

import (
	"net/url"
	"strings"
	"testing"
)

var hosts = map[string]string{
	"":                          "http://127.0.0.1:11434",
	"0.0.0.0":                   "http://127.0.0.1:11434",
	":1234":                     "http://127.0.0.1:1234",
	"[::]:1234":                 "http://[::1]:1234",
	"::":                        "http://[::1]:11434",
	"2001:db8::1":               "http://[2001:db8::1]:11434",
	"[fe80::1%eth0]:1":          "http://[fe80::1%25eth0]:1",
	` "rig.example:1234" `:      "http://rig.example:1234",
	"rig.example:":              "http://rig.example:11434",
	"http://rig.example":        "http://rig.example:80",
	"HTTPS://rig.example/a/b/":  "https://rig.example:443/a/b",
	"http://me:p%40@rig.test:1": "http://me:p%40@rig.test:1",

	"ftp://rig.example": "", "rig.example:0": "", "rig.example:65536": "", "rig.example:port": "", "two words": "",
	"rig.example/?a": "",
	"ollama.com":     "", "https://API.Ollama.com./": "", "ollama.com#": "", "ollama.com?": "", "me@ollama.com": "",
	"http://me:hunter2@rig.example:x": "", "me:hunter2/@rig.example": "",
}

func TestHostRules(t *testing.T) {
	for address, want := range hosts {
		got, err := ParseAddress(address)
		if err == nil && got.String() != want || err != nil && (want != "" || strings.Contains(err.Error(), "hunter2")) {
			t.Errorf("%q: got %v, %v; want %q", address, got, err, want)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	for address := range hosts {
		f.Add(address)
	}
	f.Fuzz(func(t *testing.T, address string) {
		base, err := ParseAddress(address)
		if err != nil {
			return
		}
		// The client goes by the text of the URL, which must name the host that was checked.
		used, err := url.Parse(base.JoinPath("/api/tags").String())
		if err != nil || used.Host != base.Host || used.Port() == "" || strings.EqualFold(used.Hostname(), "ollama.com") {
			t.Errorf("%q became %v, then %v, %v", address, base, used, err)
		}
	})
}
