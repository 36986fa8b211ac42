package attest

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/must"
)

// signedAnyway returns the sample receipt with members changed and a good signature, whatever rules it breaks.
func signedAnyway(members string) *Receipt {
	r := must.Get(ParseReceipt(sampleWith(members)))
	return must.Get(r.with("signature", entryFor(r, miner)))
}

func TestRules(t *testing.T) {
	hour, chain := Options{Now: now, MaxAge: time.Hour}, Options{ChainID: new(int64(7))}
	for _, c := range []struct {
		members string
		options Options
		want    string
	}{
		{`"version":"1.0", "units":0, "price":0, "completed_at":1800000000`, Options{}, ""},
		{`"version":"2.0"`, Options{}, codeVersion},
		{`"completed_at":1799999999`, Options{}, codeField},
		{`"started_at":-1`, Options{}, codeField},
		{`"units":-1, "price":-0.1`, Options{}, codeField + " " + codeField},
		{`"duration_ms":-1`, Options{}, codeField},
		{`"threshold":0`, Options{}, codeBadQuorum},
		{`"quorum_policy":"most"`, Options{}, codeBadQuorum},
		{`"started_at":0, "completed_at":1799996500`, hour, ""},
		{`"started_at":0, "completed_at":1799996499`, hour, codeExpired},
		{`"completed_at":1800000400`, hour, ""},
		{`"completed_at":9007199254740992`, hour, codeFuture},
		{`"chain_id":7`, chain, ""},
		{`"chain_id":0`, chain, codeChain},
		{`"metadata":{"schema":"someone else's"}`, Options{}, ""},
		{`"metadata":{"schema":2, "exec_params":{}}`, Options{}, codeExecution},
		{"", Options{MinSignatures: 2}, codeQuorum},
		{"", Options{Profile: ProfileAITBC}, codeSignature + " " + codeQuorum},
		{"", Options{Profile: "both"}, codeProfile},
	} {
		t.Run(c.members, func(t *testing.T) { wantCodes(t, signedAnyway(c.members).Verify(everyone, c.options), c.want) })
	}
}

func TestReportSaysWhatWasNotChecked(t *testing.T) {
	report := signedAnyway("").Verify(everyone, Options{ChainID: new(int64(7))})
	wantCodes(t, report, "")
	wantUnchecked(t, report, "retention")
	wantUnchecked(t, report, "names no chain")

	got := string(must.Get(json.Marshal(signedAnyway("").Verify(everyone, Options{Now: now, MaxAge: time.Hour}))))
	want := `{"receipt_id":"r-1","valid":true,"problems":[],"signers":[{"key_id":"` + KeyID(public(miner)) +
		`","signer_id":"miner-1","signer_role":"miner","valid":true}],"unchecked":[],"unsigned":[]}`
	if got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func TestRoundedIntegerCannotBorrowASignature(t *testing.T) {
	r := signedAnyway(`"chain_id":9007199254740992, "metadata":{"n":[1000000000000000000000]}`)
	wantCodes(t, r.Verify(everyone, Options{}), "")
	for _, change := range []func(object){
		func(root object) { root["chain_id"] = json.Number("9007199254740993") },
		func(root object) { root["metadata"] = object{"n": []any{json.Number("1000000000000000000001")}} },
	} {
		wantCodes(t, edited(r, change).Verify(everyone, Options{}), codeNumber)
	}
}

func TestLateMembersAreUnsigned(t *testing.T) {
	late := func(root object) { root["zk_proof"], root["tee_status"] = object{}, "verified" }
	r := must.Get(NewReceipt(sampleFields(), nil))
	report := edited(signed(r, ProfileAITBC, miner), late).Verify(everyone, Options{Profile: ProfileAITBC})
	wantCodes(t, report, "")
	if !slices.Equal(report.Unsigned, []string{"tee_status", "zk_proof"}) {
		t.Errorf("unsigned %q", report.Unsigned)
	}
	wantCodes(t, edited(signed(r, ProfileSpec, miner), late).Verify(everyone, Options{}), codeSignature+" "+codeQuorum)
}

func TestCoSigning(t *testing.T) {
	for _, p := range profiles {
		t.Run(string(p), func(t *testing.T) {
			o, blank := Options{Profile: p}, twoOfMany()
			wantCodes(t, blank.Verify(everyone, o), codeUnsigned)

			claimed := must.Get(ParseReceipt(must.Get(json.Marshal(signed(blank, p, miner)))))
			wantCodes(t, claimed.Verify(everyone, o), codeQuorum+" "+codeCoordinator)
			if err := claimed.SignedBy(p, public(miner)); err != nil {
				t.Fatal(err)
			}
			wantError(t, claimed.SignedBy(p, public(coordinator)), "no good signature")

			passed := signed(claimed, p, coordinator)
			audited := must.Get(passed.WithSignatureOf(p, signed(claimed, p, auditor), public(auditor)))
			wantCodes(t, passed.Verify(everyone, o), "")
			wantCodes(t, audited.Verify(everyone, Options{Profile: p, MinSignatures: 3}), "")

			want := []string{KeyID(public(miner)), KeyID(public(coordinator)), KeyID(public(auditor))}
			for n, r := range []*Receipt{blank, claimed, passed, audited} {
				if !slices.Equal(r.Signers(), want[:n]) || must.Get(r.Digest(p)) != must.Get(blank.Digest(p)) {
					t.Errorf("after %d signatures: signers %q, or the digest changed", n, r.Signers())
				}
			}
		})
	}
}

func TestFailureReceiptNeedsOnlyTheMiner(t *testing.T) {
	f, exec := sampleFields(), sampleExecution()
	f.Threshold = 1
	exec.Status, exec.FailureInfo = StatusFailure, &Failure{Type: FailureServiceCrash}
	report := signed(must.Get(NewReceipt(f, exec)), ProfileSpec, miner).Verify(everyone, Options{})
	wantCodes(t, report, "")
	if report.Status != StatusFailure {
		t.Errorf("status %q", report.Status)
	}
}

func TestSigningErrors(t *testing.T) {
	claimed, renamed, roleless := signed(twoOfMany(), ProfileSpec, miner), miner, coordinator
	renamed.KeyID, roleless.Role = "another name", ""
	sign := func(r *Receipt, s Signer) error {
		_, err := r.Sign(ProfileSpec, s, now)
		return err
	}
	copyFrom := func(other *Receipt, s Signer) error {
		_, err := claimed.WithSignatureOf(ProfileSpec, other, public(s))
		return err
	}
	wantError(t, sign(claimed, miner), "already signed")
	wantError(t, sign(claimed, renamed), "already signed")
	wantError(t, sign(claimed, roleless), "signer_role")
	wantError(t, sign(claimed, Signer{}), "has 0 bytes")
	wantError(t, sign(signedAnyway(""), coordinator), "issue it with a threshold")
	wantError(t, sign(must.Get(ParseReceipt(sampleWith(`"units":-1`))), miner), "negative")
	wantError(t, signedAnyway(`"units":-1`).SignedBy(ProfileSpec, public(miner)), "negative")
	wantError(t, claimed.SignedBy(ProfileSpec, nil), "has 0 bytes")
	wantError(t, claimed.SignedBy("both", public(miner)), "unknown receipt profile")
	wantError(t, copyFrom(claimed, miner), "already signed")
	wantError(t, copyFrom(claimed, auditor), "no good signature")
	wantError(t, copyFrom(signedAnyway(""), miner), "differ in signed content")
	wantError(t, copyFrom(nil, miner), "empty")
}
