package network_test

import (
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/task"
)

// Otherwise a client could word its prompts so that honest answers are inconclusive, and have them free.
func TestAnAnswerThatIsNotPaidForIsNotReturned(t *testing.T) {
	t.Parallel()
	m := newMarket(t, "2")
	m.miner(simtest.Altered{Engine: simtest.Engine(t), Alter: func(_ inference.Request, r *inference.Result) error {
		r.Tokens = nil
		return nil
	}})
	key, secret, err := m.store().CreateKey(t.Context(), store.Terms{Scopes: []string{api.ScopeInfer}}, time.Now())
	if err != nil {
		t.Fatal(err)
	}
	m.client.post("fund", words{"to": key.ID, "amount": "1"})
	admin := m.key
	m.key = secret
	result := m.peek(m.submit(question(1)), "?wait=30")
	if result.Verdict != task.Inconclusive || result.Output != "" || !strings.Contains(result.Problem, "withheld") {
		t.Errorf("%+v", result)
	}
	if err := m.member.client().JSON(t.Context(), "GET", "/v1/evidence/"+result.Case, nil, new(any)); status(err) != 404 {
		t.Errorf("reading the case: %v", err)
	}
	m.key = admin
	m.client.post("price", words{"model": "tiny", "price": "0"})
	if free := m.peek(m.submit(question(1)), "?wait=30"); free.Verdict != task.Inconclusive || free.Output == "" {
		t.Errorf("with no price: %+v", free)
	}
}

func TestAClientSeesItsCostAndCannotPayAKeyThatNobodyHolds(t *testing.T) {
	t.Parallel()
	m := newMarket(t, "2")
	miner := m.miner(nil)
	if cost := m.passed(m.submit(question(1)), 1).Cost.String(); cost != "0.01005" {
		t.Errorf("the cost is %s", cost)
	}
	m.client.post("fund", words{"to": miner.ID(), "amount": "1"})
	typo := words{"to": "key-000000000000", "amount": "0.1"}
	for i, err := range []error{
		m.client.try("fund", typo), m.client.try("transfer", typo), miner.at(m.member).try("transfer", typo),
	} {
		if err == nil || !strings.Contains(err.Error(), "would be lost") {
			t.Errorf("payment %d: %v", i, err)
		}
	}
}
