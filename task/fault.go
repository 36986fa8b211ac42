package task

import (
	"cmp"
	"fmt"

	"github.com/minerd/minerd/internal/base/limits"
)

// Orphan is a receipt that its miner publishes on the feed because the coordinator did not.
type Orphan struct {
	Ref
	Receipt []byte `json:"receipt"`
	// Ack is the coordinator's acknowledgement of the receipt, if it gave one.
	Ack Signed `json:"ack,omitempty"`
}

// Kind implements Message.
func (Orphan) Kind() string { return "orphan" }

// Validate implements Message.
func (o Orphan) Validate() error {
	return cmp.Or(o.Ref.Validate(), checkReceipt(o.Receipt), limits.Check("ack bytes", len(o.Ack), limits.ReceiptBytes))
}

// Fault is something that a coordinator can be proved to have done.
type Fault string

// The faults, with the exhibits that prove each.
const (
	// FaultWrongVerdict is proved by a record that its own case contradicts.
	FaultWrongVerdict Fault = "wrong_verdict"
	// FaultEquivocation is proved by two records that cannot belong to one history.
	FaultEquivocation Fault = "equivocation"
	// FaultDroppedReceipt is proved by an acknowledgement of a receipt, and a record that lacks the receipt.
	FaultDroppedReceipt Fault = "dropped_receipt"
)

// Accusation announces a proof of a coordinator's fault. The proof is public evidence that
// holds only the coordinator's own signed words.
type Accusation struct {
	Ref
	Fault Fault `json:"fault"`
	// Proof is a CID.
	Proof string `json:"proof"`
}

// Kind implements Message.
func (Accusation) Kind() string { return "accusation" }

// Validate implements Message.
func (a Accusation) Validate() error {
	if a.Fault == "" {
		return fmt.Errorf("an accusation of %s names no fault", a.Coordinator)
	}
	return cmp.Or(a.Ref.Validate(), CheckLabel("fault", string(a.Fault)), checkCID(a.Proof))
}
