package dashboard

import (
	"context"
	"errors"
	"slices"

	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// OwnTask returns the page of one of this coordinator's tasks. To its own key it shows what /v1/tasks does,
// to that key and the scope audit what /v1/receipts does, and the case only if readable allows it.
func (p Pages) OwnTask(ctx context.Context, v Viewer, id string, readable func(cid string) bool) (*TaskPage, error) {
	row, err := p.Store.Task(ctx, id)
	if err != nil {
		return nil, err
	}
	ref := task.Ref{Coordinator: p.Self.ID(), Task: id}
	result := new(coordinator.Result)
	if row.Owner == v.Key {
		if result, err = p.Coordinator.Result(ctx, v.Key, id); err != nil {
			return nil, err
		}
	} else if !v.Audit || row.Record == nil {
		return nil, store.ErrNotFound
	}
	if row.Record == nil {
		page := &TaskPage{Ref: ref, Status: result.Status, Verdict: string(result.Verdict), Model: p.modelName(ref.Coordinator, result.Model)}
		if result.Seq > 0 { // it was closed between the two reads
			page.Status = coordinator.StatusRunning
			page.Verdict = ""
		} else if result.Problem != "" {
			page.Notes = []string{"It never ran: " + result.Problem + "."}
		}
		return p.named(page, v), nil
	}
	record, err := task.Open[task.Record](row.Record, p.Self.Network)
	if err != nil {
		return nil, err
	}
	r := record.Body
	receipts, err := p.Coordinator.Receipts(ctx, r)
	if err != nil {
		return nil, err
	}
	page := p.recorded(ref, r, receipts)
	switch {
	case r.Header.Privacy == task.PrivacyEncrypted:
		page.Notes = append(page.Notes, noteEncrypted)
		if i := slices.IndexFunc(page.Answers, func(a Answer) bool { return a.ID == result.Lead }); i >= 0 && result.Output != "" {
			page.Answers[i].Text = split(result.Output, -1)
		}
	case readable(r.Case):
		err = p.addCase(ctx, page, r)
	case coordinator.Withheld(r) && !v.Audit:
		page.Notes = append(page.Notes, noteWithheld)
	default:
		page.Notes = append(page.Notes, noteAbsent)
	}
	return p.named(page, v), err
}

// OtherTask returns the page of a task that the node has audited or mined. It is for the operator alone.
func (p Pages) OtherTask(ctx context.Context, v Viewer, ref task.Ref) (*TaskPage, error) {
	if !v.Operator {
		return nil, store.ErrNotFound
	}
	audit, err := p.Store.AuditOf(ctx, ref)
	if errors.Is(err, store.ErrNotFound) {
		return p.minedTask(ctx, v, ref)
	} else if err != nil {
		return nil, err
	}
	record, err := task.Open[task.Record](audit.Record, p.Self.Network)
	if err != nil {
		return nil, err
	}
	page := p.recorded(ref, record.Body, parseReceipts(record.Body.Receipts...))
	page.Finding = audit.Status
	if audit.Detail != "" {
		page.Notes = append(page.Notes, "The audit says: "+audit.Detail)
	}
	if record.Body.Header.Privacy == task.PrivacyEncrypted {
		page.Notes = append(page.Notes, noteEncrypted)
	} else {
		err = p.addCase(ctx, page, record.Body)
	}
	return p.named(page, v), err
}

func (p Pages) minedTask(ctx context.Context, v Viewer, ref task.Ref) (*TaskPage, error) {
	stored, err := p.Store.Answer(ctx, ref)
	if err != nil {
		return nil, err
	}
	header, err := task.Open[task.Header](stored.Header, p.Self.Network)
	if err != nil {
		return nil, err
	}
	h := header.Body
	page := &TaskPage{Ref: ref, Status: coordinator.StatusRunning, Model: p.modelName(ref.Coordinator, h.Model), Header: &h}
	if verdictOf(stored) == "open" { // until the verdict, evidence has no reader
		return p.named(page, v), nil
	}
	page.Status, page.Verdict, page.Receipts = coordinator.StatusDone, stored.Verdict(), receiptsOf(parseReceipts(stored.Receipt))
	page.Timeline = []Event{{Who: ref.Coordinator, Kind: "assign", From: h.IssuedAt, At: h.IssuedAt}}
	if stored.Outcome == nil {
		page.Notes = []string{"There was no verdict: " + stored.Note}
		return p.named(page, v), nil
	}
	answer := answerOf(*stored.Outcome)
	if h.Privacy == task.PrivacyEncrypted {
		page.Notes = []string{noteEncrypted}
	} else if tree, err := p.tree(ctx, stored.Evidence); err != nil {
		page.Notes = []string{noteAbsent}
	} else if b, err := tree.Bundle(); err == nil {
		answer.describe(b, -1, nil)
		page.Notes = []string{noteOwnAnswer}
		page.Timeline = append(page.Timeline, Event{Who: p.Self.ID(), Kind: "commit", From: b.StartedAt, At: b.StartedAt + b.DurationMS})
	}
	page.Answers = []Answer{answer}
	return p.named(page, v), nil
}
