package attest

// Settlement is the payment by x402 that a job was admitted with.
type Settlement struct {
	Invoice string `json:"invoice"`
	// Amount is a decimal number of whole tokens, and Currency the token's address.
	Amount      string `json:"amount"`
	Currency    string `json:"currency"`
	ChainID     string `json:"chain_id"`
	Transaction string `json:"transaction"`
}
