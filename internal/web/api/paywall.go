package api

import (
	"cmp"
	"context"
	"errors"
	"net"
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

// guest stands in for a client that has no key and may pay for its request. Its account can never hold anything.
var guest = store.Key{ID: "key-000000000000", Terms: settlement.PayerTerms("a guest")}

// visit is who makes a request. A payment changes that halfway.
type visit struct {
	key     store.Key
	request *http.Request
	answer  http.Header
	body    []byte
}

func visitOf(ctx context.Context) *visit {
	v, _ := ctx.Value(keyOfRequest{}).(*visit)
	return v
}

func (s *server) takesPayments() bool { return s.Settlement != nil && s.Settlement.X402 != nil }

// welcomes reports whether a request may come in as the guest.
func (s *server) welcomes(r *http.Request, scope string) bool {
	if !s.takesPayments() || r.Method != http.MethodPost || scope != ScopeInfer && scope != ScopeValidate && r.URL.Path != "/mcp" {
		return false
	}
	// OpenAI's clients send some key whatever they are told.
	return !strings.Contains(r.Header.Get("Authorization"), "mk_")
}

// bucketOf names the rate limit of a request's key. Guests have one for each address.
func bucketOf(key store.Key, r *http.Request) string {
	if key.ID != guest.ID {
		return key.ID
	}
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return host
}

// charge starts work. If the key's balance falls short and payments are taken, it asks for the
// rest, or settles the payment that the request carries and starts the work on that.
func (s *server) charge(ctx context.Context, idempotencyKey string, start func(key store.Key, idempotencyKey string, paid *attest.Settlement) error) error {
	v := visitOf(ctx)
	if !s.takesPayments() {
		return start(v.key, idempotencyKey, nil)
	}
	r := v.request
	first := idempotencyKey
	bill := settlement.Bill{Account: v.key.ID, Resource: s.urlOf(r), Repeatable: idempotencyKey != ""}
	if v.key.ID == guest.ID { // it only learns the price, and must leave no trace
		bill.Account = ""
		first = ""
	}
	bill.Job = task.Sum("paid request", r.URL.Path, v.body, idempotencyKey, bill.Account)
	header := cmp.Or(r.Header.Get(x402.PaymentHeader), r.Header.Get(x402.PaymentHeaderV1))
	payment, malformed := x402.Parse(header)
	// A guest that has paid is owed its key and its work, also if the request could not be made anew.
	if bill.Account != "" || malformed != nil || !s.Settlement.Repeats(ctx, bill, payment) {
		lack := start(v.key, first, nil)
		short, ok := errors.AsType[*ledger.Shortfall](lack)
		if !ok {
			return lack
		}
		bill.Amount = short.Needs - short.Has
	}
	if header == "" {
		return s.challenge(bill, "this request has a price; pay it by x402, or send a key whose balance covers it")
	} else if malformed != nil {
		return newProblem(http.StatusBadRequest, malformed.Error())
	}
	paid, err := s.Settlement.Take(ctx, bill, payment)
	if errors.Is(err, x402.ErrRefused) {
		if bill.Amount == 0 { // a repeat, whose price has not been asked for
			return newProblem(http.StatusPaymentRequired, err.Error()+"; ask again without it")
		}
		return s.challenge(bill, strings.TrimPrefix(err.Error(), x402.ErrRefused.Error()+": "))
	} else if err != nil {
		p := s.problemOf(ctx, err)
		p.headers.Set("X-Should-Retry", "false") // this payment may yet arrive, and each try would be another
		return p
	}
	// From here on the client has coins, and must learn of them whatever happens to its work.
	v.key = paid.Key
	v.answer.Set(map[int]string{1: x402.ResponseHeaderV1, 2: x402.ResponseHeader}[payment.Version], x402.Header(paid.Response))
	if paid.Secret != "" {
		v.answer.Set(keyHeader, paid.Secret)
	}
	if err := start(paid.Key, idempotencyKey, &paid.Settlement); err != nil {
		p := s.problemOf(ctx, err)
		p.headers.Set("X-Should-Retry", "false")
		p.Detail += "; the payment is on the key's balance"
		p.RefundToken = s.refundToken(ctx, paid.Settlement.Invoice, "refused")
		return p
	}
	return nil
}

// limitPayer keeps a key that a payment has opened from splitting its coins. Anyone can have one, and each
// speck would be an entry, an account or a payout that is kept for good, and with a relay a transaction.
func limitPayer(key store.Key, a ledger.Action) error {
	switch {
	case key.Payer == "" || a.Transfer == nil && a.Bond == nil && a.CashOut == nil:
		return nil
	case a.CashOut == nil || !a.CashOut.All:
		return newProblem(http.StatusForbidden, `a key that a payment has opened moves its coins only all at once; send {"all":true} to /v1/ledger/cashout`)
	}
	a.CashOut.To = cmp.Or(a.CashOut.To, key.Payer)
	return nil
}

func (s *server) urlOf(r *http.Request) string {
	scheme := "http://"
	if r.TLS != nil {
		scheme = "https://"
	}
	return cmp.Or(s.Settlement.PublicURL, scheme+r.Host) + r.URL.Path
}

// challenge asks for a payment: in version 2 by a header, and in version 1 by the body.
func (s *server) challenge(bill settlement.Bill, why string) error {
	offer, err := s.Settlement.Offer(bill)
	if err != nil {
		return err
	}
	p := newProblem(http.StatusPaymentRequired, why)
	p.headers.Set(x402.RequiredHeader, x402.Header(offer.Challenge(2, why)))
	p.code = "insufficient_quota"
	p.Reason = why
	p.challengeV1 = challengeV1{1, offer.Challenge(1, why).Accepts}
	return p
}

// challengeV1 is what a body needs for clients of x402's version 1.
type challengeV1 struct {
	Version int                 `json:"x402Version,omitempty"`
	Accepts []x402.Requirements `json:"accepts,omitempty"`
}

// refundToken returns one if the request's key is a payer's, whose coins would otherwise wait for a day.
func (s *server) refundToken(ctx context.Context, subject, state string, tasks ...string) string {
	key := keyOf(ctx)
	if key.Payer == "" {
		return ""
	}
	token, _ := s.Prover.RefundToken(ctx, key.ID, subject, state, append([]string{}, tasks...)) // without one, they go back all the same
	return token
}

// withRefund adds a refund token to a payer's task that has ended without a pass.
func (s *server) withRefund(ctx context.Context, result *coordinator.Result, err error) (*coordinator.Result, error) {
	if err == nil && result.Status == coordinator.StatusDone && result.Verdict != task.Pass {
		result.RefundToken = s.refundToken(ctx, result.TaskID, cmp.Or(result.Refusal, string(result.Verdict)), result.TaskID)
	}
	return result, err
}
