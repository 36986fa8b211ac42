package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// keyHeader carries the API key that a payment has opened.
const keyHeader = "Minerd-Key"

// guest stands in for a client that has no key and may pay for its request. The guest's account can never hold coins.
var guest = store.Key{ID: "key-000000000000", Terms: settlement.PayerTerms("a guest")}

// paymentResponseHeaders names, by the version of x402, the header that confirms a payment.
var paymentResponseHeaders = map[int]string{1: x402.ResponseHeaderV1, 2: x402.ResponseHeader}

func (s *server) takesPayments() bool { return s.Settlement != nil && s.Settlement.X402 != nil }

// admitsGuest reports whether a request may come in as the guest.
func (s *server) admitsGuest(r *http.Request, scope string) bool {
	payable := scope == ScopeInfer || scope == ScopeValidate || r.URL.Path == "/mcp"
	if !s.takesPayments() || r.Method != http.MethodPost || !payable {
		return false
	}

	// OpenAI's clients always send some key, so only a key in minerd's own format counts as one.
	return !strings.Contains(r.Header.Get("Authorization"), "mk_")
}

// startFunc starts a task or a job in a key's name. paid is nil unless the request has brought a payment.
// If the key's balance does not cover the work, the error is a *ledger.Shortfall.
type startFunc func(key store.Key, idempotencyKey string, paid *attest.Settlement) error

// charge starts work on the balance of the caller's key. If that balance falls short and the coordinator takes
// payments, charge takes the payment that the request carries, or else asks for one.
func (s *server) charge(ctx context.Context, idempotencyKey string, start startFunc) error {
	a := admissionOf(ctx)
	if !s.takesPayments() {
		return start(a.key, idempotencyKey, nil)
	}

	bill := s.newBill(a, idempotencyKey)
	header := cmp.Or(a.request.Header.Get(x402.PaymentHeader), a.request.Header.Get(x402.PaymentHeaderV1))
	payment, parseErr := x402.Parse(header)

	// A guest that has paid before is owed its key and its work, even if a new request would now be refused.
	// Every other request is first tried without a payment, which either starts the work or tells the price.
	isGuest := a.key.ID == guest.ID
	paidBefore := isGuest && parseErr == nil && s.Settlement.Repeats(ctx, bill, payment)
	if !paidBefore {
		trialKey := idempotencyKey
		if isGuest { // the guest only learns the price, and must leave no trace
			trialKey = ""
		}
		err := start(a.key, trialKey, nil)
		shortfall, isShort := errors.AsType[*ledger.Shortfall](err)
		if !isShort {
			return err
		}
		bill.Amount = shortfall.Needs - shortfall.Has
	}

	if header == "" {
		return s.challenge(bill, "this request has a price; pay it by x402, or send a key whose balance covers it")
	}
	if parseErr != nil {
		return newProblem(http.StatusBadRequest, parseErr.Error())
	}
	paid, err := s.takePayment(ctx, bill, payment)
	if err != nil {
		return err
	}

	// From here on the client has coins, and must learn of them whatever happens to its work.
	a.notePayment(payment, paid)
	if err := start(paid.Key, idempotencyKey, &paid.Settlement); err != nil {
		p := s.problemOf(ctx, err)
		p.forbidRetry()
		p.Detail += "; the payment is on the key's balance"
		p.RefundToken = s.refundToken(ctx, paid.Settlement.Invoice, "refused")
		return p
	}
	return nil
}

// newBill describes a request for a payment. The amount is not known yet.
func (s *server) newBill(a *admission, idempotencyKey string) settlement.Bill {
	bill := settlement.Bill{Resource: s.urlOf(a.request), Repeatable: idempotencyKey != ""}
	if a.key.ID != guest.ID {
		bill.Account = a.key.ID
	}
	bill.Job = task.Sum("paid request", a.request.URL.Path, a.body, idempotencyKey, bill.Account)
	return bill
}

// takePayment returns once a payment is in the ledger. Its error is the response for the client.
func (s *server) takePayment(
	ctx context.Context, bill settlement.Bill, payment *x402.Payment,
) (*settlement.Paid, error) {
	paid, err := s.Settlement.Take(ctx, bill, payment)
	refused := errors.Is(err, x402.ErrRefused)

	switch {
	case refused && bill.Amount == 0:
		// The request is a repeat, so its price has not been worked out and no challenge can be made.
		return nil, newProblem(http.StatusPaymentRequired, err.Error()+"; ask again without it")
	case refused:
		why := strings.TrimPrefix(err.Error(), x402.ErrRefused.Error()+": ")
		return nil, s.challenge(bill, why)
	case err != nil:
		p := s.problemOf(ctx, err)
		p.forbidRetry() // this payment may yet arrive, and each retry would be another payment
		return nil, p
	}
	return paid, nil
}

// notePayment continues the request under the payer's key, and tells the client of the payment and of any new key.
func (a *admission) notePayment(payment *x402.Payment, paid *settlement.Paid) {
	a.key = paid.Key
	a.responseHeader.Set(paymentResponseHeaders[payment.Version], x402.Header(paid.Response))
	if paid.Secret != "" {
		a.responseHeader.Set(keyHeader, paid.Secret)
	}
}

// limitPayer keeps a key that a payment has opened from splitting its coins. Anyone can get such a key. Each tiny
// amount would be a ledger entry, an account or a payout that is kept for good, and with a relay also a transaction.
//
// If such a key cashes out and names no wallet, limitPayer fills in the payer's.
func limitPayer(key store.Key, action ledger.Action) error {
	movesCoins := action.Transfer != nil || action.Bond != nil || action.CashOut != nil
	if key.Payer == "" || !movesCoins {
		return nil
	}
	if action.CashOut == nil || !action.CashOut.All {
		return newProblem(http.StatusForbidden,
			`a key that a payment has opened moves its coins only all at once; send {"all":true} to /v1/ledger/cashout`)
	}

	if action.CashOut.To == "" {
		action.CashOut.To = key.Payer
	}
	return nil
}

// urlOf returns a request's URL as clients know it.
func (s *server) urlOf(r *http.Request) string {
	switch {
	case s.Settlement.PublicURL != "":
		return s.Settlement.PublicURL + r.URL.Path
	case r.TLS != nil:
		return "https://" + r.Host + r.URL.Path
	default:
		return "http://" + r.Host + r.URL.Path
	}
}

// challenge returns the 402 that asks for a payment. Version 2 of x402 reads a header, and version 1 the body.
func (s *server) challenge(bill settlement.Bill, why string) error {
	offer, err := s.Settlement.Offer(bill)
	if err != nil {
		return err
	}

	p := newProblem(http.StatusPaymentRequired, why)
	p.code = "insufficient_quota"
	p.headers.Set(x402.RequiredHeader, x402.Header(offer.Challenge(2, why)))
	p.Reason = why
	p.challengeV1 = challengeV1{Version: 1, Accepts: offer.Challenge(1, why).Accepts}
	return p
}

// challengeV1 is what a body needs for clients of x402's version 1.
type challengeV1 struct {
	Version int                 `json:"x402Version,omitempty"`
	Accepts []x402.Requirements `json:"accepts,omitempty"`
}

// refundToken returns a token with which a payer gets its coins back at once, instead of after a day.
// It returns "" if the caller's key is not one that a payment has opened.
func (s *server) refundToken(ctx context.Context, subject, state string, tasks ...string) string {
	key := keyOf(ctx)
	if key.Payer == "" {
		return ""
	}

	// The coins go back in the end even without a token, so an error is ignored.
	token, _ := s.Validation.RefundToken(ctx, key.ID, subject, state, append([]string{}, tasks...))
	return token
}

// addRefundToken adds a refund token to a payer's task that has ended without a pass.
func (s *server) addRefundToken(ctx context.Context, result *coordinator.Result) {
	if result.Status != coordinator.StatusDone || result.Verdict == task.Pass {
		return
	}
	state := cmp.Or(result.Refusal, string(result.Verdict))
	result.RefundToken = s.refundToken(ctx, result.TaskID, state, result.TaskID)
}
