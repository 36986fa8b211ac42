package auditor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// fetchesAtOnce is how many cases are fetched side by side, to hide Bitswap's latency. It also bounds the cases
// that are in memory.
const fetchesAtOnce = 8

// faultFalseStanding is a verdict that started from a standing which the feed does not give. It has no proof,
// since it shows only to an auditor that has seen all of the earlier records.
const faultFalseStanding task.Fault = "false_standing"

var errExpired = errors.New("the evidence is past its retention")

// auditAll audits records in order. isNew says that they continue the feed, and are not being tried again.
func (a *Auditor) auditAll(ctx context.Context, f *coordinatorView, records []*task.Verified[task.Record],
	isNew bool) error {
	for batch := range slices.Chunk(records, fetchesAtOnce) {
		cases := a.fetchCases(ctx, f, batch)
		for i, record := range batch {
			// If the auditor is stopping or the coordinator is away, a missing case says nothing about the record.
			missing := cases[i].err
			if missing != nil && (ctx.Err() != nil || !a.Net.Connected(f.coordinator)) {
				return missing
			}
			if err := a.audit(ctx, record, cases[i], isNew); err != nil {
				return err
			}
		}
	}
	return nil
}

// fetched is a record's case, or the reason why the case could not be had.
type fetched struct {
	tree *evidence.Tree
	err  error
}

// fetchCases fetches the cases of some records side by side. For an encrypted task it fetches the encrypted case.
func (a *Auditor) fetchCases(ctx context.Context, f *coordinatorView, records []*task.Verified[task.Record]) []fetched {
	cases := make([]fetched, len(records))
	var wg sync.WaitGroup
	for i, record := range records {
		switch {
		case record.Fresh(time.Now()) != nil:
			cases[i].err = errExpired
		case !f.admitted && record.Body.Header.Privacy != task.PrivacyPublic:
			cases[i].err = errors.New("this auditor is not admitted to the evidence")
		default:
			cid := cmp.Or(record.Body.Vault, record.Body.Case)
			wg.Go(func() { cases[i].tree, cases[i].err = a.fetch(ctx, cid) })
		}
	}
	wg.Wait()
	return cases
}

func (a *Auditor) fetch(ctx context.Context, cid string) (*evidence.Tree, error) {
	root, err := evidence.ParseCID(cid)
	if err != nil {
		return nil, err
	}
	return a.Exchange.Fetch(ctx, root)
}

// audit checks one record against what the auditor has stored and, if it could be fetched, against its case. It
// stores the outcome.
func (a *Auditor) audit(ctx context.Context, record *task.Verified[task.Record], got fetched, isNew bool) error {
	proofs, err := a.possibleProofs(ctx, record)
	if err != nil {
		return err
	}

	status := store.AuditVerified
	detail := ""
	problem := got.err
	var audited *verify.Case
	if got.err == nil {
		// The auditor's copy keeps a verdict checkable after the coordinator has let it go. It is served to nobody.
		if err := a.Evidence.Put(ctx, got.tree, time.Now()); err != nil {
			return err
		}
		if record.Body.Vault != "" && record.Body.Header.Privacy == task.PrivacyEncrypted {
			status = store.AuditSealed
		} else {
			audited, problem = verify.Audit(record, got.tree)
			if errors.Is(problem, verify.ErrContradicted) {
				proofs = append(proofs, verify.Proof{Fault: task.FaultWrongVerdict, Record: record.Raw})
			}
		}
	}
	if problem != nil {
		status = store.AuditUnchecked
		detail = problem.Error()
		if errors.Is(problem, errExpired) {
			status = store.AuditExpired
		}
	}

	// A fault overrides any other status.
	for _, proof := range proofs {
		found, err := a.prove(ctx, proof, verify.Within(got.tree), true)
		if err != nil {
			return err
		}
		if found != "" {
			status = store.AuditFault
			detail = found
		}
	}
	if audited != nil && isNew {
		found, err := a.checkStandings(ctx, record, audited)
		if err != nil {
			return err
		}
		if found != "" {
			status = store.AuditFault
			detail = found
		}
	}

	if status == store.AuditVerified && record.Body.Cosign {
		a.cosign(ctx, record)
	}
	return a.Store.PutAudit(ctx, record, status, detail, time.Now())
}

// possibleProofs pairs a record with each stored message that could contradict it: other records, acknowledgements
// of orphaned receipts, and the record's ledger entry. It is for prove to say which of the pairs show a fault.
func (a *Auditor) possibleProofs(ctx context.Context, record *task.Verified[task.Record]) ([]verify.Proof, error) {
	proofs, err := a.conflicts(ctx, record)
	if err != nil {
		return nil, err
	}

	acks, err := a.Store.Orphans(ctx, refOf(record))
	if err != nil {
		return nil, err
	}
	for _, ack := range acks {
		proofs = append(proofs, verify.Proof{Fault: task.FaultDroppedReceipt, Record: record.Raw, Against: ack})
	}

	entry, err := a.Store.LogEntry(ctx, record.From, record.Body.Entry)
	if errors.Is(err, store.ErrNotFound) {
		return proofs, nil
	}
	if err != nil {
		return nil, err
	}
	return append(proofs, verify.Proof{Fault: ledger.FaultOmission, Record: record.Raw, Against: entry}), nil
}

func refOf(record *task.Verified[task.Record]) task.Ref {
	return task.Ref{Coordinator: record.From, Task: record.Body.Header.Task}
}

// conflicts returns a proof for each audited record that cannot be in the same feed as this one.
func (a *Auditor) conflicts(ctx context.Context, record *task.Verified[task.Record]) ([]verify.Proof, error) {
	neighbours, err := a.Store.Neighbours(ctx, record.From, record.Body)

	var proofs []verify.Proof
	for _, n := range neighbours {
		other, err := task.Open[task.Record](n.Record, a.Self.Network)
		if err == nil && verify.Conflict(record, other) != "" {
			proofs = append(proofs, verify.Proof{Fault: task.FaultEquivocation, Record: record.Raw, Against: other.Raw})
		}
	}
	return proofs, err
}

// checkStandings compares the standings that a case started from with those that the feed gives. If they differ,
// it stores the fault and describes it.
func (a *Auditor) checkStandings(
	ctx context.Context, record *task.Verified[task.Record], c *verify.Case,
) (string, error) {
	// The stored standings apply only to the record that directly follows the last audited one.
	last, err := a.cursor(ctx, a.views[record.From])
	if err != nil || record.Body.Seq != last+1 {
		return "", err
	}
	known, err := a.Store.Standings(ctx, record.From, record.Body.Header.Assignees)
	if err != nil {
		return "", err
	}

	for _, id := range record.Body.Header.Assignees {
		if want, ok := known[id]; ok && c.Standings()[id] != want {
			detail := fmt.Sprintf("it judged %s by a standing that its own feed does not give", id)
			return detail, a.storeFault(ctx, store.Fault{Ref: refOf(record), Fault: faultFalseStanding, Detail: detail})
		}
	}
	return "", nil
}

// cosign sends the coordinator this auditor's signatures on the receipts that passed.
func (a *Auditor) cosign(ctx context.Context, record *task.Verified[task.Record]) {
	signed := protocol.Cosignatures{Task: record.Body.Header.Task}
	for _, raw := range record.Body.Receipts {
		if encoded, ok := a.signIfPassed(raw, record.Body.Outcome); ok {
			signed.Receipts = append(signed.Receipts, encoded)
		}
	}
	if len(signed.Receipts) == 0 {
		return
	}

	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	if _, err := calls.Retry(ctx, a.Net, calls.Cosign, record.From, signed); err != nil {
		a.Log.Warn("cannot deliver co-signatures", "task", signed.Task, "error", err)
	}
}

// signIfPassed returns a copy of a receipt with this auditor's signature, if the receipt's miner passed.
func (a *Auditor) signIfPassed(raw []byte, outcome task.Outcome) (encoded []byte, ok bool) {
	receipt, err := attest.ParseReceipt(raw)
	if err != nil {
		return nil, false
	}
	if miner, _ := outcome.Miner(receipt.Fields().Provider); miner.Verdict != task.Pass {
		return nil, false
	}

	// Signing fails if this key has signed already, as miner or coordinator.
	signed, err := receipt.Sign(attest.ProfileSpec, verify.Signer(a.Self.Key, attest.RoleAuditor), time.Now())
	if err != nil {
		return nil, false
	}
	encoded, err = signed.MarshalJSON()
	return encoded, err == nil
}
