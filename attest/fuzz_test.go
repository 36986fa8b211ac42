package attest

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/must"
)

func FuzzParseJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-0.0,2E3,null,true],"":{}}`, `"\ud83d\ude00\\u\u0000\uffff"`, ` 1 `, `{"a":1,"a":2}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := strict.Parse(data)
		if err != nil {
			return
		}
		var want any
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		if err := decoder.Decode(&want); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("parsed %#v, but encoding/json gives %#v, %v", got, want, err)
		}
		if again := must.Get(strict.Parse(must.Get(strict.Verbatim(got)))); !reflect.DeepEqual(again, got) {
			t.Fatalf("a round trip turned %#v into %#v", got, again)
		}
		if _, err := strict.JCS(got); err != nil {
			wantError(t, err, "rounds the integer")
		}
	})
}

func FuzzParseReceipt(f *testing.F) {
	genuine := map[[32]byte]bool{}
	plain := signedAnyway("")
	for _, r := range []*Receipt{
		signed(twoOfMany(), ProfileSpec, miner, coordinator),
		signed(twoOfMany(), ProfileAITBC, miner, coordinator),
		anchored(plain, anchorFor(must.Get(plain.Digest(ProfileSpec)), 1, 3)),
		signedAnyway(`"metadata":{"zk_proof":{"circuit_id":"c","circuit_version":1,"proof_system":"groth16",
			"proof":{"a":[1,2],"b":[[3,4],[5,6]],"c":[7,8]},"public_signals":["0x1"],"generated_at":1}}`),
	} {
		f.Add(must.Get(r.MarshalJSON()))
		for _, p := range profiles {
			genuine[must.Get(r.Digest(p))] = true
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := ParseReceipt(data)
		if err != nil {
			return
		}
		again := must.Get(ParseReceipt(must.Get(json.Marshal(r))))
		for _, p := range profiles {
			o := Options{Profile: p, Now: now, MaxAge: time.Hour}
			valid := r.Verify(everyone, o).Valid
			if valid && (!genuine[must.Get(r.Digest(p))] || len(r.Signers()) == 0) {
				t.Fatal("a forgery is valid under", p)
			}
			if again.Verify(everyone, o).Valid != valid {
				t.Fatal("a round trip changed the outcome under", p)
			}
		}
	})
}

func FuzzSplitReceipts(f *testing.F) {
	for _, seed := range []string{`{"receipt_id":"r"} [{}]`, `{"tasks":[{"receipts":[{}]}],"receipts":null}`, `[[]]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		found, err := SplitReceipts(data)
		if (err == nil) != (len(found) > 0) {
			t.Fatalf("%d receipts with error %v", len(found), err)
		}
		for _, receipt := range found {
			if !json.Valid(receipt) || receipt[0] != '{' || !bytes.Contains(data, receipt) {
				t.Fatalf("%q is not an object of the input", receipt)
			}
		}
	})
}

func FuzzParseTrust(f *testing.F) {
	f.Add(must.Get(json.Marshal(everyone)))
	f.Add([]byte(`{"keys":[]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		trust, err := ParseTrust(data)
		if err != nil {
			return
		}
		if again := must.Get(ParseTrust(must.Get(json.Marshal(trust)))); !reflect.DeepEqual(again, trust) {
			t.Fatalf("a round trip turned %v into %v", trust, again)
		}
	})
}
