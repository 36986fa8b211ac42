package attest

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"math/bits"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/must"
)

// anchorFor builds a tree with the digest at index, padded with zero hashes.
func anchorFor(digest [32]byte, index, size int) Anchor {
	level := make([][32]byte, 1<<bits.Len(uint(size-1)))
	for i := range size {
		level[i] = sha256.Sum256([]byte{byte(i)})
	}
	level[index] = digest
	a := Anchor{
		Leaf: fmt.Sprintf("0x%x", digest), Proof: []string{}, Index: int64(index), TreeSize: int64(size),
		AnchoredAt: now.Unix(),
	}
	for ; len(level) > 1; index /= 2 {
		a.Proof = append(a.Proof, fmt.Sprintf("0x%x", level[index^1]))
		var parents [][32]byte
		for pair := range slices.Chunk(level, 2) {
			parents = append(parents, sha256.Sum256(append(pair[0][:], pair[1][:]...)))
		}
		level = parents
	}
	a.Root = fmt.Sprintf("0x%x", level[0])
	return a
}

func anchored(r *Receipt, a Anchor) *Receipt {
	return must.Get(r.withMetadata("merkle_anchor", a))
}

func TestAnchorAtEveryPosition(t *testing.T) {
	r := signedAnyway("")
	for size := 1; size <= 9; size++ {
		for index := range size {
			report := anchored(r, anchorFor(must.Get(r.Digest(ProfileSpec)), index, size)).Verify(everyone, Options{})
			wantCodes(t, report, "")
			wantUnchecked(t, report, "not looked up on a chain")
			if !slices.Equal(report.Unsigned, []string{anchorPath}) {
				t.Fatalf("unsigned %q", report.Unsigned)
			}
		}
	}
}

func TestBadAnchors(t *testing.T) {
	r := signedAnyway("")
	for name, change := range map[string]func(*Anchor){
		"another receipt's": func(a *Anchor) { *a = anchorFor([32]byte{1}, 2, 5) },
		"wrong index":       func(a *Anchor) { a.Index = 3 },
		"index past end":    func(a *Anchor) { a.Index += 8 },
		"negative index":    func(a *Anchor) { a.Index -= 8 },
		"empty tree":        func(a *Anchor) { a.TreeSize = 0 },
		"wrong height":      func(a *Anchor) { a.TreeSize = 4 },
		"wrong sibling":     func(a *Anchor) { a.Proof[1] = a.Proof[0] },
		"short sibling":     func(a *Anchor) { a.Proof[1] = "0x00" },
		"wrong root":        func(a *Anchor) { a.Root = a.Leaf },
		"no proof":          func(a *Anchor) { a.Proof = nil },
		"negative height":   func(a *Anchor) { a.BlockHeight = -1 },
		"too late":          func(a *Anchor) { a.AnchoredAt += 3600 },
	} {
		t.Run(name, func(t *testing.T) {
			a := anchorFor(must.Get(r.Digest(ProfileSpec)), 2, 5)
			change(&a)
			wantCodes(t, anchored(r, a).Verify(everyone, Options{Now: now, MaxAge: time.Hour}), codeAnchor)
		})
	}
}

func TestAProofComesBeforeTheSignatures(t *testing.T) {
	pair := [2]*big.Int{big.NewInt(1), big.NewInt(2)}
	z := ZKProof{CircuitID: "c", System: groth16, A: pair, B: [2][2]*big.Int{pair, pair}, C: pair, PublicSignals: pair[:]}
	r := signed(must.Get(twoOfMany().WithZKProof(z)), ProfileSpec, miner, coordinator)
	wantCodes(t, r.Verify(everyone, Options{}), "")
	if got := must.Get(r.ZKProof()); !reflect.DeepEqual(*got, z) {
		t.Fatalf("got %+v", got)
	}
	_, err := r.WithZKProof(z)
	wantError(t, err, "prove first")
	z.A[0] = nil
	_, err = twoOfMany().WithZKProof(z)
	wantError(t, err, "unsigned integers")
}

func TestProofShape(t *testing.T) {
	const good = `"metadata":{"zk_proof":{"circuit_id":"SimpleReceipt_v1","circuit_version":1,"proof_system":"groth16",
		"proof":{"a":["0x1","2"],"b":[["3","4"],["5",6]],"c":["7","8"]},"public_signals":["0x2a"],"generated_at":1}}`
	for _, members := range []string{good, strings.Replace(good, "groth16", "plonk", 1)} {
		report := signedAnyway(members).Verify(everyone, Options{})
		wantCodes(t, report, "")
		wantUnchecked(t, report, "proof itself")
	}
	for _, c := range [][2]string{
		{`"0x2a"`, `"0x000"`}, {`"0x2a"`, `"0"`}, {`"0x2a"`, `0`}, {`"0x2a"`, `"` + scalarOrder.String() + `"`},
		{`"0x2a"`, ``}, {`"0x2a"`, `"-1"`}, {`"0x2a"`, `"0x"`}, {`"0x2a"`, `"1","2"`},
		{"SimpleReceipt", "ReceiptAttestation"}, {"groth16", "bulletproofs"}, {"circuit_id", "circuit"},
		{`"0x1","2"`, `"0x1"`}, {`["3","4"],`, ``}, {`"7"`, `"seven"`},
		{`"0x1","2"`, `"0x1","2","0"`}, {`["5",6]`, `["5",6],[0,1]`}, {`"a":`, `"pi_a":[1,2],"a":`},
		{`"a":`, `"curve":"bls12381","a":`},
	} {
		t.Run(c[1], func(t *testing.T) {
			wantCodes(t, signedAnyway(strings.Replace(good, c[0], c[1], 1)).Verify(everyone, Options{}), codeProof)
		})
	}
}
