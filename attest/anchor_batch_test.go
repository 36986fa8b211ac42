package attest

import (
	"crypto/sha256"
	"errors"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/must"
)

func batchOf(ids ...string) (batch []*Receipt) {
	for _, id := range ids {
		f := sampleFields()
		f.ReceiptID = id
		batch = append(batch, signed(must.Get(NewReceipt(f, nil)), ProfileSpec, miner))
	}
	return batch
}

func TestBatchIsSortedAndPaddedWithZeros(t *testing.T) {
	batch := batchOf("c", "a", "b")
	c, a, b := must.Get(batch[0].Digest("")), must.Get(batch[1].Digest("")), must.Get(batch[2].Digest(""))
	left, right := sha256.Sum256(append(a[:], b[:]...)), sha256.Sum256(append(c[:], make([]byte, 32)...))
	want := Anchor{
		Root: formatHash(sha256.Sum256(append(left[:], right[:]...))), Leaf: formatHash(c),
		Proof: []string{formatHash([32]byte{}), formatHash(left)}, Index: 2, TreeSize: 3,
	}
	if got := must.Get(NewAnchors(batch))[0]; !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

func TestEveryAnchorOfABatchVerifies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ids := rapid.SliceOfNDistinct(rapid.StringN(1, 4, -1), 1, 9, rapid.ID).Draw(t, "ids")
		batch := batchOf(ids...)
		anchors := must.Get(NewAnchors(batch))
		i := rapid.IntRange(0, len(ids)-1).Draw(t, "receipt")
		r := must.Get(ParseReceipt(must.Get(must.Get(batch[i].WithAnchor(anchors[i])).MarshalJSON())))
		wantCodes(t, r.Verify(everyone, Options{}), "")
		got, ok := r.Anchor()
		if !ok || !reflect.DeepEqual(got, anchors[i]) || got.Root != anchors[0].Root ||
			slices.Sorted(slices.Values(ids))[got.Index] != ids[i] {
			t.Fatalf("anchor %+v of %+v", got, anchors)
		}
		if _, ok := batch[i].Anchor(); ok {
			t.Fatalf("the original changed")
		}
	})
}

func TestBadBatches(t *testing.T) {
	for want, batch := range map[string][]*Receipt{"at least one": nil, "twice": batchOf("a", "b", "a"), "empty": {nil}} {
		_, err := NewAnchors(batch)
		wantError(t, err, want)
	}
	batch := batchOf("a", "b")
	_, err := batch[0].WithAnchor(must.Get(NewAnchors(batch))[1])
	wantError(t, err, "not the receipt's digest")
}

func TestTheChainIsAskedOnlyAboutAGoodProof(t *testing.T) {
	batch := batchOf("a", "b")
	anchors := must.Get(NewAnchors(batch))
	var asked []Anchor
	var answer error
	o := Options{CheckAnchor: func(a Anchor) error {
		asked = append(asked, a)
		return answer
	}}
	wantCodes(t, anchored(batch[0], anchors[1]).Verify(everyone, o), codeAnchor)
	report := anchored(batch[0], anchors[0]).Verify(everyone, o)
	wantCodes(t, report, "")
	if !reflect.DeepEqual(asked, anchors[:1]) || len(report.Unchecked) != 1 { // the age
		t.Fatalf("asked about %+v, and left %q", asked, report.Unchecked)
	}
	answer = errors.New("no such root")
	wantCodes(t, anchored(batch[0], anchors[0]).Verify(everyone, o), codeUnconfirmed)
}
