package dashboard

import (
	"context"
	"errors"
	"slices"

	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// OwnTask returns the page of one of this coordinator's tasks. The page shows no more than the API would:
//   - what /v1/tasks shows, to the task's own key;
//   - what /v1/receipts shows, to that key and to keys with the scope audit;
//   - the case, only if readable allows it.
func (p Pages) OwnTask(ctx context.Context, v Viewer, id string, readable func(cid string) bool) (*TaskPage, error) {
	row, err := p.Store.Task(ctx, id)
	if err != nil {
		return nil, err
	}

	result := new(coordinator.Result) // stays empty for any key but the task's own
	if row.Owner == v.Key {
		if result, err = p.Coordinator.Result(ctx, v.Key, id); err != nil {
			return nil, err
		}
	} else if !v.Audit || row.Record == nil {
		return nil, store.ErrNotFound
	}

	ref := task.Ref{Coordinator: p.Self.ID(), Task: id}
	if row.Record == nil {
		page := p.unrecordedPage(ref, result)
		p.addNames(page, v)
		return page, nil
	}

	opened, err := task.Open[task.Record](row.Record, p.Self.Network)
	if err != nil {
		return nil, err
	}
	record := opened.Body
	receipts, err := p.Coordinator.Receipts(ctx, record)
	if err != nil {
		return nil, err
	}

	page := p.recordPage(ref, record, receipts)
	switch {
	case record.Header.Privacy == task.PrivacyEncrypted:
		page.addNote(noteEncrypted)
		page.addLeadOutput(result)
	case readable(record.Case):
		if err := p.addCase(ctx, page, record); err != nil {
			return nil, err
		}
	case coordinator.HidesAnswers(record) && !v.Audit:
		page.addNote(noteWithheld)
	default:
		page.addNote(noteAbsent)
	}

	p.addNames(page, v)
	return page, nil
}

// unrecordedPage returns the page of a task that had no record when it was read: one that is open, or that never ran.
func (p Pages) unrecordedPage(ref task.Ref, result *coordinator.Result) *TaskPage {
	page := &TaskPage{
		Ref:     ref,
		Status:  result.Status,
		Verdict: string(result.Verdict),
		Model:   p.modelName(ref.Coordinator, result.Model),
	}

	if result.Seq > 0 {
		// The task was recorded between the two reads. A page that is done is final, so this one must not say so yet.
		page.Status = coordinator.StatusRunning
		page.Verdict = ""
	} else if result.Problem != "" {
		page.addNote("It never ran: " + result.Problem + ".")
	}
	return page
}

// addLeadOutput gives the lead's answer the output in a result, if the result has one.
func (page *TaskPage) addLeadOutput(result *coordinator.Result) {
	lead := slices.IndexFunc(page.Answers, func(a Answer) bool { return a.ID == result.Lead })
	if lead >= 0 && result.Output != "" {
		page.Answers[lead].Text = split(result.Output, noFork)
	}
}

// OtherTask returns the page of a task that the node has audited or mined. Only the operator may read it.
func (p Pages) OtherTask(ctx context.Context, v Viewer, ref task.Ref) (*TaskPage, error) {
	if !v.Operator {
		return nil, store.ErrNotFound
	}

	var page *TaskPage
	audit, err := p.Store.AuditOf(ctx, ref)
	switch {
	case err == nil:
		page, err = p.auditedPage(ctx, ref, audit)
	case errors.Is(err, store.ErrNotFound):
		page, err = p.minedPage(ctx, ref)
	}
	if err != nil {
		return nil, err
	}

	p.addNames(page, v)
	return page, nil
}

func (p Pages) auditedPage(ctx context.Context, ref task.Ref, audit store.Audit) (*TaskPage, error) {
	opened, err := task.Open[task.Record](audit.Record, p.Self.Network)
	if err != nil {
		return nil, err
	}
	record := opened.Body

	page := p.recordPage(ref, record, parseReceipts(record.Receipts...))
	page.Finding = audit.Status
	if audit.Detail != "" {
		page.addNote("The audit says: " + audit.Detail)
	}

	if record.Header.Privacy == task.PrivacyEncrypted {
		page.addNote(noteEncrypted)
		return page, nil
	}
	return page, p.addCase(ctx, page, record)
}

func (p Pages) minedPage(ctx context.Context, ref task.Ref) (*TaskPage, error) {
	stored, err := p.Store.Answer(ctx, ref)
	if err != nil {
		return nil, err
	}
	opened, err := task.Open[task.Header](stored.Header, p.Self.Network)
	if err != nil {
		return nil, err
	}
	header := opened.Body

	page := &TaskPage{
		Ref:    ref,
		Status: coordinator.StatusRunning,
		Model:  p.modelName(ref.Coordinator, header.Model),
		Header: &header,
	}
	if verdictOf(stored) == verdictOpen { // nobody may read the evidence before the verdict
		return page, nil
	}

	page.Status = coordinator.StatusDone
	page.Verdict = stored.Verdict()
	page.Receipts = receiptsOf(parseReceipts(stored.Receipt))
	page.Timeline = []Event{{Who: ref.Coordinator, Kind: "assign", From: header.IssuedAt, At: header.IssuedAt}}
	if stored.Outcome == nil {
		page.addNote("There was no verdict: " + stored.Note)
		return page, nil
	}

	page.Answers = []Answer{answerOf(*stored.Outcome)}
	if header.Privacy == task.PrivacyEncrypted {
		page.addNote(noteEncrypted)
	} else {
		p.addOwnBundle(ctx, page, stored.Evidence)
	}
	return page, nil
}

// addOwnBundle adds the miner's own text and timing to a page whose only answer is the miner's.
func (p Pages) addOwnBundle(ctx context.Context, page *TaskPage, cid string) {
	tree, err := p.loadEvidence(ctx, cid)
	if err != nil {
		page.addNote(noteAbsent)
		return
	}
	bundle, err := tree.Bundle()
	if err != nil {
		return
	}

	page.Answers[0].describe(bundle, noFork, nil)
	page.addNote(noteOwnAnswer)
	commit := Event{Who: p.Self.ID(), Kind: "commit", From: bundle.StartedAt, At: bundle.StartedAt + bundle.DurationMS}
	page.Timeline = append(page.Timeline, commit)
}
