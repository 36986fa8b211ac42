package dashboard

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// These notes say why a task's page lacks its texts.
const (
	noteWithheld  = "No answer passed, so the answers are withheld and the price is refunded."
	noteEncrypted = "The task is encrypted. Only a dispute's panel can read its prompt and its replicas' answers."
	noteAbsent    = "This node does not hold the task's evidence, or not any more."
	noteOwnAnswer = "A miner keeps only its own answer. " +
		"The coordinator's and auditors' pages have the prompt, the other replicas and the replays."
)

// TaskPage is the data of a task's page. It is final once Status is done.
type TaskPage struct {
	task.Ref
	Status  string       `json:"status"`
	Verdict string       `json:"verdict,omitempty"`
	Model   string       `json:"model,omitempty"`
	Header  *task.Header `json:"header,omitempty"`
	Case    string       `json:"case,omitempty"`
	Lead    string       `json:"lead,omitempty"`
	Canary  bool         `json:"canary,omitempty"`
	// Finding is the status of the audit, on an auditor's page.
	Finding string `json:"finding,omitempty"`
	// Notes say why the page shows less than it could, or what an audit found.
	Notes    []string  `json:"notes,omitempty"`
	Prompt   *string   `json:"prompt,omitempty"`
	Answers  []Answer  `json:"answers,omitempty"`
	Timeline []Event   `json:"timeline,omitempty"`
	Receipts []Receipt `json:"receipts,omitempty"`
	// Names has what the nodes on the page call themselves, by ID.
	Names map[string]string `json:"names"`
}

func (page *TaskPage) addNote(note string) { page.Notes = append(page.Notes, note) }

// Receipt is a receipt as text. A script that parsed a receipt and wrote it again would change it.
type Receipt struct {
	Miner string `json:"miner"`
	JSON  string `json:"json"`
}

// recordPage returns a page with only what a task's record says. Every member of the network has heard that much.
func (p Pages) recordPage(ref task.Ref, r task.Record, receipts []*attest.Receipt) *TaskPage {
	page := &TaskPage{
		Ref:      ref,
		Status:   coordinator.StatusDone,
		Verdict:  string(r.Outcome.Verdict),
		Model:    p.modelName(ref.Coordinator, r.Header.Model),
		Header:   &r.Header,
		Case:     r.Case,
		Lead:     r.Outcome.Lead,
		Receipts: receiptsOf(receipts),
		Timeline: []Event{
			{Who: ref.Coordinator, Kind: "assign", From: r.Header.IssuedAt, At: r.Header.IssuedAt},
			{Who: ref.Coordinator, Kind: "verdict", From: r.ClosedAt, At: r.ClosedAt},
		},
	}

	for _, m := range r.Outcome.Miners {
		page.Answers = append(page.Answers, answerOf(m))
	}
	return page
}

// addCase adds the prompt, the answers' texts and the full timeline, or a note that says why it cannot.
func (p Pages) addCase(ctx context.Context, page *TaskPage, r task.Record) error {
	tree, err := p.loadEvidence(ctx, r.Case)
	if errors.Is(err, evidence.ErrNotFound) || errors.Is(err, evidence.ErrCorrupt) {
		page.addNote(noteAbsent)
		return nil
	}
	if err != nil {
		return err
	}

	// An auditor also keeps the cases of faulty coordinators, so a case that breaks the rules is no error here.
	c, err := verify.LoadCase(tree)
	if err != nil {
		page.addNote("The task's evidence breaks the rules: " + err.Error())
		return nil
	}

	opening := c.Opening()
	page.Prompt = new(clip(opening.Input.Prompt))
	page.Canary = opening.Secret.Canary != nil
	page.Timeline = timeline(c, p.Self.Network)
	if policy, err := task.Open[task.Policy](opening.Policy, p.Self.Network); err == nil {
		if model, ok := policy.Body.Model(r.Header.Model); ok {
			page.Model = model.Name
		}
	}

	compare(page.Answers, c, r.Outcome.Lead)
	return nil
}

func (p Pages) loadEvidence(ctx context.Context, cid string) (*evidence.Tree, error) {
	root, err := evidence.ParseCID(cid)
	if err != nil {
		return nil, err
	}
	return p.Evidence.Get(ctx, root)
}

// addNames adds the nodes' names. The API gives those names to no client, so a viewer needs the scope audit.
func (p Pages) addNames(page *TaskPage, v Viewer) {
	page.Names = map[string]string{}
	if !v.Audit {
		return
	}

	for _, a := range page.Answers {
		page.Names[a.ID] = p.NameOf(a.ID)
	}
	for _, e := range page.Timeline {
		page.Names[e.Who] = p.NameOf(e.Who)
	}
}

// parseReceipts leaves out any receipt that cannot be parsed.
func parseReceipts(raws ...[]byte) (receipts []*attest.Receipt) {
	for _, raw := range raws {
		if receipt, err := attest.ParseReceipt(raw); err == nil {
			receipts = append(receipts, receipt)
		}
	}
	return receipts
}

// receiptsOf writes receipts as indented JSON, and leaves out any that cannot be written.
func receiptsOf(receipts []*attest.Receipt) []Receipt {
	var shown []Receipt
	for _, receipt := range receipts {
		raw, err := receipt.MarshalJSON()
		if err != nil {
			continue
		}
		var text bytes.Buffer
		if err := json.Indent(&text, raw, "", "  "); err != nil {
			continue
		}
		shown = append(shown, Receipt{Miner: receipt.Fields().Provider, JSON: text.String()})
	}
	return shown
}
