package strict

import (
	"bytes"
	"testing"

	"github.com/gowebpki/jcs"
)

func FuzzJCSAgreesWithTheLibrary(f *testing.F) {
	f.Add([]byte(`{"\ufb33":-0,"\ud83d\ude00":[1e21,1.50,-0.0,100000000000000000000,1E-7],"\u007f\n":"é\"","a":null}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		v, err := ParseObject(data)
		if err != nil {
			return
		}
		if got, err := JCS(v); err == nil {
			plain, _ := Verbatim(v)
			if want, err := jcs.Transform(plain); err != nil || !bytes.Equal(got, want) {
				t.Fatalf("got %s, want %s: %v", got, want, err)
			}
		}
	})
}
