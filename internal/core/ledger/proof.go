package ledger

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// The faults of a coordinator's ledger. In a proof, Against is an entry.
const (
	// FaultFork has a second entry as the proof's Record.
	FaultFork task.Fault = "ledger_fork"
	// FaultOmission has a record of the feed, which that entry should have entered and does not.
	FaultOmission task.Fault = "ledger_omission"
	// FaultInvalid is an entry that the rules refuse. Its proof is the log up to there.
	FaultInvalid task.Fault = "ledger_invalid"
)

// Fork says why two entries of one coordinator's cannot be in one log, or returns "" if they can.
func Fork(a, b *task.Verified[Entry]) string {
	switch x, y := a.Body, b.Body; {
	case a.From != b.From || a.Hash == b.Hash:
	case x.Seq == y.Seq:
		return fmt.Sprintf("it signed two ledger entries numbered %d", x.Seq)
	case y.Seq == x.Seq+1 && y.Previous != a.Hash, x.Seq == y.Seq+1 && x.Previous != b.Hash:
		return fmt.Sprintf("its ledger entry %d does not follow the one before", max(x.Seq, y.Seq))
	}
	return ""
}

// Omission says how an entry that a record names, or that names the record, fails to enter it.
// It returns "" if there is no such fault.
func Omission(record *task.Verified[task.Record], entry *task.Verified[Entry]) string {
	var entered *Close
	if a := entry.Body.Action; a != nil {
		entered = a.Close
	}
	meant := record.Body.Entry == entry.Body.Seq || entered != nil && entered.Record == record.Body.Seq
	if !meant || record.From != entry.From || entered != nil && bytes.Equal(codec.MustMarshal(entered), codec.MustMarshal(CloseOf(record))) {
		return ""
	}
	return fmt.Sprintf("its ledger entry %d omits or alters the receipts of its record %d", entry.Body.Seq, record.Body.Seq)
}

// Check is [verify.Proof.Check] with the ledger's faults added.
func Check(p verify.Proof, trees verify.Trees) (verify.Finding, error) {
	if p.Fault != FaultFork && p.Fault != FaultOmission {
		return p.Check(trees)
	}
	entry, err := task.Open[Entry](p.Against, p.Network)
	if err != nil {
		return verify.Finding{}, err
	}
	f := verify.Finding{Ref: task.Ref{Coordinator: entry.From, Task: entry.Hash.String()[:32]}, Fault: p.Fault}
	if p.Fault == FaultFork {
		other, err := task.Open[Entry](p.Record, p.Network)
		if err != nil {
			return f, err
		}
		f.Detail = Fork(entry, other)
	} else {
		record, err := task.Open[task.Record](p.Record, p.Network)
		if err != nil {
			return f, err
		}
		f.Task, f.Detail = record.Body.Header.Task, Omission(record, entry)
	}
	if f.Detail == "" {
		return f, errors.New("the exhibits show no fault")
	}
	return f, nil
}
