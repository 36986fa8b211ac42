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
	// FaultFork is two entries that cannot be in one log. The proof's Record is the second entry.
	FaultFork task.Fault = "ledger_fork"
	// FaultOmission is an entry that omits or alters a record of the feed. The proof's Record is that record.
	FaultOmission task.Fault = "ledger_omission"
	// FaultInvalid is an entry that the rules refuse. Its proof is the log up to that entry.
	FaultInvalid task.Fault = "ledger_invalid"
)

// Fork says why two entries of one coordinator cannot be in one log. It returns "" if they can.
func Fork(a, b *task.Verified[Entry]) string {
	if a.From != b.From || a.Hash == b.Hash {
		return ""
	}
	if a.Body.Seq == b.Body.Seq {
		return fmt.Sprintf("it signed two ledger entries numbered %d", a.Body.Seq)
	}
	if breaksLink(a, b) || breaksLink(b, a) {
		return fmt.Sprintf("its ledger entry %d does not follow the one before", max(a.Body.Seq, b.Body.Seq))
	}
	return ""
}

// breaksLink reports whether next has the number after entry's, yet names another entry as its predecessor.
func breaksLink(entry, next *task.Verified[Entry]) bool {
	return next.Body.Seq == entry.Body.Seq+1 && next.Body.Previous != entry.Hash
}

// Omission says how an entry fails to enter a record. It returns "" if the entry enters the record faithfully, or
// if neither of the two names the other.
func Omission(record *task.Verified[task.Record], entry *task.Verified[Entry]) string {
	var entered *Close
	if a := entry.Body.Action; a != nil {
		entered = a.Close
	}

	recordNamesEntry := record.Body.Entry == entry.Body.Seq
	entryNamesRecord := entered != nil && entered.Record == record.Body.Seq
	related := record.From == entry.From && (recordNamesEntry || entryNamesRecord)
	if !related {
		return ""
	}

	if entered != nil && bytes.Equal(codec.MustMarshal(entered), codec.MustMarshal(CloseOf(record))) {
		return ""
	}
	return fmt.Sprintf("its ledger entry %d omits or alters the receipts of its record %d",
		entry.Body.Seq, record.Body.Seq)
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
	// An entry need not belong to a task, so the start of its hash stands in for a task's ID.
	ref := task.Ref{Coordinator: entry.From, Task: entry.Hash.String()[:32]}
	f := verify.Finding{Ref: ref, Fault: p.Fault}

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
		f.Task = record.Body.Header.Task
		f.Detail = Omission(record, entry)
	}

	if f.Detail == "" {
		return f, errors.New("the exhibits show no fault")
	}
	return f, nil
}
