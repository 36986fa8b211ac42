package limits

// Bounds on a receipt as its miner sends it.
const (
	// MinerReceiptBytes leaves room for the coordinator's signature.
	MinerReceiptBytes = ReceiptBytes - 512
	// FailureReceiptBytes needs no room for a proof, and a record can hold a failure from every assignee.
	FailureReceiptBytes = 2560
)
