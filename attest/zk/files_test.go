package zk

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"slices"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func TestBadKeys(t *testing.T) {
	good := prover().Circuit()
	var key keyFile
	must.Do(json.Unmarshal(good.Key, &key))
	for want, data := range map[string][]byte{
		`"plonk" is not supported`:    []byte(`{"protocol":"plonk"}`),
		`"bls12381" is not supported`: edited(good.Key, "curve", "bls12381"),
		"no public input":             edited(edited(good.Key, "nPublic", 0), "IC", key.IC[:1]),
		"one more than nPublic":       edited(good.Key, "nPublic", 2),
		"register it as unbound":      edited(edited(good.Key, "nPublic", 2), "IC", append(key.IC, key.Alpha)),
		"anyone can forge":            edited(good.Key, "vk_delta_2", key.Gamma),
		"IC[1]: want [x, y]":          edited(good.Key, "IC", []any{key.IC[0], []int{0, 1, 0}}),
		"vk_alpha_1: it is not on":    edited(good.Key, "vk_alpha_1", []int{1, 3}),
		"outside the subgroup":        edited(good.Key, "vk_beta_2", formatG2(fromG2(outsideSubgroup()))),
		"vk_gamma_2 is required":      edited(good.Key, "vk_gamma_2", nil),
	} {
		wantError(t, errorOf(new(Registry).Add(Circuit{ID: "c", Key: data})), want)
	}
	wantError(t, errorOf(Setup("", 1)), "needs an id")
}

func TestAVersionKeepsItsKey(t *testing.T) {
	c := prover().Circuit()
	registry := registryOf(c, c)
	other := c
	other.Key = edited(c.Key, "vk_alpha_1", []int{1, 2})
	wantError(t, errorOf(registry.Add(other)), "a new version")
	other.Version++
	must.Get(registry.Add(other))
	if len(registry.circuits) != 2 {
		t.Errorf("%d circuits", len(registry.circuits))
	}
}

func TestBadRegistries(t *testing.T) {
	good := must.Get(json.Marshal(registryOf(prover().Circuit())))
	for want, data := range map[string][]byte{
		"upgrade it":           edited(good, "version", 2),
		"line 2: invalid":      []byte("{\n// circuits\n}"),
		"circuits is required": stored,
		"the key's hash is":    bytes.Replace(good, []byte(`"curve"`), []byte(`"note":1,"curve"`), 1),
		`binding is "loose"`:   bytes.Replace(good, []byte(`"receipt"`), []byte(`"loose"`), 1),
	} {
		wantError(t, errorOf(ParseRegistry(data)), want)
	}
}

func TestDamagedProvingKeys(t *testing.T) {
	var f proverFile
	must.Do(json.Unmarshal(stored, &f))
	points := must.Get(base64.StdEncoding.DecodeString(f.Points))
	for want, data := range map[string][]byte{
		"upgrade it":    edited(stored, "version", 2),
		"bytes, not":    edited(stored, "proving_key", points[1:]),
		"does not hold": edited(stored, "proving_key", slices.Concat(points[32:64], points[:32], points[64:])),
		"is damaged":    edited(stored, "proving_key", slices.Concat([]byte{0}, points[1:])),
	} {
		wantError(t, errorOf(ParseProver(data)), want)
	}
}

func FuzzParseRegistry(f *testing.F) {
	f.Add(must.Get(json.Marshal(registryOf(prover().Circuit()))))
	f.Add([]byte(prover().Circuit().Key))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := ParseRegistry(data)
		if err != nil {
			r = new(Registry)
			_, _ = r.Add(Circuit{ID: "c", Key: data})
		}
		if again, err := ParseRegistry(must.Get(json.Marshal(r))); err != nil || len(again.circuits) != len(r.circuits) {
			t.Fatalf("the registry changes when written: %v", err)
		}
	})
}

func FuzzParseProver(f *testing.F) {
	f.Add(stored)
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := ParseProver(data); err == nil {
			if _, err := registryOf(p.Circuit()).Check(must.Get(p.Prove(unsigned(), now))); err != nil {
				t.Fatal(err)
			}
		}
	})
}
