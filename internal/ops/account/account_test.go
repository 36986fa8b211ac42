package account

import (
	"errors"
	"testing"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
)

func TestPagingEndsWhenAServerRepeatsItself(t *testing.T) {
	all, err := allPayouts(func(after int64, page *ledger.Payouts) error {
		page.Chain = new(ledger.Chain)
		page.Payouts = []ledger.Payout{{Seq: min(after+1, 3)}}
		return nil
	})
	if err != nil || len(all.Payouts) != 3 {
		t.Errorf("got %+v, %v", all.Payouts, err)
	}
}

func TestPayoutsNeedAChain(t *testing.T) {
	_, err := allPayouts(func(int64, *ledger.Payouts) error { return nil })
	if !errors.Is(err, ErrNoChain) {
		t.Error(err)
	}
}

func TestUnjudgedAnswersComeFirstAndOnlyOnce(t *testing.T) {
	answers := make([]store.Answer, 2)
	answers[0].Task = "held"
	answers[1].Task = "open"

	got := WithUnjudged([]ledger.Earning{{Task: "held"}}, answers)
	if len(got) != 2 || got[0].Task != "open" || got[0].State != "unjudged" || got[1].Task != "held" {
		t.Errorf("got %+v", got)
	}
}
