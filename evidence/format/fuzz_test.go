package format

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func FuzzBundle(f *testing.F) {
	f.Add(must.Get(sampleBundle().Encode()).Blocks()[0].Data)
	f.Fuzz(func(t *testing.T, data []byte) {
		root := NewBlock(data)
		tree, err := Assemble(root.CID, []Block{root})
		if err != nil {
			return
		}
		if b, err := tree.Bundle(); err == nil {
			if again := must.Get(must.Get(b.Encode()).Bundle()); again.Output != b.Output ||
				!reflect.DeepEqual(again.Trace, b.Trace) {
				t.Errorf("%+v became %+v", b, again)
			}
		}
	})
}

func FuzzTrace(f *testing.F) {
	f.Add(sampleBundle().Trace.encode(), sampleBundle().Output)
	f.Fuzz(func(t *testing.T, data []byte, output string) {
		trace, err := decodeTrace(data)
		if err != nil || trace.fits(output) != nil {
			return
		}
		if again := trace.encode(); len(again) > 40*len(trace) || !reflect.DeepEqual(must.Get(decodeTrace(again)), trace) {
			t.Errorf("%v became %x", trace, again)
		}
	})
}

func FuzzCAR(f *testing.F) {
	f.Add(carOf(noise(1, 10, must.Get(sampleBundle().Encode()))))
	f.Fuzz(func(t *testing.T, data []byte) {
		if tree, err := ReadTree(bytes.NewReader(data)); err == nil {
			if again := must.Get(ReadTree(bytes.NewReader(carOf(tree)))); !reflect.DeepEqual(again, tree) {
				t.Errorf("%v became %v", tree, again)
			}
		}
	})
}
