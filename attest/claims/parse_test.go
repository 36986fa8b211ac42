package claims

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/minerd/minerd/internal/base/must"
)

func TestParseRefuses(t *testing.T) {
	c := issued(work("a"), nil)
	for members, want := range map[string]string{
		`"prompt":"secret"`:  `"prompt" is not a member`,
		`"Nonce":"0x"`:       "only in case",
		`"nonce":"0x12"`:     "nonce: want 0x and 64 hex digits",
		`"nonce":7`:          "must be a string",
		`"model":""`:         "model is required",
		`"inputTokens":-1`:   "from 0 to 10000000",
		`"inputTokens":1.5`:  "an integer",
		`"trustTier":"gold"`: "client_signed or provider_signed",
		`"recordedAt":"now"`: "write it like",
		`"receipt_id":"r"`:   "minerd receipt verify",

		`"authorizationChainId":9007199254740993`:                     "authorizationChainId",
		`"collectorPublicKey":"key"`:                                  "PEM",
		`"providerEvidence":{"keyId":"k","signature":"s","note":"n"}`: `"note" is not a member`,
		`"wallet":"0xAb00000000000000000000000000000000000Cde"`:       "checksum",
	} {
		if _, err := Parse(edited(c, members)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", members, err, want)
		}
	}
}

func TestSplit(t *testing.T) {
	for file, want := range map[string]int{
		`{"receiptId":1}`: 1, `[{},{}] {}`: 3, `{"count":2,"receipts":[{},{}]}`: 2, `{"receiptId":1,"receipts":[{},{}]}`: 1,
		``: 0, `[]`: 0, `[1]`: 0, `{} {`: 0, `{"receipts":[],"receipts":[{}]}`: 0,
	} {
		if found, err := Split([]byte(file)); len(found) != want || (err != nil) != (want == 0) {
			t.Errorf("%s: %d claims, %v", file, len(found), err)
		}
	}
}

func TestTrustFilesAsPeopleSaveThem(t *testing.T) {
	wide := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	file := `{"fingerprints": [" ` + strings.ToUpper(validator.Collectors.Fingerprints[0]) + "\"]}\r\n"
	if got, err := ParseCollectors(must.Get(wide.Bytes([]byte(file)))); !reflect.DeepEqual(got, validator.Collectors) {
		t.Errorf("collectors %v, %v", got, err)
	}
	file = strings.ReplaceAll(string(must.Get(json.Marshal(validator.Providers))), `\n`, `\r\n`)
	if got, err := ParseProviders(must.Get(wide.Bytes([]byte(file)))); !reflect.DeepEqual(got, validator.Providers) {
		t.Errorf("providers %v, %v", got, err)
	}
	for _, file := range []string{
		`[]`, `{"fingerprints":["abc"]}`, `{"fingerprints":"sha256:"}`, `{"a":{"k":1}}`, `{"a":{"k":"PEM"}}`,
	} {
		_, asCollectors := ParseCollectors([]byte(file))
		if _, asProviders := ParseProviders([]byte(file)); asCollectors == nil || asProviders == nil {
			t.Errorf("%s: %v, %v", file, asCollectors, asProviders)
		}
	}
}

func FuzzClaims(f *testing.F) {
	w := work("a")
	good := issued(w, must.Get(SignUsage(w, "k", providerKey)))
	f.Add(must.Get(good.MarshalJSON()))
	f.Add([]byte(`{"receipts":[` + string(must.Get(good.MarshalJSON())) + `]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		found, _ := Split(data)
		for _, raw := range found {
			c, err := Parse(raw)
			if err != nil {
				continue
			}
			if r, err := validator.Check(c, payout, new(Memory), now); err != nil ||
				r.Valid && (c.Work() != w || c.ID() != good.ID()) {
				t.Fatalf("%+v, %v", r, err)
			}
		}
	})
}

func FuzzTrustFiles(f *testing.F) {
	f.Add(must.Get(json.Marshal(validator.Collectors)))
	f.Add(must.Get(json.Marshal(validator.Providers)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := ParseCollectors(data); err == nil &&
			!reflect.DeepEqual(must.Get(ParseCollectors(must.Get(json.Marshal(c)))), c) {
			t.Fatal("the collectors change when written")
		}
		if p, err := ParseProviders(data); err == nil &&
			!reflect.DeepEqual(must.Get(ParseProviders(must.Get(json.Marshal(p)))), p) {
			t.Fatal("the providers change when written")
		}
	})
}
