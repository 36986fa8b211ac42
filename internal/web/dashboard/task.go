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

// Why a task's page lacks its texts.
const (
	noteWithheld  = "No answer passed, so the answers are withheld and the price is refunded."
	noteEncrypted = "The task is encrypted. Only a dispute's panel can read its prompt and its replicas' answers."
	noteAbsent    = "This node does not hold the task's evidence, or not any more."
	noteOwnAnswer = "A miner keeps only its own answer. The coordinator's and auditors' pages have the prompt, the other replicas and the replays."
)

// TaskPage is a task's page. It is final once Status is done.
type TaskPage struct {
	task.Ref
	Status  string       `json:"status"`
	Verdict string       `json:"verdict,omitempty"`
	Model   string       `json:"model,omitempty"`
	Header  *task.Header `json:"header,omitempty"`
	Case    string       `json:"case,omitempty"`
	Lead    string       `json:"lead,omitempty"`
	Canary  bool         `json:"canary,omitempty"`
	// Finding is an auditor's. Notes say why the page shows less than it could, or what was found.
	Finding  string    `json:"finding,omitempty"`
	Notes    []string  `json:"notes,omitempty"`
	Prompt   *string   `json:"prompt,omitempty"`
	Answers  []Answer  `json:"answers,omitempty"`
	Timeline []Event   `json:"timeline,omitempty"`
	Receipts []Receipt `json:"receipts,omitempty"`
	// Names has what the nodes on the page call themselves.
	Names map[string]string `json:"names"`
}

// Receipt is a receipt as text, which a script could not parse and write again without changing it.
type Receipt struct {
	Miner string `json:"miner"`
	JSON  string `json:"json"`
}

// recorded returns what a record alone says. Every member of the network has heard that much.
func (p Pages) recorded(ref task.Ref, r task.Record, receipts []*attest.Receipt) *TaskPage {
	page := &TaskPage{
		Ref: ref, Status: coordinator.StatusDone, Verdict: string(r.Outcome.Verdict), Model: p.modelName(ref.Coordinator, r.Header.Model),
		Header: &r.Header, Case: r.Case, Lead: r.Outcome.Lead, Receipts: receiptsOf(receipts),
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

func (p Pages) addCase(ctx context.Context, page *TaskPage, r task.Record) error {
	tree, err := p.tree(ctx, r.Case)
	if errors.Is(err, evidence.ErrNotFound) || errors.Is(err, evidence.ErrCorrupt) {
		page.Notes = append(page.Notes, noteAbsent)
		return nil
	} else if err != nil {
		return err
	}
	c, err := verify.LoadCase(tree)
	if err != nil { // an auditor keeps the cases of faulty coordinators too
		page.Notes = append(page.Notes, "The task's evidence breaks the rules: "+err.Error())
		return nil
	}
	opening := c.Opening()
	page.Prompt, page.Canary, page.Timeline = new(clip(opening.Input.Prompt)), opening.Secret.Canary != nil, timeline(c, p.Self.Network)
	if policy, err := task.Open[task.Policy](opening.Policy, p.Self.Network); err == nil {
		if model, ok := policy.Body.Model(r.Header.Model); ok {
			page.Model = model.Name
		}
	}
	compare(page.Answers, c, r.Outcome.Lead)
	return nil
}

func (p Pages) tree(ctx context.Context, cid string) (*evidence.Tree, error) {
	root, err := evidence.ParseCID(cid)
	if err != nil {
		return nil, err
	}
	return p.Evidence.Get(ctx, root)
}

// named adds the nodes' names, which the API gives to no client.
func (p Pages) named(page *TaskPage, v Viewer) *TaskPage {
	page.Names = map[string]string{}
	if !v.Audit {
		return page
	}
	for _, a := range page.Answers {
		page.Names[a.ID] = p.NameOf(a.ID)
	}
	for _, e := range page.Timeline {
		page.Names[e.Who] = p.NameOf(e.Who)
	}
	return page
}

func parseReceipts(raws ...[]byte) (receipts []*attest.Receipt) {
	for _, raw := range raws {
		if receipt, err := attest.ParseReceipt(raw); err == nil {
			receipts = append(receipts, receipt)
		}
	}
	return receipts
}

func receiptsOf(receipts []*attest.Receipt) (shown []Receipt) {
	for _, receipt := range receipts {
		var text bytes.Buffer
		if raw, err := receipt.MarshalJSON(); err == nil && json.Indent(&text, raw, "", "  ") == nil {
			shown = append(shown, Receipt{receipt.Fields().Provider, text.String()})
		}
	}
	return shown
}
