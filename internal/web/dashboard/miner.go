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

// verdictOpen stands in for the verdict of an answer that is still waiting for one.
const verdictOpen = "open"

// MinerPage is the data of a miner's page.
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

// GPU is a card with its readings. Both maps are by the name of a monitor.Reading.
type GPU struct {
	gpu.Device
	Latest map[string]float64    `json:"latest"`
	Series map[string][]*float64 `json:"series"`
}

// Account is an account, with the total of its coins over time.
type Account struct {
	monitor.Account
	Connected bool       `json:"connected"`
	Coins     []*float64 `json:"coins"`
}

// MinerPage returns the miner's page. The node must have that role.
func (p Pages) MinerPage(ctx context.Context, q Query) (*MinerPage, error) {
	page := &MinerPage{
		Frame:   q.frame(),
		Slots:   p.Miner.Slots,
		Open:    p.Miner.Unfinished(),
		Answers: p.tallySeries(q, store.Answers, monitor.AnswerVerdicts),
		Rows:    []Row{},
	}
	page.GPUs, page.NoGPU = p.gpus(q)

	p.RefreshAccounts() // this does not wait, so a later update of the page shows the result
	page.Accounts = p.accountsWithHistory(q)

	answers, err := p.Store.LatestAnswers(ctx, q.Before, pageRows+1)
	if err != nil {
		return nil, err
	}
	if len(answers) > pageRows {
		page.Older = answers[pageRows-1].Row
		answers = answers[:pageRows]
	}
	for _, a := range answers {
		row, err := p.answerRow(a.Answer)
		if err != nil {
			return nil, err
		}
		page.Rows = append(page.Rows, row)
	}
	return page, nil
}

func (p Pages) accountsWithHistory(q Query) []Account {
	accounts := []Account{}
	for _, a := range p.Accounts() {
		coins := p.History.Means(q.Window, stats.Key{Name: monitor.Coins, Label: a.Coordinator})
		accounts = append(accounts, Account{Account: a, Connected: p.Net.Connected(a.Coordinator), Coins: coins})
	}
	return accounts
}

func (p Pages) answerRow(a store.Answer) (Row, error) {
	header, err := task.Open[task.Header](a.Header, p.Self.Network)
	if err != nil {
		return Row{}, err
	}
	row := Row{
		Ref:     a.Ref,
		At:      header.Body.IssuedAt,
		Model:   p.modelName(a.Coordinator, header.Body.Model),
		Verdict: verdictOf(a),
		Why:     a.Note,
	}

	if a.Outcome != nil {
		row.Distance = stats.Distance(a.Outcome.Figures)
		if len(a.Outcome.Reasons) > 0 {
			row.Why = verify.Explain(a.Outcome.Reasons[0])
		}
	}
	return row, nil
}

// verdictOf returns an answer's verdict, or verdictOpen. An answer with a note and no outcome will never get a verdict,
// so that answer is not open.
func verdictOf(a store.Answer) string {
	if a.Outcome == nil && a.Note == "" {
		return verdictOpen
	}
	return a.Verdict()
}

// gpus returns the cards, or the reason why there are no readings.
func (p Pages) gpus(q Query) (cards []GPU, whyNone string) {
	cards = []GPU{}
	if p.GPU == nil {
		return cards, "The setting `gpu.enabled` is false."
	}

	status := p.GPU.Status()
	readings := p.Readings()
	for _, device := range status.Devices {
		card := GPU{Device: device, Latest: map[string]float64{}, Series: map[string][]*float64{}}
		for _, name := range []string{monitor.Utilization, monitor.Memory, monitor.Power, monitor.Temperature} {
			card.Series[name] = p.History.Means(q.Window, stats.Key{Name: name, Label: device.UUID})
		}
		for _, r := range readings {
			if r.UUID == device.UUID {
				card.Latest[r.Name] = r.Value
			}
		}
		cards = append(cards, card)
	}
	return cards, status.Unavailable
}
