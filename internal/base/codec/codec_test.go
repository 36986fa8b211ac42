package codec

import (
	"bytes"
	"encoding/hex"
	"math"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

type optional struct {
	Known *float64 `json:"known,omitempty"`
	Count int      `json:"count,omitempty"`
	List  []int    `json:"list,omitempty"`
	Inner struct{} `json:"in,omitempty"`
}

func TestEncoding(t *testing.T) {
	for want, v := range map[string]any{
		"a3616102616203626161" + "01": map[string]int{"aa": 1, "b": 3, "a": 2},
		"fb3ff0000000000000":          1.0,
		"83" + "80" + "40" + "a0":     []any{[]int(nil), []byte(nil), map[string]int(nil)},
		// As in JSON, omitempty drops what is absent or empty, but neither a measured zero nor a struct.
		"a1" + "62696ea0": optional{List: []int{}},
		"a2" + "62696ea0" + "656b6e6f776efb0000000000000000": optional{Known: new(0.0)},
	} {
		if got := hex.EncodeToString(MustMarshal(v)); got != want {
			t.Errorf("%+v: got %s, want %s", v, got, want)
		}
	}
	for _, v := range []float64{math.NaN(), math.Inf(-1)} {
		if _, err := Marshal(v); err == nil {
			t.Errorf("%v was encoded", v)
		}
	}
}

func TestDecodingRefuses(t *testing.T) {
	for name, data := range map[string]string{
		"nothing": "", "a second item": "0000", "a repeated key": "a2616101616102", "an open-ended list": "9fff",
		"NaN": "f97e00", "infinity": "f97c00", "broken text": "61ff", "a length that lies": "5b7fffffffffffffff",
		"deep nesting": strings.Repeat("81", limits.JSONDepth+1) + "00",
		"a long list":  "994001" + strings.Repeat("00", limits.Peers+1),
	} {
		if Unmarshal(must.Get(hex.DecodeString(data)), new(any)) == nil {
			t.Errorf("%s was decoded", name)
		}
	}
}

func TestUnknownFieldsAreSkipped(t *testing.T) {
	var got optional
	rest, err := UnmarshalFirst(append(MustMarshal(map[string]int{"count": 1, "COUNT": 2, "later": 3}), 9), &got)
	if err != nil || got.Count != 1 || !bytes.Equal(rest, []byte{9}) {
		t.Errorf("got %+v and %x, %v", got, rest, err)
	}
}
