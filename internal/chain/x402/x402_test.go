package x402

import (
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/testenv"
)

// published returns the example of x402's specification, and an offer that it meets at a time.
func published(tb testing.TB) (payload map[string]any, o Offer, at time.Time) {
	var vectors []struct {
		Domain    struct{ Name, Version, VerifyingContract string }
		Message   map[string]any
		Signature string
	}
	data, err := os.ReadFile(testenv.Shared(tb, "vectors", "eip712-vectors.json"))
	if err = errors.Join(err, json.Unmarshal(data, &vectors)); err != nil {
		tb.Fatal(err)
	}
	v := vectors[1]
	o = Offer{
		ChainID: 84532, Asset: v.Domain.VerifyingContract, Name: v.Domain.Name, Version: v.Domain.Version,
		PayTo: v.Message["to"].(string), Amount: "10000", Job: "a",
	}
	return map[string]any{"signature": v.Signature, "authorization": v.Message}, o, time.Unix(1740672100, 0)
}

func check(header string, o Offer, at time.Time) error {
	p, err := Parse(header)
	if err != nil {
		return err
	}
	return errors.Join(p.CheckSigned(o), p.CheckTerms(o, at))
}

func TestThePublishedPaymentMeetsItsOfferAndNoOther(t *testing.T) {
	payload, offer, at := published(t)
	v2 := Header(map[string]any{"x402Version": 2, "accepted": offer.requirements(2), "payload": payload})
	v1 := Header(map[string]any{"x402Version": 1, "scheme": "exact", "network": "base-sepolia", "payload": payload})
	for _, header := range []string{v1, v2} {
		if err := check(header, offer, at); err != nil {
			t.Fatal(err)
		}
		for name, change := range map[string]func(*Offer){
			"chain": func(o *Offer) { o.ChainID = 8453 }, "asset": func(o *Offer) { o.Asset = o.PayTo },
			"payee": func(o *Offer) { o.PayTo = o.Asset },
			"name":  func(o *Offer) { o.Name = "USD Coin" }, "version": func(o *Offer) { o.Version = "1" },
			"price": func(o *Offer) { o.Amount = "10001" },
		} {
			other := offer
			change(&other)
			if !errors.Is(check(header, other, at), ErrRefused) {
				t.Errorf("it pays an offer with another %s", name)
			}
		}
	}
	offer.Job = "b"
	if !errors.Is(check(v2, offer, at), ErrRefused) {
		t.Error("it pays for another job")
	}
}

func TestMalformedPaymentsNameTheirFault(t *testing.T) {
	for header, words := range map[string]string{
		"{}": "base64", Header([]int{}): "array", Header(map[string]int{"x402Version": 3}): "1 or 2",
		strings.Repeat("A", 1<<20): "limit",
		Header(json.RawMessage(`{"x402Version":2,"payload":{"permit2Authorization":{}}}`)):      "EIP-3009",
		Header(json.RawMessage(`{"x402Version":1,"payload":{"authorization":{"value":"-1"}}}`)): "decimal",
	} {
		if _, err := Parse(header); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func FuzzPayment(f *testing.F) {
	payload, offer, at := published(f)
	seed, _ := json.Marshal(map[string]any{"x402Version": 2, "accepted": offer.requirements(2), "payload": payload})
	f.Add(seed)
	genuine, _ := decode(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := decode(data)
		if err != nil || p.CheckTerms(offer, at) != nil || p.CheckSigned(offer) != nil {
			return
		}
		request, err := p.Request(offer)
		if again, other := ParseRequest(request); err != nil || other != nil || again.From != genuine.From ||
			again.Nonce != genuine.Nonce || again.Value.Cmp(genuine.Value) != 0 {
			t.Fatalf("%s passes for the signed payment: %v, %v", data, err, other)
		}
	})
}
