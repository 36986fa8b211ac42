package claims

import (
	"crypto/ed25519"
	"crypto/sha256"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv/seeded"
)

func TestMain(m *testing.M) { seeded.Run(m) }

var (
	now          = time.Unix(1_800_000_000, 0)
	collectorKey = ed25519.NewKeyFromSeed(slices.Repeat([]byte{1}, 32))
	providerKey  = ed25519.NewKeyFromSeed(slices.Repeat([]byte{2}, 32))
	payout       = Address{19: 9}
	validator    = Validator{
		Domain:     Domain{ChainID: 31337, Contract: Address{0xab, 0xcd, 0xef}},
		Collectors: Collectors{[]string{Fingerprint(collectorKey.Public().(ed25519.PublicKey))}},
		Providers:  Providers{"rig": {"k": providerKey.Public().(ed25519.PublicKey)}},
	}
)

func work(name string) Work {
	return Work{
		Nonce: sha256.Sum256([]byte("nonce " + name)), TaskHash: sha256.Sum256([]byte(name)), OutputHash: Hash{0xab},
		Client: "app", Provider: "rig", Model: "tiny", InputTokens: 600, OutputTokens: 400, DurationSeconds: 300,
	}
}

func issued(w Work, evidence *ProviderEvidence) *Claim {
	return must.Get(Issue(w, must.Get(Authorize(w, validator.Domain, [32]byte{3}, now)), evidence, collectorKey, now))
}

// edited returns a claim's JSON with members, given as the inside of an object, set or replaced.
func edited(c *Claim, members string) []byte {
	root := must.Get(strict.ParseObject(must.Get(c.MarshalJSON())))
	for name, v := range must.Get(strict.ParseObject([]byte("{" + members + "}"))) {
		root[name] = v
	}
	return must.Get(strict.Verbatim(root))
}

// resealed is what a trusted collector without any checks would sign.
func resealed(c *Claim, members string) *Claim {
	root := must.Get(strict.ParseObject(edited(c, members)))
	return must.Get(fromTree(must.Get(root, seal(root, collectorKey))))
}

func codes(r Report) string {
	var all []string
	for _, p := range r.Problems {
		all = append(all, p.Code)
	}
	return strings.Join(all, " ")
}
