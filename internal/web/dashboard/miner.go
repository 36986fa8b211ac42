package dashboard

import (
	"context"

	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/internal/core/stats"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/monitor"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// MinerPage is a miner's page.
type MinerPage struct {
	Frame
	Slots   int                  `json:"slots"`
	Open    int                  `json:"open"`
	Answers map[string][]float64 `json:"answers"`
	GPUs    []GPU                `json:"gpus"`
	// NoGPU says why there are no readings.
	NoGPU    string    `json:"no_gpu,omitempty"`
	Accounts []Account `json:"accounts"`
	Rows     []Row     `json:"rows"`
}

// GPU is a card with its readings, by name.
type GPU struct {
	gpu.Device
	Latest map[string]float64    `json:"latest"`
	Series map[string][]*float64 `json:"series"`
}

// Account is an account, and all its coins over time.
type Account struct {
	monitor.Account
	Connected bool       `json:"connected"`
	Coins     []*float64 `json:"coins"`
}

// MinerPage returns the page of a node that is one.
func (p Pages) MinerPage(ctx context.Context, q Query) (*MinerPage, error) {
	page := &MinerPage{
		Frame: q.frame(), Slots: p.Miner.Slots, Open: p.Miner.Unfinished(), Answers: p.counts(q, store.Answers, monitor.AnswerVerdicts),
		Accounts: []Account{}, Rows: []Row{},
	}
	page.GPUs, page.NoGPU = p.gpus(q)
	p.RefreshAccounts()
	for _, a := range p.Accounts() {
		coins := p.History.Means(q.Window, stats.Key{Name: monitor.Coins, Label: a.Coordinator})
		page.Accounts = append(page.Accounts, Account{a, p.Net.Connected(a.Coordinator), coins})
	}
	answers, err := p.Store.LatestAnswers(ctx, q.Before, pageRows+1)
	if err != nil {
		return nil, err
	}
	if len(answers) > pageRows {
		page.Older = answers[pageRows-1].Row
		answers = answers[:pageRows]
	}
	for _, a := range answers {
		header, err := task.Open[task.Header](a.Header, p.Self.Network)
		if err != nil {
			return nil, err
		}
		row := Row{Ref: a.Ref, At: header.Body.IssuedAt, Model: p.modelName(a.Coordinator, header.Body.Model), Verdict: verdictOf(a.Answer), Why: a.Note}
		if a.Outcome != nil {
			row.Distance = stats.Distance(a.Outcome.Figures)
			if len(a.Outcome.Reasons) > 0 {
				row.Why = verify.Explain(a.Outcome.Reasons[0])
			}
		}
		page.Rows = append(page.Rows, row)
	}
	return page, nil
}

// verdictOf tells an answer that is waiting for its verdict from one that will get none.
func verdictOf(a store.Answer) string {
	if a.Outcome == nil && a.Note == "" {
		return "open"
	}
	return a.Verdict()
}

func (p Pages) gpus(q Query) (cards []GPU, missing string) {
	cards = []GPU{}
	if p.GPU == nil {
		return cards, "The setting `gpu.enabled` is false."
	}
	status := p.GPU.Status()
	readings := p.Readings()
	for _, d := range status.Devices {
		card := GPU{d, map[string]float64{}, map[string][]*float64{}}
		for _, name := range []string{monitor.Utilization, monitor.Memory, monitor.Power, monitor.Temperature} {
			card.Series[name] = p.History.Means(q.Window, stats.Key{Name: name, Label: d.UUID})
		}
		for _, r := range readings {
			if r.UUID == d.UUID {
				card.Latest[r.Name] = r.Value
			}
		}
		cards = append(cards, card)
	}
	return cards, status.Unavailable
}
