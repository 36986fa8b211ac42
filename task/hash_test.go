package task

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/must"
)

var anyHash = rapid.Map(rapid.SliceOfN(rapid.Byte(), 32, 32), func(b []byte) Hash { return Hash(b) })

func TestSeedIsPositiveAndHashSurvivesJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		beacon := anyHash.Draw(t, "beacon")
		if seed := Seed(beacon, rapid.String().Draw(t, "task"), anyHash.Draw(t, "input")); seed < 1 {
			t.Fatalf("seed %d", seed)
		}
		var back Hash
		if err := json.Unmarshal(must.Get(json.Marshal(beacon)), &back); err != nil || back != beacon {
			t.Fatalf("got %v, %v", back, err)
		}
	})
	if json.Unmarshal([]byte(`"abcd"`), new(Hash)) == nil {
		t.Error("a short hash was read")
	}
}

func TestUnitAvoidsBothEnds(t *testing.T) {
	if low, high := (Hash{}).Unit(), Hash(bytes.Repeat([]byte{0xff}, 32)).Unit(); low <= 0 || high >= 1 {
		t.Errorf("from %v to %v", low, high)
	}
}

func TestInputCommitmentBindsEachField(t *testing.T) {
	seen := map[Hash]bool{}
	for _, in := range []Input{
		{Prompt: "ab"}, {Prompt: "ab", Salt: Hash{1}}, {Prompt: "a", Schema: "b"}, {Prompt: "a", Stop: []string{"b"}},
		{Prompt: "a", Stop: []string{"b", "c"}}, {Prompt: "a", Stop: []string{"bc"}},
	} {
		if seen[in.Commitment()] {
			t.Errorf("%+v shares a commitment", in)
		}
		seen[in.Commitment()] = true
	}
	if !seen[Input{Prompt: "ab", Stop: []string{}}.Commitment()] {
		t.Error("an empty list differs from none, which the wire cannot tell apart")
	}
}

func TestRankFollowsWeights(t *testing.T) {
	roster := Roster{{ID: "a", Weight: 1}, {ID: "b", Weight: 3}, {ID: "c", Weight: 6}}
	const draws = 10_000
	first := map[string]float64{}
	for i := range draws {
		first[roster.Rank(Sum("test", i))[0]]++
	}
	for _, c := range roster {
		p := float64(c.Weight) / 10
		if math.Abs(first[c.ID]-draws*p) > 4*math.Sqrt(draws*p*(1-p)) {
			t.Errorf("weight %d came first %v times in %d", c.Weight, first[c.ID], draws)
		}
	}
}

func TestRankDependsOnNeitherOrderNorOthers(t *testing.T) {
	candidate := rapid.Custom(func(t *rapid.T) Candidate {
		return Candidate{
			rapid.StringN(1, 4, -1).Draw(t, "id"), rapid.IntRange(1, math.MaxInt32).Draw(t, "weight"),
			rapid.Bool().Draw(t, "busy"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		roster := Roster(rapid.SliceOfNDistinct(candidate, 1, 12, func(c Candidate) string { return c.ID }).Draw(t, "roster"))
		key := anyHash.Draw(t, "key")
		ranked := roster.Rank(key)
		others := rapid.Permutation(roster[1:]).Draw(t, "others")
		if want := slices.DeleteFunc(slices.Clone(ranked),
			func(id string) bool { return id == roster[0].ID }); !slices.Equal(others.Rank(key), want) {
			t.Fatalf("got %q, want %q", others.Rank(key), want)
		}
		for _, busy := range roster {
			for _, free := range roster {
				if busy.Busy && !free.Busy && slices.Index(ranked, busy.ID) < slices.Index(ranked, free.ID) {
					t.Fatalf("%q is busy but ranks before %q", busy.ID, free.ID)
				}
			}
		}
	})
}

func TestRosterRules(t *testing.T) {
	refuses(t, func() Roster { return Roster{{ID: alice.ID(), Weight: 1}} }, map[string]func(*Roster){
		"weight is 0": func(r *Roster) { (*r)[0].Weight = 0 },
		"twice":       func(r *Roster) { *r = slices.Repeat(*r, 2) },
	})
}
