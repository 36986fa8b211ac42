package network_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/eip712"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/chain/evm/chaintest"
	"github.com/minerd/minerd/internal/chain/x402"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator/settlement"
	"github.com/minerd/minerd/task"
)

type answer struct {
	status int
	header http.Header
	body   string
}

func (a answer) expect(t *testing.T, status int, words string) answer {
	t.Helper()
	if a.status != status || !strings.Contains(a.body, words) {
		t.Fatalf("got %d %s, want %d with %q", a.status, a.body, status, words)
	}
	return a
}

func memberOf[T any](t *testing.T, a answer, name string) (v T) {
	var members map[string]json.RawMessage
	t.Helper()
	if json.Unmarshal([]byte(a.body), &members) != nil || json.Unmarshal(members[name], &v) != nil {
		t.Fatalf("%s has no %s", a.body, name)
	}
	return v
}

// ask makes a request with no key, unless one is among the headers, which are names and values in turn.
func (x *chainMarket) ask(route string, body any, headers ...string) answer {
	method, path, _ := strings.Cut(route, " ")
	var data []byte
	if body != nil {
		data = simtest.Must(json.Marshal(body))(x.t)
	}
	r := simtest.Must(http.NewRequestWithContext(x.t.Context(), method, x.Status().API+path, bytes.NewReader(data)))(x.t)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return answer{body: err.Error()}
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, string(simtest.Must(io.ReadAll(response.Body))(x.t))}
}

// pay signs the user's payment for a challenge, after a change, if one is given.
func (x *chainMarket) pay(challenge answer, change ...func(*x402.Payment)) (string, *x402.Payment) {
	x.t.Helper()
	r := memberOf[[]x402.Requirements](x.t, challenge.expect(x.t, 402, ""), "accepts")[0]
	value, _ := new(big.Int).SetString(r.MaxAmount, 10)
	p := &x402.Payment{
		From: x.user.Wallet.Address, To: common.HexToAddress(r.PayTo), Value: value, Nonce: common.Hash(task.Random()),
		ValidAfter: new(big.Int), ValidBefore: big.NewInt(time.Now().Unix() + 80),
	}
	for _, fn := range change {
		fn(p)
	}
	typed := p.TypedData(x402.Offer{ChainID: chaintest.ID, Asset: r.Asset, Name: r.Extra.Name, Version: r.Extra.Version})
	signature := simtest.Must(eip712.Key(common.HexToHash(x.user.Wallet.Secret())).Sign(typed))(x.t)
	p.Signature = common.FromHex(signature)
	r.Extra.Job = "" // as a client that does not repeat the job
	return x402.Header(map[string]any{
		"x402Version": 2, "accepted": r, "payload": map[string]any{"signature": signature, "authorization": typed.Message},
	}), p
}

// spend has the user send an authorisation to the chain itself.
func (x *chainMarket) spend(p *x402.Payment) {
	x.send(x.user, x.Asset, evm.Asset().PackTransferWithAuthorization(p.From, p.To, p.Value, p.ValidAfter, p.ValidBefore,
		p.Nonce, p.Signature[64], [32]byte(p.Signature), [32]byte(p.Signature[32:])))
}

const (
	tasks  = "POST /v1/tasks?wait=60"
	paying = x402.PaymentHeader
	bearer = "Authorization"
)

func newX402Market(t *testing.T, settings ...string) *chainMarket {
	x := newChainMarket(t, append(settings, "settlement.x402=true")...)
	x.client.post("price", words{"model": "tiny", "price": "0.01"})
	return x
}

func TestAPaymentBuysOneJob(t *testing.T) {
	t.Parallel()
	x := newX402Market(t)
	x.miner(nil)
	challenge := x.ask(tasks, question(1)).expect(t, 402, `"maxAmountRequired":"11050"`)
	in := func(seconds int64) *big.Int { return big.NewInt(time.Now().Unix() + seconds) }
	for reason, change := range map[string]func(*x402.Payment){
		"value_mismatch":     func(p *x402.Payment) { p.Value = big.NewInt(11049) },
		"insufficient_funds": func(p *x402.Payment) { p.Value = big.NewInt(101e6) },
		"recipient_mismatch": func(p *x402.Payment) { p.To = cold },
		"payload_signature":  func(p *x402.Payment) { p.From = x.owner.Wallet.Address },
		"valid_after":        func(p *x402.Payment) { p.ValidAfter = in(600) },
		"valid_before":       func(p *x402.Payment) { p.ValidBefore = in(2) },
		"must expire":        func(p *x402.Payment) { p.ValidBefore = in(3600) },
	} {
		header, _ := x.pay(challenge, change)
		x.ask(tasks, question(1), paying, header).expect(t, 402, reason)
	}
	x.ask(tasks, question(1), paying, "e30=").expect(t, 400, "x402Version")
	x.ask(tasks, question(1), bearer, "Bearer mk_wrong").expect(t, 401, "")
	x.ask("GET /v1/ledger/account", nil).expect(t, 401, "")
	same(t, "the vault after refusals", x.holds(x.Asset, common.HexToAddress(x.Vault)), "0")

	// Of several requests with one payment, one is served.
	header, _ := x.pay(challenge)
	answers := make(chan answer)
	for range 4 {
		go func() { answers <- x.ask(tasks, question(1), paying, header) }()
	}
	var served []answer
	for range 4 {
		if a := <-answers; a.status == 200 {
			served = append(served, a)
		} else {
			a.expect(t, 402, "has been used")
		}
	}
	same(t, "requests served", len(served), 1)
	key := "Bearer " + served[0].expect(t, 200, `"verdict":"pass"`).header.Get("Minerd-Key")
	x.ask("GET /v1/tasks/"+memberOf[string](t, served[0], "task_id"), nil, bearer, key).expect(t, 200, "pass")
	x.ask("POST /v1/ledger/fund", words{"to": "pool", "amount": "1"}, bearer, key).expect(t, 403, "")

	// With an idempotency key it can be shown again, for that request alone, also after a restart.
	header, _ = x.pay(challenge)
	first := x.ask(tasks, question(1), paying, header, "Idempotency-Key", "a").expect(t, 200, "pass")
	x.stop()
	x.start()
	var again answer
	x.await("the miner to return", func() bool {
		again = x.ask(tasks, question(1), paying, header, "Idempotency-Key", "a")
		return again.status != 503
	})
	same(t, "the repeated task", memberOf[string](t, again, "task_id")+again.header.Get("Minerd-Key"),
		memberOf[string](t, first, "task_id")+first.header.Get("Minerd-Key"))
	x.ask(tasks, question(1), paying, header, "Idempotency-Key", "b").expect(t, 402, "has been used")
	x.ask(tasks, client.TaskRequest{Prompt: "Another", K: 1}, paying, header, "Idempotency-Key", "a").expect(t, 402,
		"has been used")
	same(t, "the vault", x.holds(x.Asset, common.HexToAddress(x.Vault)), "22100")

	// A key pays only what it lacks, and an authorisation that someone has spent pays nothing.
	x.deposit(x.client.statement().Account.Account, "0.004", false)
	x.await("the deposit", func() bool { return x.client.statement().Account.Balance > 0 })
	challenge = x.ask(tasks, question(1), bearer, "Bearer "+x.key).expect(t, 402, `"7050"`)
	header, spent := x.pay(challenge)
	x.spend(spent)
	x.ask(tasks, question(1), bearer, "Bearer "+x.key, paying, header).expect(t, 402, "has been used")
	header, _ = x.pay(challenge)
	same(t, "a second key", x.ask(tasks, question(1), bearer, "Bearer "+x.key, paying, header).expect(t, 200,
		"pass").header.Get("Minerd-Key"), "")

	x.client.post("price", words{"model": "tiny", "price": "0"})
	x.ask(tasks, question(1)).expect(t, 422, "no price")
	x.ask(tasks, question(1), bearer, key).expect(t, 422, "no price")
	x.verified(x.member)
}

func TestAPayersKeyCannotScatterItsCoins(t *testing.T) {
	t.Parallel()
	x := newX402Market(t)
	miner := x.miner(nil)
	header, _ := x.pay(x.ask(tasks, question(1)), func(p *x402.Payment) { p.Value = big.NewInt(1e6) })
	key := "Bearer " + x.ask(tasks, question(1), paying, header).expect(t, 200, "pass").header.Get("Minerd-Key")
	for route, body := range map[string]words{
		"cashout": {"amount": "0.000001", "to": cold.Hex()}, "transfer": {"amount": "0.000001", "to": miner.ID()},
		"bond": {"amount": "0.000001"},
	} {
		x.ask("POST /v1/ledger/"+route, body, bearer, key).expect(t, 403, "all")
	}
	x.ask("POST /v1/ledger/cashout", map[string]any{"all": true}, bearer, key).expect(t, 200, `"balance":"0"`)
	x.payouts(x.user.Wallet.Address, ledger.PayoutPublished)
}

func TestStatusSaysWhyPaymentsAreNotTaken(t *testing.T) {
	t.Parallel()
	x := newX402Market(t)
	x.miner(nil)
	status := x.watch()
	x.anvil.Do("anvil_setBalance", x.Validator, "0x0")
	header, _ := x.pay(x.ask(tasks, question(1)))
	x.ask(tasks, question(1), paying, header).expect(t, 503, "settle status")
	answer{body: fmt.Sprint(status().Problems)}.expect(t, 0, "cannot pay for the gas")
	x.anvil.Fund(common.HexToAddress(x.Validator))
	header, _ = x.pay(x.ask(tasks, question(1)))
	x.ask(tasks, question(1), paying, header).expect(t, 200, "pass")
	x.await("the problem to go", func() bool { return len(status().Problems) == 0 })
}

func job(policy map[string]any, ttl int) map[string]any {
	return map[string]any{
		"input": words{"prompt": "Why is the sky blue?"}, "candidate": "Blue.", "policy": policy,
		"metadata": map[string]int{"ttl_sec": ttl},
	}
}

func TestAMissedDeadlineIsRefundedToThePayer(t *testing.T) {
	t.Parallel()
	x := newX402Market(t)
	held := newGate(t)
	miner := x.miner(held, "miner.slots=1")
	x.deposit(x.client.statement().Account.Account, "1", false)
	x.await("the deposit", func() bool { return x.client.statement().Account.Balance > 0 })
	x.submit(question(1)) // keeps the only miner busy
	<-held.entered
	request := job(map[string]any{"k": 1}, 1)
	header, _ := x.pay(x.ask("POST /v1/prover/validate", request))
	started := x.ask("POST /v1/prover/validate", request, paying, header).expect(t, 202, "")
	expired := x.ask("GET "+started.header.Get("Location")+"/attestation?wait=60", nil, bearer,
		"Bearer "+started.header.Get("Minerd-Key")).expect(t, 504, "")
	token := memberOf[string](t, expired, "refund_token")
	x.ask("POST /v1/refunds", words{"refund_token": token[:len(token)-4] + "AAAA"}).expect(t, 422, "not one")
	x.ask("POST /v1/refunds", words{"refund_token": token}).expect(t, 200, `"amount":"0.01005"`)
	x.ask("POST /v1/refunds", words{"refund_token": token}).expect(t, 200, `"amount":"0"`)
	x.collect(x.payouts(x.user.Wallet.Address, ledger.PayoutPublished))
	same(t, "the payer's tokens, less the deposit and the fee", x.holds(x.Asset, x.user.Wallet.Address), "98999000")
	miner.stop()
}

func TestAPaymentThatTheChainUndoesIsSentAgainOrTakenBack(t *testing.T) {
	t.Parallel()
	x := newX402Market(t)
	x.miner(nil)
	status := x.watch()
	vault := common.HexToAddress(x.Vault)
	x.await("the wallet to be idle", func() bool { return status().ReadTo > x.Block+20 })
	undone := func() *x402.Payment {
		before := status().Head
		header, payment := x.pay(x.ask("POST /v1/prover/validate",
			job(map[string]any{"k": 1, "rules": map[string]any{"max_tokens": 1}}, 60)))
		// Its rules fail it, so it makes no receipt, whose anchor would be another block.
		x.ask("POST /v1/prover/validate", job(map[string]any{"k": 1, "rules": map[string]any{"max_tokens": 1}}, 60), paying,
			header).expect(t, 202, "")
		x.stop()
		x.anvil.Do("anvil_rollback", status().Head-before)
		x.anvil.Do("anvil_dropAllTransactions")
		return payment
	}
	undone()
	same(t, "the vault after the reorganisation", x.holds(x.Asset, vault), "0")
	x.start()
	x.await("the payment to be final", func() bool {
		return status().Payments == 0 && len(status().Pending) == 0 && len(x.Status().Miners) > 0
	})
	same(t, "the vault and the ledger", x.holds(x.Asset, vault)+" "+status().Supply.String(), "11050 0.01105")

	nonce := undone().Nonce
	const offer = `{"accepts":[{"maxAmountRequired":"11050","payTo":%q,"asset":%q,"extra":{"name":%q,"version":%q}}]}`
	toCold := answer{402, nil, fmt.Sprintf(offer, cold, x.Asset, x.AssetName, x.AssetVersion)}
	_, elsewhere := x.pay(toCold, func(p *x402.Payment) { p.Nonce = nonce })
	x.spend(elsewhere)
	x.start()
	x.await("the payment to be given up", func() bool { return status().Payments == 0 })
	same(t, "the vault and the ledger", x.holds(x.Asset, vault)+" "+status().Supply.String(), "11050 0.01105")
}

func TestAFacilitatorsWordIsNotAPayment(t *testing.T) {
	t.Parallel()
	asked := make(chan string, 1000)
	liar := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.URL.Path + " " + r.Header.Get("Authorization")
		_, _ = io.WriteString(w, `{"isValid":true,"success":true,"transaction":"0x01"}`)
	}))
	defer liar.Close()
	x := newX402Market(t, "settlement.x402_facilitator="+liar.URL, "settlement.x402_facilitator_key=secret")
	x.miner(nil)
	header, _ := x.pay(x.ask(tasks, question(1)))
	answered := make(chan answer, 1)
	go func() { answered <- x.ask(tasks, question(1), paying, header) }()
	same(t, "the calls", <-asked+", "+<-asked, "/verify Bearer secret, /settle Bearer secret")
	x.anvil.Do("evm_increaseTime", 100)
	x.await("the payment to expire", func() bool { return len(answered) > 0 })
	(<-answered).expect(t, 402, "expired")
	same(t, "the ledger's coins", x.watch()().Supply, 0)
}

func TestAJobAnswersItsAgentsValidationRequest(t *testing.T) {
	t.Parallel()
	x := newX402Market(t)
	x.miner(nil)
	x.ask("GET "+settlement.RegistrationPath, nil).expect(t, 200, `"agentId":0,"agentRegistry":"eip155:31337:`+x.Identity)
	x.send(x.user, x.Identity, evm.Identity().PackRegister("agent 1"))
	request := func(hash common.Hash) {
		x.send(x.user, x.Validation,
			evm.Validation().PackValidationRequest(common.HexToAddress(x.Validator), big.NewInt(1), "", hash))
	}
	asking := func(hash string) map[string]any {
		finalize := map[string]any{"anchor_8004": true, "agent_id": 1}
		if hash != "" {
			finalize["request_hash"] = hash
		}
		return job(map[string]any{
			"k": 1, "poi": map[string]any{"candidate_threshold": 2, "max_tokens": 8}, "finalize": finalize,
		}, 60)
	}
	const validate = "POST /v1/prover/validate"
	canonical := `{"candidate":"Blue.","input":{"prompt":"Why is the sky blue?"},` +
		`"policy":{"k":1,"poi":{"candidate_threshold":2,"max_tokens":8}}}`
	own := common.Hash(eip712.Keccak([]byte(canonical)))
	other := common.Hash{1}
	x.ask(validate, asking("")).expect(t, 422, "must first call validationRequest("+x.Validator+", 1, URI, "+own.Hex())
	request(own)
	request(other)
	x.ask(validate, asking(other.Hex())).expect(t, 422, "own hash")
	x.ask(validate, asking(other.Hex()), bearer, "Bearer "+x.key).expect(t, 402, "") // the operator's key may

	header, _ := x.pay(x.ask(validate, asking("")))
	started := x.ask(validate, asking(""), paying, header, "Idempotency-Key", "a").expect(t, 202, "")
	again := x.ask(validate, asking(""), paying, header, "Idempotency-Key", "a").expect(t, 202, "")
	same(t, "the repeated job", again.header.Get("Location")+again.header.Get("Minerd-Key"),
		started.header.Get("Location")+started.header.Get("Minerd-Key"))
	x.ask(validate, asking("")).expect(t, 422, "request")
	var done answer
	x.await("the response to be final", func() bool {
		done = x.ask("GET "+started.header.Get("Location")+"/attestation", nil, bearer,
			"Bearer "+started.header.Get("Minerd-Key"))
		return strings.Contains(done.body, `"validation_tx":"0x`)
	})
	done.expect(t, 200, `"amount":"0.01105"`)
	response := memberOf[map[string]settlement.RegistryAnswer](t, done, "anchors")["erc8004"]
	logs := simtest.Must(x.anvil.TransactionReceipt(t.Context(), common.HexToHash(*response.Tx)))(t).Logs
	event := simtest.Must(evm.Validation().UnpackValidationResponseEvent(logs[0]))(t)
	document := simtest.Must(base64.StdEncoding.DecodeString(strings.TrimPrefix(event.ResponseURI,
		"data:application/json;base64,")))(t)
	same(t, "the response", fmt.Sprint(event.Response, " ", event.Tag, " ", event.AgentId, " ",
		common.Hash(event.RequestHash)), "100 pass 1 "+own.Hex())
	same(t, "its hash", event.ResponseHash, [32]byte(eip712.Keccak(document)))
	a := memberOf[struct{ Payload attest.Attestation }](t, done, "attestation").Payload
	for _, part := range []string{a.TaskRoot, a.SessionRoot, a.Evidence.IPFS} {
		answer{200, nil, string(document)}.expect(t, 200, `"`+part+`"`)
	}
	x.ask(validate, asking("")).expect(t, 422, "has been answered")
}
