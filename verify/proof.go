package verify

import (
	"errors"
	"fmt"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
)

// KindProof is the [format.Tree.Kind] of a packed Proof.
const KindProof = "proof"

// Proof shows a coordinator's fault by its own signatures. Checking it takes no trust in whoever made it.
type Proof struct {
	Network string     `json:"network"`
	Fault   task.Fault `json:"fault"`
	// Record is the coordinator's record of the task.
	Record task.Signed `json:"record"`
	// Against is a second record for an equivocation, and an acknowledgement for a dropped receipt.
	// A wrong verdict has none: the record names its case, which is private and travels apart.
	Against task.Signed `json:"against,omitempty"`
}

// Pack returns the proof as a tree. It holds no prompt and no output.
func (p Proof) Pack() (*format.Tree, error) { return format.Pack(KindProof, codec.MustMarshal(p)) }

// LoadProof reads a tree that [Proof.Pack] made.
func LoadProof(tree *format.Tree) (p Proof, err error) {
	body, err := tree.Unpack(KindProof)
	if err == nil {
		err = codec.Unmarshal(body, &p)
	}
	return p, err
}

// Finding is what a good proof establishes.
type Finding struct {
	task.Ref
	Fault  task.Fault `json:"fault"`
	Detail string     `json:"detail"`
}

// Check returns what the proof establishes, or an error if it establishes nothing.
// It calls trees only for a wrong verdict, to get the case.
func (p Proof) Check(trees Trees) (Finding, error) {
	record, err := task.Open[task.Record](p.Record, p.Network)
	if err != nil {
		return Finding{}, err
	}

	f := Finding{Ref: task.Ref{Coordinator: record.From, Task: record.Body.Header.Task}, Fault: p.Fault}
	switch p.Fault {
	case task.FaultWrongVerdict:
		f.Detail, err = wrongVerdict(record, trees)
	case task.FaultEquivocation:
		var other *task.Verified[task.Record]
		if other, err = task.Open[task.Record](p.Against, p.Network); err == nil {
			f.Detail = Conflict(record, other)
		}
	case task.FaultDroppedReceipt:
		var ack *task.Verified[task.Ack]
		ack, err = task.Open[task.Ack](p.Against, p.Network)
		if err == nil && ack.From == record.From && ack.Body.Task == f.Task && !Holds(record.Body, ack.Body.Receipt) {
			f.Detail = fmt.Sprintf("it acknowledged the receipt of %s and left it out of the record", ack.Body.Miner)
		}
	default:
		err = fmt.Errorf("the fault %.32q: %w", p.Fault, task.ErrVersion)
	}

	if err == nil && f.Detail == "" {
		err = errors.New("the exhibits show no fault")
	}
	return f, err
}

func wrongVerdict(record *task.Verified[task.Record], trees Trees) (string, error) {
	tree, err := trees(record.Body.Case)
	if err != nil {
		return "", fmt.Errorf("checking a verdict takes its case: %w", err)
	}
	if _, err = Audit(record, tree); errors.Is(err, ErrContradicted) {
		return err.Error(), nil
	}
	return "", err
}

// Conflict says why two records by one coordinator cannot both be true, or returns "" if they can.
func Conflict(a, b *task.Verified[task.Record]) string {
	if a.From != b.From || a.Network != b.Network || a.Hash == b.Hash {
		return ""
	}
	for _, order := range [][2]*task.Verified[task.Record]{{a, b}, {b, a}} {
		x := order[0].Body
		y := order[1].Body
		switch {
		case x.Seq == y.Seq:
			return fmt.Sprintf("it signed two records numbered %d", x.Seq)
		case x.Header.Task == y.Header.Task:
			return "it signed two records of task " + x.Header.Task
		case x.Header.Number == y.Header.Number:
			return fmt.Sprintf("it gave two tasks the number %d, and with it one beacon", x.Header.Number)
		case y.Seq == x.Seq+1 && y.Previous != order[0].Hash:
			return fmt.Sprintf("its record %d does not follow its record %d", y.Seq, x.Seq)
		case y.Header.Number == x.Header.Number+1 && x.Header.NextBeacon != task.BeaconCommitment(y.Header.Beacon):
			return fmt.Sprintf("the beacon of its task %d is not the one that it committed to", y.Header.Number)
		}
	}
	return ""
}
