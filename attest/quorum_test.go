package attest

import (
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func withEntries(r *Receipt, signers ...Signer) *Receipt {
	var entries []any
	for _, s := range signers {
		entries = append(entries, entryFor(r, s))
	}
	return must.Get(r.with("signatures", entries))
}

func entryAt(root object, i int) object { return root["signatures"].([]any)[i].(object) }

func TestQuorumPolicies(t *testing.T) {
	type signers = []Signer
	for _, c := range []struct {
		members string
		signers signers
		want    string
	}{
		{``, signers{miner, coordinator}, ""},
		{``, signers{miner, stranger}, "untrusted_key quorum_not_met"},
		{`"quorum_policy":"all"`, signers{miner, coordinator, stranger}, "untrusted_key quorum_not_met"},
		{`"quorum_policy":"threshold"`, signers{miner, stranger}, "untrusted_key quorum_not_met"},
		{`"quorum_policy":"majority"`, signers{miner, coordinator, stranger}, ""},
		{`"quorum_policy":"majority"`, signers{miner, stranger}, "untrusted_key quorum_not_met"},
		{`"threshold":2`, signers{miner, stranger, auditor}, ""},
		{`"threshold":3`, signers{miner, coordinator}, "quorum_not_met"},
		{`"threshold":2, "quorum_policy":"all"`, signers{miner, coordinator}, ""},
		{`"threshold":2, "quorum_policy":"all"`, signers{miner}, "quorum_not_met"},
		{`"threshold":2, "quorum_policy":"all"`, signers{miner, coordinator, auditor}, "bad_quorum"},
		{`"threshold":1, "quorum_policy":"majority"`, signers{miner, coordinator}, "bad_quorum"},
		{`"threshold":2`, signers{miner, miner}, "duplicate_signer quorum_not_met"},
		{`"threshold":2`, signers{miner, coordinator, coordinator}, "duplicate_signer"},
		{`"threshold":2`, signers{coordinator, auditor}, "no_miner_signature"},
		{`"threshold":2`, signers{rival, coordinator}, "no_miner_signature"},
		{``, signers{coordinator}, "no_miner_signature"},
	} {
		t.Run(c.members, func(t *testing.T) {
			wantCodes(t, withEntries(must.Get(ParseReceipt(sampleWith(c.members))), c.signers...).Verify(everyone, Options{}),
				c.want)
		})
	}
}

func TestWhoMaySignAlone(t *testing.T) {
	r := must.Get(NewReceipt(sampleFields(), nil))
	for _, p := range profiles {
		o := Options{Profile: p}
		wantCodes(t, signed(r, p, miner).Verify(everyone, o), "")
		wantCodes(t, signed(r, p, coordinator).Verify(everyone, o), "")
		wantCodes(t, signed(r, p, rival).Verify(everyone, o), codeMiner)
		wantCodes(t, signed(r, p, auditor).Verify(everyone, o), codeMiner)
		wantCodes(t, signed(r, p, miner).Verify(nil, o), "untrusted_key quorum_not_met")
	}
}

func TestTwoMinersCannotPassEachOther(t *testing.T) {
	wantCodes(t, signed(twoOfMany(), ProfileSpec, miner, rival).Verify(everyone, Options{}), codeCoordinator)
}

func TestOneKeyOrSignerCountsOnce(t *testing.T) {
	otherRole, otherKey := miner, coordinator
	otherRole.KeyID, otherRole.ID, otherRole.Role = "second name", "second identity", RoleCoordinator
	otherKey.ID = miner.ID
	for _, twin := range []Signer{otherRole, otherKey} {
		r := withEntries(twoOfMany(), miner, twin)
		if twin.KeyID != "" {
			r = edited(r, func(root object) { entryAt(root, 1)["key_id"] = twin.KeyID })
		}
		report := r.Verify(must.Get(NewTrust(trusted(miner), trusted(twin))), Options{})
		wantCodes(t, report, "duplicate_signer quorum_not_met no_coordinator_signature")
	}
}

func TestKeyWithTwoRolesTakesTheOneItClaims(t *testing.T) {
	alsoMiner := trusted(coordinator)
	alsoMiner.Role = RoleMiner
	trust := must.Get(NewTrust(alsoMiner, trusted(coordinator), trusted(miner)))
	wantCodes(t, signed(twoOfMany(), ProfileSpec, miner, coordinator).Verify(trust, Options{}), "")
}

func TestTamperingWithEntries(t *testing.T) {
	r := signed(twoOfMany(), ProfileSpec, miner, coordinator)
	const short = " quorum_not_met no_coordinator_signature"
	set := func(name string, v any) func(object) { return func(root object) { entryAt(root, 1)[name] = v } }
	sig := entryFor(r, coordinator)["sig"].(string)
	for name, c := range map[string]struct {
		change func(object)
		want   string
	}{
		"padding":       {set("sig", sig+"=="), ""},
		"line break":    {set("sig", sig+"\n"), codeSignature + short},
		"another's sig": {set("sig", entryFor(r, miner)["sig"]), codeSignature + short},
		"role":          {set("signer_role", "auditor"), codeMismatch + short},
		"identity":      {set("signer_id", "someone"), codeMismatch + short},
		"algorithm":     {set("alg", "secp256k1"), codeAlgorithm + short},
		"both forms":    {func(root object) { root["signature"] = entryAt(root, 0) }, codeLayout},
		"both arrays":   {func(root object) { root["metadata"].(object)["signatures"] = []any{} }, codeLayout},
		"single form": {func(root object) {
			root["signature"], root["signatures"] = entryAt(root, 1), nil
		}, "quorum_not_met no_miner_signature"},
		"in metadata": {func(root object) {
			root["metadata"].(object)["signatures"], root["signatures"] = root["signatures"], nil
		}, ""},
	} {
		t.Run(name, func(t *testing.T) { wantCodes(t, edited(r, c.change).Verify(everyone, Options{}), c.want) })
	}
}

func TestSpareSignatures(t *testing.T) {
	report := signed(twoOfMany(), ProfileSpec, miner, coordinator, stranger).Verify(everyone, Options{})
	wantCodes(t, report, "")
	wantUnchecked(t, report, codeUntrusted)

	r := signed(twoOfMany(), ProfileSpec, miner, coordinator, auditor)
	report = edited(r, func(root object) { entryAt(root, 2)["sig"] = "AAAA" }).Verify(everyone, Options{})
	wantCodes(t, report, "")
	if s := report.Signers[2]; s.Valid || s.Problem.Code != codeSignature {
		t.Errorf("the bad spare is reported as %+v", s)
	}

	report = signed(twoOfMany(), ProfileAITBC, miner, coordinator, stranger).Verify(everyone,
		Options{Profile: ProfileAITBC})
	wantCodes(t, report, "untrusted_key quorum_not_met")
}

func TestAITBCLayout(t *testing.T) {
	o := Options{Profile: ProfileAITBC}
	r := signed(twoOfMany(), ProfileAITBC, miner, coordinator)
	wantCodes(t, edited(r, func(root object) {
		entry := root["signature"].(object)
		entry["sig"] = strings.NewReplacer("-", "+", "_", "/").Replace(entry["sig"].(string)) + "=="
	}).Verify(everyone, o), "")
	wantCodes(t, edited(r, func(root object) { root["signature"] = nil }).Verify(everyone, o), codeLayout)
	wantCodes(t, edited(r, func(root object) { root["attestations"] = "x" }).Verify(everyone, o), codeLayout)
	wantCodes(t, signed(twoOfMany(), ProfileSpec, miner, coordinator).Verify(everyone, o), codeLayout)
}
