package claims

import "math/big"

// Tier is AIPOU's trust tier. It says who vouches for a claim's counts.
type Tier string

// The values of [Tier].
const (
	ClientSigned   Tier = "client_signed"   // the collector alone
	ProviderSigned Tier = "provider_signed" // the collector and the provider
)

// reward returns whole tokens with four decimals. It computes in float64 and rounds that exact value half up, as
// JavaScript's toFixed does. Decimal arithmetic and strconv both give other amounts.
func reward(w Work, tier Tier) string {
	multiplier := 0.75
	if tier == ProviderSigned {
		multiplier = 1.5
	}

	tokens := min(float64(w.InputTokens+w.OutputTokens)/1000, 30)
	duration := min(float64(w.DurationSeconds)/300, 12)
	total := min((tokens+duration)*multiplier, 50)
	return new(big.Rat).SetFloat64(total).FloatString(4)
}

// amount scales a result of reward to the token's 18 decimals.
func amount(reward string) *big.Int {
	tokens, _ := new(big.Rat).SetString(reward)
	return tokens.Mul(tokens, big.NewRat(1e18, 1)).Num()
}
