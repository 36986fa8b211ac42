package attest

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/must"
)

// drawValue draws a JSON value without nulls, which are not signed.
func drawValue(t *rapid.T, depth int) any {
	switch kind := rapid.IntRange(0, 3+2*min(depth, 1)).Draw(t, "kind"); kind {
	case 0:
		return rapid.Bool().Draw(t, "bool")
	case 1:
		return rapid.String().Draw(t, "string")
	case 2:
		return json.Number(strconv.FormatInt(rapid.Int64Range(-1<<53, 1<<53).Draw(t, "integer"), 10))
	case 3:
		return json.Number(strconv.FormatFloat(rapid.Float64().Draw(t, "float"), 'e', -1, 64))
	case 4:
		list := []any{}
		for range rapid.IntRange(0, 3).Draw(t, "length") {
			list = append(list, drawValue(t, depth-1))
		}
		return list
	default:
		obj := object{}
		for _, name := range rapid.SliceOfN(rapid.String(), 0, 3).Draw(t, "names") {
			obj[name] = drawValue(t, depth-1)
		}
		return obj
	}
}

func drawSigned(t *rapid.T) (*Receipt, Profile) {
	p := rapid.SampledFrom(profiles).Draw(t, "profile")
	return signed(must.Get(twoOfMany().with("extra", drawValue(t, 3))), p, miner, coordinator), p
}

// drawChange returns v with one thing in it changed, added or removed.
func drawChange(t *rapid.T, v any) any {
	switch v := v.(type) {
	case bool:
		return !v
	case string:
		return v + rapid.StringN(1, 3, -1).Draw(t, "suffix")
	case json.Number:
		if n, err := v.Int64(); err == nil {
			return json.Number(strconv.FormatInt(n+1, 10))
		}
		return json.Number(strconv.FormatFloat(1-must.Get(v.Float64())/3, 'e', -1, 64))
	case []any:
		if i := rapid.IntRange(0, len(v)).Draw(t, "index"); i < len(v) {
			v[i] = drawChange(t, v[i])
			return v
		}
		return append(v, true)
	default:
		obj := v.(object)
		name := rapid.SampledFrom(append(slices.Sorted(maps.Keys(obj)), "added")).Draw(t, "name")
		switch {
		case obj[name] == nil:
			obj[name] = drawValue(t, 1)
		case rapid.IntRange(0, 4).Draw(t, "remove") == 4:
			delete(obj, name)
		default:
			obj[name] = drawChange(t, obj[name])
		}
		return obj
	}
}

func TestAnyChangeToSignedContentFails(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, p := drawSigned(t)
		wantCodes(t, r.Verify(everyone, Options{Profile: p}), "")
		root := must.Get(strict.ParseObject(must.Get(r.MarshalJSON())))
		entries := object{}
		for _, name := range []string{"signature", "signatures", "attestations"} {
			entries[name] = root[name]
			delete(root, name)
		}
		drawChange(t, root)
		maps.Copy(root, entries)
		changed, err := fromTree(root)
		if err != nil {
			return // refusing to parse it is a failure to verify too
		}
		if changed.Verify(everyone, Options{Profile: p}).Valid || changed.SignedBy(p, public(miner)) == nil {
			t.Fatalf("still accepted: %s", must.Get(changed.MarshalJSON()))
		}
	})
}

func TestReformattingKeepsSignatures(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, p := drawSigned(t)
		// encoding/json indents and escapes differently from every form that this package writes.
		text := must.Get(json.MarshalIndent(must.Get(r.with("absent", nil)).root, "", "\t"))
		found := must.Get(SplitReceipts(slices.Concat([]byte(`{"receipts":[`), text, []byte("]}"))))
		wantCodes(t, must.Get(ParseReceipt(found[0])).Verify(everyone, Options{Profile: p}), "")
	})
}

func TestProfilesNeverAcceptEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := must.Get(must.Get(NewReceipt(sampleFields(), nil)).with("extra", drawValue(t, 3)))
		order := rapid.Permutation(profiles).Draw(t, "profiles")
		wantCodes(t, signed(r, order[0], miner).Verify(everyone, Options{Profile: order[1]}), codeSignature+" "+codeQuorum)
	})
}

func TestQuorumMatchesItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := sampleFields()
		f.Threshold = rapid.IntRange(1, 4).Draw(t, "threshold")
		floor := rapid.IntRange(0, 4).Draw(t, "floor")
		signers := rapid.Permutation([]Signer{miner, rival, coordinator, auditor, stranger}).Draw(t, "signers")
		signers = signers[:rapid.IntRange(1, len(signers)).Draw(t, "count")]

		ids := map[string]bool{}
		for _, s := range signers {
			ids[s.ID] = true
		}
		delete(ids, stranger.ID)
		want := ids[miner.ID] && len(ids) >= max(f.Threshold, floor)
		report := signed(must.Get(NewReceipt(f, nil)), ProfileSpec, signers...).Verify(everyone,
			Options{MinSignatures: floor})
		if report.Valid != want {
			t.Fatalf("valid %v, want %v: %v", report.Valid, want, report.Problems)
		}
	})
}
