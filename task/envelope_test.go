package task

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/must"
)

func TestEveryKindSurvivesSigning(t *testing.T) {
	for _, k := range kinds() {
		if got, err := k.open(k.signed); err != nil || !reflect.DeepEqual(got, k.sample) {
			t.Errorf("got %+v, %v; want %+v", got, err, k.sample)
		}
		if claim := must.Get(k.signed.Peek()); claim != (Claim{k.sample.Kind(), network, alice.ID()}) {
			t.Errorf("a %s claims %+v", k.sample.Kind(), claim)
		}
	}
}

func TestSignerAndReaderSeeTheSame(t *testing.T) {
	signed := must.Get(Sign(alice, network, expiry.Add(time.Microsecond), sampleSeal()))
	if opened := must.Get(OpenFrom[Seal](signed.Raw, network, alice.ID())); !reflect.DeepEqual(opened, signed) {
		t.Errorf("opened %+v, signed %+v", opened, signed)
	}
	// Whom to trust is a setting, so the wrong signer is no fault of the peer that passed it on.
	if _, err := OpenFrom[Seal](signed.Raw, network, bob.ID()); err == nil || errors.Is(err, ErrInvalid) {
		t.Errorf("another signer: %v", err)
	}
	if late := expiry.Add(MaxClockSkew); signed.Fresh(late) != nil ||
		!errors.Is(signed.Fresh(late.Add(time.Millisecond)), ErrExpired) {
		t.Error("a message must last until exactly its expiry and the clock skew")
	}
}

func TestEveryByteIsProtected(t *testing.T) {
	k := kindOf(Commit{ref, Hash{1}})
	for i := range k.signed {
		changed := slices.Clone(k.signed)
		changed[i] ^= 1
		for _, raw := range []Signed{changed, k.signed[:i]} {
			if _, err := k.open(raw); !errors.Is(err, ErrInvalid) {
				t.Errorf("changed or cut at byte %d: %v", i, err)
			}
		}
	}
}

// handmade signs a commit that Sign would not make.
func handmade(change func(payload, body map[string]any)) Signed {
	body := map[string]any{"coordinator": alice.ID(), "task": taskID, "commitment": Hash{1}}
	p := map[string]any{"version": 1, "kind": "commit", "network": network, "from": alice.ID(), "expires": expiryMS}
	change(p, body)
	if p["body"] == nil {
		p["body"] = codec.MustMarshal(body)
	}
	data := codec.MustMarshal(p)
	return codec.MustMarshal(envelope{data, ed25519.Sign(alice.Private(), append([]byte(signaturePrefix), data...))})
}

func TestOpenSortsRefusals(t *testing.T) {
	type fields = map[string]any
	for name, c := range map[string]struct {
		change func(p, body fields)
		want   error
	}{
		"fields from a later release": {func(p, body fields) { p["new"], body["new"] = 1, 2 }, nil},
		"long expired":                {func(p, _ fields) { p["expires"] = 1 }, nil},
		"a later version":             {func(p, _ fields) { p["version"] = 2 }, ErrVersion},
		"a later version's layout":    {func(p, _ fields) { p["version"], p["from"] = 2, []int{1} }, ErrVersion},
		"no version":                  {func(p, _ fields) { delete(p, "version") }, ErrInvalid},
		"another kind":                {func(p, _ fields) { p["kind"] = "ack" }, ErrInvalid},
		"another network":             {func(p, _ fields) { p["network"] = taskID }, ErrInvalid},
		"another's name":              {func(p, _ fields) { p["from"] = bob.ID() }, ErrInvalid},
		"a second spelling of an ID": {func(p, _ fields) {
			p["from"] = peer.ToCid(must.Get(peer.Decode(alice.ID()))).String()
		}, ErrInvalid},
		"a body that is not CBOR": {func(p, _ fields) { p["body"] = []byte{0xff} }, ErrInvalid},
		"an invalid body":         {func(_, body fields) { body["task"] = "x" }, ErrInvalid},
		"a short hash":            {func(_, body fields) { body["commitment"] = make([]byte, 31) }, ErrInvalid},
		"a long hash":             {func(_, body fields) { body["commitment"] = make([]byte, 33) }, ErrInvalid},
		"a hash as numbers":       {func(_, body fields) { body["commitment"] = make([]int, 32) }, ErrInvalid},
		"a null hash":             {func(_, body fields) { body["commitment"] = nil }, ErrInvalid},
	} {
		_, err := Open[Commit](handmade(c.change), network)
		if !errors.Is(err, c.want) || errors.Is(err, ErrVersion) && errors.Is(err, ErrInvalid) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestAMessageHasOneEncoding(t *testing.T) {
	k := kindOf(Commit{ref, Hash{1}})
	e, _, _ := k.signed.split()
	for name, raw := range map[string]Signed{
		"a further field": codec.MustMarshal(map[string]any{"payload": e.Payload,
			"signature": e.Signature, "x": 1}),
		"a trailing byte":            append(slices.Clone(k.signed), 0),
		"a longer head":              append(Signed{0xb8, 2}, k.signed[1:]...),
		"a bare payload's signature": codec.MustMarshal(envelope{e.Payload, ed25519.Sign(alice.Private(), e.Payload)}),
	} {
		if _, err := k.open(raw); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSignRefusesWhatOpenWould(t *testing.T) {
	record := sampleRecord()
	record.Outcome.Miners[0].Evidence = "\xff"
	if _, err := Sign(alice, network, expiry, record); !errors.Is(err, ErrInvalid) {
		t.Errorf("text that is not UTF-8: %v", err)
	}
	if _, err := Sign(alice, network, expiry, Commit{}); !errors.Is(err, ErrInvalid) {
		t.Errorf("an empty commit: %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	all := kinds()
	for _, k := range all {
		f.Add([]byte(k.signed))
		f.Add(codec.MustMarshal(k.sample))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, k := range all {
			if _, err := k.open(data); err == nil && !bytes.Equal(data, k.signed) {
				t.Errorf("a forged %s opened", k.sample.Kind())
			}
			// With a good signature around it, the data reaches the decoder and Validate.
			_, err := k.open(handmade(func(p, _ map[string]any) { p["kind"], p["body"] = k.sample.Kind(), data }))
			if err != nil && (!errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), k.sample.Kind())) {
				t.Errorf("%s: %v", k.sample.Kind(), err)
			}
		}
	})
}
