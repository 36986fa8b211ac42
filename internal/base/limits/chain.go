package limits

// Bounds on settlement.
const (
	// PaymentBytes is several times an x402 payment with its requirements.
	PaymentBytes = 16 << 10
	// OpenPayments bounds the payments that are not final. Each costs requests to the chain in every round.
	OpenPayments = 512
	// AnchorBatch is the most receipts under one root, all of which are in memory at once.
	AnchorBatch = 16384
	// PayoutBatch keeps a payout's proof at ten hashes.
	PayoutBatch = 1024
	// CollectBatch is the most claims in one transaction, well within any chain's gas for a block.
	CollectBatch = 100
	// PayoutPage keeps a page of payouts or anchored receipts under 1 MiB, and the page's authorisations within
	// one small call.
	PayoutPage = 100
	// Callers bounds the callers whose rate limits are remembered. A payer needs no API key, so there can be many.
	Callers = 16384
)
