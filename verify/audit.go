package verify

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

// ErrContradicted means that a record does not follow from the case that it names. The coordinator
// signed both, so anyone who holds the two can see it.
var ErrContradicted = errors.New("the record is contradicted by its own case")

// Audit recomputes a record's assignment, verdicts and standings from its case, and checks its
// receipts. It wraps ErrContradicted if the coordinator is at fault, and [task.ErrVersion] if
// the record follows later rules.
func Audit(record *task.Verified[task.Record], tree *format.Tree) (*Case, error) {
	r := record.Body
	if tree.Root().String() != r.Case {
		return nil, fmt.Errorf("the record's case is %s, not %s", r.Case, tree.Root())
	}
	if r.Outcome.Rules > Rules {
		return nil, fmt.Errorf("verdict rules %d: %w", r.Outcome.Rules, task.ErrVersion)
	}

	c, err := LoadCase(tree)
	if errors.Is(err, task.ErrVersion) {
		return nil, err
	}
	if err == nil {
		err = c.bearsOut(record)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrContradicted, err)
	}
	return c, nil
}

// bearsOut checks that a record is the one that this case leads to.
func (c *Case) bearsOut(record *task.Verified[task.Record]) error {
	r := record.Body
	sameTask := c.network == record.Network && c.coordinator == record.From && reflect.DeepEqual(c.header.Body, r.Header)
	if c.standings == nil || !sameTask {
		return errors.New("the case is unfinished, or of another task")
	}

	want, asks := c.Judge(c.standings)
	if len(asks) > 0 {
		return fmt.Errorf("a replay by %s was due and never asked for", asks[0].Verifier)
	}
	if err := compareOutcomes(r.Outcome, want); err != nil {
		return err
	}
	return c.receiptsMatch(r)
}

// compareOutcomes leaves the figures out, since they decide nothing by themselves.
func compareOutcomes(got, want task.Outcome) error {
	if len(got.Miners) != len(want.Miners) {
		return fmt.Errorf("it rules on %d miners, not %d", len(got.Miners), len(want.Miners))
	}

	for i, w := range want.Miners {
		g := got.Miners[i]
		if g.ID != w.ID || g.Verdict != w.Verdict {
			return fmt.Errorf("it gives %s the verdict %s, where the rules give %s %s", g.ID, g.Verdict, w.ID, w.Verdict)
		}
		sameGrounds := slices.Equal(g.Reasons, w.Reasons) && slices.Equal(g.Checked, w.Checked)
		if g.Evidence != w.Evidence || g.Standing != w.Standing || !sameGrounds {
			return fmt.Errorf("it misstates the evidence, reasons or standing of %s", g.ID)
		}
	}

	sameResult := got.Verdict == want.Verdict && got.Lead == want.Lead && got.Calibrated == want.Calibrated
	if !sameResult || !slices.Equal(got.Verifiers, want.Verifiers) {
		return errors.New("it misstates the task's verdict, its lead answer or its verifiers")
	}
	return nil
}

// receiptsMatch checks that a record has the case's receipts in order, co-signed exactly where they passed.
func (c *Case) receiptsMatch(r task.Record) error {
	published := r.Receipts
	for i, replica := range c.replicas {
		if replica.Receipt == nil {
			continue
		}
		if len(published) == 0 {
			return fmt.Errorf("it lacks the receipt of %s", replica.ID)
		}

		receipt, _, err := OpenReceipt(c.network, published[0])
		published = published[1:]
		if err != nil || !sameReceipt(receipt, replica.Receipt) {
			return fmt.Errorf("it lacks the receipt of %s", replica.ID)
		}

		// A coordinator that also mines has one key, which signs once.
		cosigned := signedBy(receipt, c.coordinator) == nil
		if replica.ID != c.coordinator && cosigned != (r.Outcome.Miners[i].Verdict == task.Pass) {
			return fmt.Errorf("the co-signature on the receipt of %s does not match its verdict", replica.ID)
		}
	}

	if len(published) > 0 {
		return errors.New("it holds a receipt that the case does not")
	}
	return nil
}

// Holds reports whether a record contains the receipt with a digest.
func Holds(r task.Record, digest task.Hash) bool {
	return slices.ContainsFunc(r.Receipts, func(raw []byte) bool {
		receipt, err := attest.ParseReceipt(raw)
		if err != nil {
			return false
		}
		d, err := receipt.Digest(attest.ProfileSpec)
		return err == nil && d == digest
	})
}
