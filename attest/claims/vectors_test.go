package claims

import (
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"testing"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

type vectors struct {
	Domain struct {
		ChainID           int64
		VerifyingContract Address
	}
	Collectors json.RawMessage `json:"trusted_collectors_file"`
	Providers  Providers       `json:"provider_keys_file"`
	Receipts   []struct {
		Receipt          *Claim
		CollectorMessage string `json:"collector_message"`
		ProviderMessage  string `json:"provider_message"`
		Digest           Hash   `json:"eip712_digest"`
		Amount           string `json:"amount_wei"`
		Leaf             Hash
	}
	Trees []struct {
		Size   int `json:"first_n_receipts"`
		Root   Hash
		Proofs [][]Hash
	}
	Rewards [][4]any
}

func load(t *testing.T) (v vectors, theirs Validator) {
	err := json.Unmarshal(must.Get(os.ReadFile(testenv.Shared(t, "vectors", "aipou-vectors.json"))), &v)
	if err != nil || len(v.Receipts) != 7 || len(v.Trees) != 7 || len(v.Rewards) != 144 {
		t.Fatalf("%d receipts, %d trees, %d rewards: %v", len(v.Receipts), len(v.Trees), len(v.Rewards), err)
	}
	return v, Validator{
		Domain: Domain{v.Domain.ChainID, v.Domain.VerifyingContract}, Collectors: must.Get(ParseCollectors(v.Collectors)),
		Providers: v.Providers,
	}
}

func TestVectorReceipts(t *testing.T) {
	v, theirs := load(t)
	var history Memory
	for i, want := range v.Receipts {
		c := want.Receipt
		report := must.Get(theirs.Check(c, c.Authorization().Wallet, &history, now))
		if !report.Valid {
			t.Fatalf("receipt %d: %v", i, report.Problems)
		}
		e := *report.Entry
		history.Add(e)
		if e.Amount.String() != want.Amount || must.Get(Leaf(e.Account, e.Amount, e.ID)) != want.Leaf {
			t.Errorf("receipt %d: entry %+v", i, e)
		}
		if string(must.Get(collectorMessage(c.root))) != want.CollectorMessage ||
			Hash(must.Get(c.authorization.typedData(c.work).Digest())) != want.Digest {
			t.Errorf("receipt %d: other bytes are signed", i)
		}
		if (report.Tier == ProviderSigned) != (string(must.Get(providerMessage(c.root))) == want.ProviderMessage) {
			t.Errorf("receipt %d: tier %s", i, report.Tier)
		}
	}
}

// altered returns a value of the same type that differs as little as it can.
func altered(v any) any {
	switch v := v.(type) {
	case json.Number:
		return json.Number(must.Get(json.Marshal(must.Get(v.Int64()) + 1)))
	case string:
		text := []byte(v)
		if middle := &text[len(text)/2]; *middle == '1' {
			*middle = '2'
		} else {
			*middle = '1'
		}
		return string(text)
	default:
		evidence := maps.Clone(v.(strict.Object))
		evidence["signature"] = altered(evidence["signature"])
		return evidence
	}
}

func TestVectorReceiptsFailWhenAltered(t *testing.T) {
	v, theirs := load(t)
	for i, vector := range v.Receipts {
		for name, value := range vector.Receipt.root {
			for _, other := range []any{altered(value), nil} {
				root := maps.Clone(vector.Receipt.root)
				root[name] = other
				if c, err := fromTree(root); err == nil && must.Get(theirs.Check(c, payout, new(Memory), now)).Valid {
					t.Errorf("receipt %d is valid with %s = %v", i, name, other)
				}
			}
		}
	}
}

func TestVectorTrees(t *testing.T) {
	v, _ := load(t)
	for _, want := range v.Trees {
		var leaves []Hash
		for _, r := range v.Receipts[:want.Size] {
			leaves = append(leaves, r.Leaf)
		}
		if root, proofs, err := NewTree(leaves); root != want.Root || !reflect.DeepEqual(proofs, want.Proofs) {
			t.Errorf("%d leaves: root %s, proofs %v, %v", want.Size, root, proofs, err)
		}
		for i, leaf := range leaves {
			other := leaf
			other[31]++
			if Root(leaf, want.Proofs[i]) != want.Root || Root(other, want.Proofs[i]) == want.Root {
				t.Errorf("%d leaves: proof %d does not single out its leaf", want.Size, i)
			}
		}
	}
}

func TestVectorRewards(t *testing.T) {
	v, _ := load(t)
	for _, row := range v.Rewards {
		w, tier := work("reward"), Tier(row[2].(string))
		w.InputTokens, w.OutputTokens, w.DurationSeconds = int64(row[0].(float64)), 0, int64(row[1].(float64))
		var evidence *ProviderEvidence
		if tier == ProviderSigned {
			evidence = must.Get(SignUsage(w, "k", providerKey))
		}
		c := issued(w, evidence)
		if report := must.Get(validator.Check(c, payout, new(Memory), now)); !report.Valid || report.Reward != row[3] {
			t.Errorf("%v: %+v", row, report)
		}
		c = resealed(c, `"estimatedReward":"`+altered(row[3]).(string)+`"`)
		if got := codes(must.Get(validator.Check(c, payout, new(Memory), now))); got != codeReward {
			t.Errorf("%v with another reward: %q", row, got)
		}
	}
}
