package limits

// Bounds on a receipt as its miner sends it.
const (
	// MinerReceiptBytes leaves room for the coordinator's signature.
	MinerReceiptBytes = ReceiptBytes - 512
	// FailureReceiptBytes is lower: a failure carries no proof, and one record may hold a failure from every assignee.
	FailureReceiptBytes = 2560
)
