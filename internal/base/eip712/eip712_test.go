package eip712

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/minerd/minerd/internal/base/testenv"
)

func TestPublishedVectors(t *testing.T) {
	var vectors []struct {
		TypedData
		Name, Signature string
		Want            string `json:"digest"`
		Address         string `json:"recovers_to"`
	}
	data, err := os.ReadFile(testenv.Shared(t, "vectors", "eip712-vectors.json"))
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil || len(vectors) != 2 {
		t.Fatalf("%d vectors: %v", len(vectors), err)
	}
	vectors[0].PrimaryType, vectors[1].PrimaryType = "Mail", "TransferWithAuthorization"
	for _, v := range vectors {
		if digest, err := v.Digest(); "0x"+hex.EncodeToString(digest) != v.Want {
			t.Errorf("%s: digest %x, %v", v.Name, digest, err)
		}
		if signer, err := v.Signer(v.Signature); signer != v.Address {
			t.Errorf("%s: signer %s, %v", v.Name, signer, err)
		}
		for _, members := range []map[string]any{v.Domain, v.Message} {
			eachAlteration(members, func(name string) {
				if signer, err := v.Signer(v.Signature); signer == v.Address || err != nil {
					t.Errorf("%s with another %s: signer %s, %v", v.Name, name, signer, err)
				}
			})
		}
		for i := 2; i < len(v.Signature); i++ {
			if signer, _ := v.Signer(otherDigit(v.Signature, i)); signer == v.Address {
				t.Errorf("%s: digit %d of the signature does not matter", v.Name, i)
			}
		}
	}
	cow := Key(Keccak([]byte("cow")))
	if signature, err := cow.Sign(vectors[0].TypedData); signature != vectors[0].Signature ||
		cow.Address() != vectors[0].Address {
		t.Errorf("%s signed Ether Mail as %s, %v", cow.Address(), signature, err)
	}
}

func otherDigit(s string, i int) string {
	if s[i] == '1' {
		return s[:i] + "2" + s[i+1:]
	}
	return s[:i] + "1" + s[i+1:]
}

// eachAlteration changes one value at a time within its type, calls check, and puts the value back.
func eachAlteration(members map[string]any, check func(name string)) {
	for name, value := range members {
		switch v := value.(type) {
		case map[string]any:
			eachAlteration(v, check)
			continue
		case string:
			members[name] = otherDigit(v, len(v)-1)
		case float64:
			members[name] = v + 1
		}
		check(name)
		members[name] = value
	}
}

func single(kind string, value any) TypedData {
	return TypedData{
		Domain: map[string]any{"name": "test"}, Types: types{"T": {{"v", kind}}}, PrimaryType: "T",
		Message: map[string]any{"v": value},
	}
}

func TestRefusesValuesOutsideTheirType(t *testing.T) {
	extra := single("bool", true)
	extra.Message["unsigned"] = true
	for _, d := range []TypedData{
		single("uint8", 256.0), single("uint64", -1.0), single("uint64", 1.5), single("uint256", 1e20), single("uint", "1"),
		single("bool", "true"), single("bool", []any{}), single("string", nil), single("address", "0x12"),
		single("bytes32", "00"),
		single("string[]", "a"), single("string[]", []any{1.0}), single("int8", 1.0), extra,
	} {
		if _, err := d.Digest(); err == nil {
			t.Errorf("%v fits %v", d.Message, d.Types)
		}
	}
}

func TestRefusesTheHighTwin(t *testing.T) {
	d := single("bool", true)
	signature, err := Key{1}.Sign(d)
	if err != nil {
		t.Fatal(err)
	}
	twin, _ := unhex(signature, 65)
	var s secp256k1.ModNScalar
	s.SetByteSlice(twin[32:64])
	s.Negate().PutBytesUnchecked(twin[32:64])
	twin[64] = 27 + 28 - twin[64]
	if signer, err := d.Signer("0x" + hex.EncodeToString(twin)); err == nil {
		t.Errorf("the twin recovers to %s", signer)
	}
}

func FuzzTypedData(f *testing.F) {
	f.Add([]byte(`{"domain":{"chainId":1},"types":{"A":[{"name":"a","type":"A[]"},{"name":"n","type":"uint8"}]},` +
		`"primaryType":"A","message":{"a":[{"a":[],"n":"2"}],"n":1}}`))
	key := Key{1}
	f.Fuzz(func(t *testing.T, data []byte) {
		var d TypedData
		if json.Unmarshal(data, &d) != nil {
			return
		}
		if signature, err := key.Sign(d); err == nil {
			if signer, err := d.Signer(signature); signer != key.Address() {
				t.Fatalf("recovered %s, %v", signer, err)
			}
		}
	})
}
