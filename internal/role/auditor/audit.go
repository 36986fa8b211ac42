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

// fetchesAtOnce hides Bitswap's latency, and bounds the cases that are in memory.
const fetchesAtOnce = 8

// faultFalseStanding has no proof: it shows only to one who has seen every record in between.
const faultFalseStanding task.Fault = "false_standing"

var errExpired = errors.New("the evidence is past its retention")

// auditAll audits records in order. next says that they continue the feed, and are not a second look.
func (a *Auditor) auditAll(ctx context.Context, f *feed, records []*task.Verified[task.Record], next bool) error {
	for batch := range slices.Chunk(records, fetchesAtOnce) {
		trees := make([]*evidence.Tree, len(batch))
		errs := make([]error, len(batch))
		var wg sync.WaitGroup
		for i, record := range batch {
			switch {
			case record.Fresh(time.Now()) != nil:
				errs[i] = errExpired
			case !f.admitted && record.Body.Header.Privacy != task.PrivacyPublic:
				errs[i] = errors.New("this auditor is not admitted to the evidence")
			default:
				wg.Go(func() { trees[i], errs[i] = a.fetch(ctx, cmp.Or(record.Body.Vault, record.Body.Case)) })
			}
		}
		wg.Wait()
		for i, record := range batch {
			if errs[i] != nil && (ctx.Err() != nil || !a.Net.Connected(f.coordinator)) {
				return errs[i] // the coordinator's absence is no finding
			}
			if err := a.audit(ctx, record, trees[i], errs[i], next); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *Auditor) fetch(ctx context.Context, cid string) (*evidence.Tree, error) {
	root, err := evidence.ParseCID(cid)
	if err != nil {
		return nil, err
	}
	return a.Exchange.Fetch(ctx, root)
}

// audit checks one record against the feed and, unless missing says why not, against its case.
func (a *Auditor) audit(ctx context.Context, record *task.Verified[task.Record], tree *evidence.Tree, missing error, next bool) error {
	ref := task.Ref{Coordinator: record.From, Task: record.Body.Header.Task}
	proofs, err := a.conflicts(ctx, record)
	if err != nil {
		return err
	}
	acks, err := a.Store.Orphans(ctx, ref)
	if err != nil {
		return err
	}
	for _, ack := range acks {
		proofs = append(proofs, verify.Proof{Fault: task.FaultDroppedReceipt, Record: record.Raw, Against: ack})
	}

	if entry, err := a.Store.LogEntry(ctx, record.From, record.Body.Entry); err == nil {
		proofs = append(proofs, verify.Proof{Fault: ledger.FaultOmission, Record: record.Raw, Against: entry})
	} else if !errors.Is(err, store.ErrNotFound) {
		return err
	}

	var c *verify.Case
	status := store.AuditVerified
	detail := ""
	if missing == nil {
		// The auditor's copy keeps a verdict checkable after the coordinator has let it go. It is served to nobody.
		if err := a.Evidence.Put(ctx, tree, time.Now()); err != nil {
			return err
		}
		if record.Body.Vault != "" && record.Body.Header.Privacy == task.PrivacyEncrypted {
			status = store.AuditSealed
		} else if c, missing = verify.Audit(record, tree); errors.Is(missing, verify.ErrContradicted) {
			proofs = append(proofs, verify.Proof{Fault: task.FaultWrongVerdict, Record: record.Raw})
		}
	}
	if missing != nil {
		status = store.AuditUnchecked
		detail = missing.Error()
		if errors.Is(missing, errExpired) {
			status = store.AuditExpired
		}
	}
	for _, proof := range proofs {
		if found, err := a.prove(ctx, proof, verify.Within(tree), true); err != nil {
			return err
		} else if found != "" {
			status = store.AuditFault
			detail = found
		}
	}
	if c != nil && next {
		if found, err := a.checkStandings(ctx, record, c); err != nil {
			return err
		} else if found != "" {
			status = store.AuditFault
			detail = found
		}
	}
	if status == store.AuditVerified && record.Body.Cosign {
		a.cosign(ctx, record)
	}
	return a.Store.PutAudit(ctx, record, status, detail, time.Now())
}

// conflicts returns a proof for each audited record that cannot stand beside this one.
func (a *Auditor) conflicts(ctx context.Context, record *task.Verified[task.Record]) (proofs []verify.Proof, _ error) {
	neighbours, err := a.Store.Neighbours(ctx, record.From, record.Body)
	for _, n := range neighbours {
		if other, err := task.Open[task.Record](n.Record, a.Self.Network); err == nil && verify.Conflict(record, other) != "" {
			proofs = append(proofs, verify.Proof{Fault: task.FaultEquivocation, Record: record.Raw, Against: other.Raw})
		}
	}
	return proofs, err
}

// checkStandings holds the standings that a case started from against those that the feed left.
func (a *Auditor) checkStandings(ctx context.Context, record *task.Verified[task.Record], c *verify.Case) (string, error) {
	last, err := a.cursor(ctx, a.feeds[record.From])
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
			return detail, a.note(ctx, store.Fault{Ref: task.Ref{Coordinator: record.From, Task: record.Body.Header.Task}, Fault: faultFalseStanding, Detail: detail})
		}
	}
	return "", nil
}

func (a *Auditor) cosign(ctx context.Context, record *task.Verified[task.Record]) {
	signed := protocol.Cosignatures{Task: record.Body.Header.Task}
	for _, raw := range record.Body.Receipts {
		receipt, err := attest.ParseReceipt(raw)
		if err != nil {
			continue
		}
		if outcome, _ := record.Body.Outcome.Miner(receipt.Fields().Provider); outcome.Verdict != task.Pass {
			continue
		}
		// Signing fails if this key has signed already, as miner or coordinator.
		if receipt, err = receipt.Sign(attest.ProfileSpec, verify.Signer(a.Self.Key, attest.RoleAuditor), time.Now()); err == nil {
			if encoded, err := receipt.MarshalJSON(); err == nil {
				signed.Receipts = append(signed.Receipts, encoded)
			}
		}
	}
	if len(signed.Receipts) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	if _, err := calls.Persist(ctx, a.Net, calls.Cosign, record.From, signed); err != nil {
		a.Log.Warn("cannot deliver co-signatures", "task", signed.Task, "error", err)
	}
}
