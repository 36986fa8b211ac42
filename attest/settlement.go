package attest

// Settlement describes the x402 payment that paid for a validation job.
type Settlement struct {
	Invoice string `json:"invoice"`
	// Amount is a decimal number of whole tokens, and Currency the token's address.
	Amount      string `json:"amount"`
	Currency    string `json:"currency"`
	ChainID     string `json:"chain_id"`
	Transaction string `json:"transaction"`
}
