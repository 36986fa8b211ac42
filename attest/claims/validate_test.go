package claims

import (
	"errors"
	"math/big"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/must"
)

func TestEveryRejection(t *testing.T) {
	w := work("a")
	plain, vouched := issued(w, nil), issued(w, must.Get(SignUsage(w, "k", providerKey)))
	wallet := plain.Authorization().Wallet.String()
	for name, c := range map[string]struct {
		claim  *Claim
		change func(*Validator)
		want   string
	}{
		"good":                {plain, nil, ""},
		"good, with evidence": {vouched, nil, ""},
		"null evidence":       {resealed(plain, `"providerEvidence":null`), nil, ""},
		"changed afterwards": {
			must.Get(Parse(edited(plain, `"client":"other"`))), nil, "bad_receipt_id bad_collector_signature",
		},
		"unknown collector":   {plain, func(v *Validator) { v.Collectors = Collectors{} }, "untrusted_collector"},
		"another model":       {resealed(plain, `"model":"large"`), nil, "bad_authorization"},
		"another wallet":      {resealed(plain, `"wallet":"`+payout.String()+`"`), nil, "bad_authorization"},
		"lower-case wallet":   {resealed(plain, `"wallet":"`+strings.ToLower(wallet)+`"`), nil, "bad_authorization"},
		"short authorisation": {resealed(plain, `"walletAuthorization":"0x00"`), nil, "bad_authorization"},
		"another chain":       {plain, func(v *Validator) { v.Domain.ChainID++ }, "wrong_chain"},
		"another contract":    {plain, func(v *Validator) { v.Domain.Contract[0]++ }, "wrong_contract"},
		"unknown provider":    {vouched, func(v *Validator) { v.Providers = nil }, "untrusted_provider tier_mismatch"},
		"another's key": {vouched, func(v *Validator) {
			v.Providers = Providers{"other": v.Providers["rig"]}
		}, "untrusted_provider tier_mismatch"},
		"inflated usage":       {resealed(vouched, `"inputTokens":601`), nil, "bad_provider_signature tier_mismatch"},
		"self-chosen tier":     {resealed(plain, `"trustTier":"provider_signed"`), nil, "tier_mismatch"},
		"self-chosen reward":   {resealed(plain, `"estimatedReward":"50.0000"`), nil, "reward_mismatch"},
		"marked as settled":    {must.Get(Parse(edited(plain, `"claimTransaction":"0x01"`))), nil, "already_settled"},
		"marked as in a batch": {must.Get(Parse(edited(plain, `"batchRoot":"0x01"`))), nil, "already_settled"},
		"at the floor":         {plain, func(v *Validator) { v.MinTokens = 1000 }, ""},
		"below the floor":      {plain, func(v *Validator) { v.MinTokens = 1001 }, "below_token_floor"},
	} {
		v := validator
		if c.change != nil {
			c.change(&v)
		}
		r := must.Get(v.Check(c.claim, payout, new(Memory), now))
		if codes(r) != c.want || r.Valid != (c.want == "") || r.Valid != (r.Entry != nil) || r.Delayed() {
			t.Errorf("%s: %+v, want %q", name, r, c.want)
		}
	}
}

func TestWorkIsPaidOnce(t *testing.T) {
	var history Memory
	first := issued(work("a"), nil)
	history.Add(*must.Get(validator.Check(first, payout, &history, now)).Entry)
	sameNonce, sameWork := work("b"), work("a")
	sameNonce.Nonce, sameWork.Nonce = sameWork.Nonce, sameNonce.Nonce
	respelled := `"outputHash":"0xAB` + strings.Repeat("0", 62) + `"`
	for c, want := range map[*Claim]string{
		first: codeSettled, issued(sameNonce, nil): codeNonce, issued(sameWork, nil): codeEvidence,
		resealed(issued(sameWork, nil), respelled): codeEvidence, issued(work("c"), nil): "",
	} {
		if got := codes(must.Get(validator.Check(c, Address{1}, &history, now.AddDate(1, 0, 0)))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDailyLimitFollowsTheAccount(t *testing.T) {
	v, history := validator, new(Memory)
	v.DailyLimit = 2
	for _, name := range []string{"a", "b"} {
		history.Add(*must.Get(v.Check(issued(work(name), nil), payout, history, now)).Entry)
	}
	third := issued(work("c"), nil)
	if r := must.Get(v.Check(third, payout, history, now.Add(24*time.Hour-1))); !r.Delayed() || r.Valid {
		t.Errorf("within the day: %+v", r)
	}
	if !must.Get(v.Check(third, Address{1}, history, now)).Valid ||
		!must.Get(v.Check(third, payout, history, now.Add(24*time.Hour))).Valid {
		t.Error("the limit holds for another account, or on the next day")
	}
}

type brokenHistory struct{}

func (brokenHistory) Seen(Entry, time.Time) (Seen, error) { return Seen{}, errors.New("disk full") }

func TestWrongCallsDecideNothing(t *testing.T) {
	w := work("a")
	c, a := issued(w, nil), issued(w, nil).Authorization()
	long := w
	long.DurationSeconds = maxSeconds + 1
	second := func(_ any, err error) error { return err }
	_, _, empty := NewTree(nil)
	_, _, repeated := NewTree([]Hash{{1}, {2}, {1}})
	for want, err := range map[string]error{
		"disk full":         second(validator.Check(c, payout, brokenHistory{}, now)),
		"needs a History":   second(validator.Check(c, payout, nil, now)),
		"zero address":      second(validator.Check(c, Address{}, new(Memory), now)),
		"is empty":          second(validator.Check(new(Claim), payout, new(Memory), now)),
		"not the signature": second(Issue(work("b"), a, nil, collectorKey, now)),
		"from 0 to 86400":   second(Issue(long, a, nil, collectorKey, now)),
		"has 0 bytes":       second(Issue(w, a, nil, nil, now)),
		"has 1 bytes":       second(SignUsage(w, "k", []byte{1})),
		"key is zero":       second(Authorize(w, validator.Domain, [32]byte{}, now)),
		"not a uint256":     second(Leaf(payout, big.NewInt(-1), Hash{})),
		"at least one":      empty,
		"twice":             repeated,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWhatIsIssuedIsPaid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := work("a")
		w.Model, w.Client = rapid.StringN(1, 20, -1).Draw(t, "model"), rapid.StringN(1, 20, -1).Draw(t, "client")
		w.InputTokens, w.DurationSeconds = rapid.Int64Range(0, maxTokens).Draw(t, "tokens"),
			rapid.Int64Range(0, maxSeconds).Draw(t, "seconds")
		c := must.Get(Parse(must.Get(issued(w, must.Get(SignUsage(w, "k", providerKey))).MarshalJSON())))
		r := must.Get(validator.Check(c, payout, new(Memory), now))
		if !r.Valid || c.Work() != w || r.Entry.Account != payout || r.Entry.Amount.Cmp(amount("50")) > 0 {
			t.Fatalf("%+v", r)
		}
	})
}

func TestEveryProofLeadsToTheRoot(t *testing.T) {
	leaf := rapid.Map(rapid.Byte(), func(b byte) Hash { return Hash{b} })
	rapid.Check(t, func(t *rapid.T) {
		leaves := rapid.SliceOfNDistinct(leaf, 1, 40, rapid.ID).Draw(t, "leaves")
		root, proofs, err := NewTree(leaves)
		if again, _, _ := NewTree(rapid.Permutation(leaves).Draw(t, "shuffled")); again != root || err != nil {
			t.Fatalf("the root depends on the order: %v", err)
		}
		for i := range leaves {
			if Root(leaves[i], proofs[i]) != root {
				t.Fatalf("proof %d", i)
			}
		}
	})
}
