package network_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

type words = map[string]string

// account is the ledger's routes, as a key or as a node.
type account struct {
	t    *testing.T
	call func(method, route string, in, out any) error
}

func (m *member) asKey() account {
	return account{m.t, func(method, route string, in, out any) error {
		return m.client().JSON(m.t.Context(), method, "/v1/ledger/"+route, in, out)
	}}
}

func (m *member) at(c *member) account {
	return account{m.t, func(method, route string, in, out any) error {
		return node.Visit(m.t.Context(), m.config, func(url, token string) error {
			return client.Client{URL: url + "/accounts/" + c.ID(), Key: token}.JSON(m.t.Context(), method,
				"/v1/ledger/"+route, in, out)
		})
	}}
}

func (a account) try(route string, in any) error { return a.call("POST", route, in, new(any)) }

func (a account) post(route string, in any) {
	a.t.Helper()
	if err := a.try(route, in); err != nil {
		a.t.Fatal(err)
	}
}

func (a account) statement() (s api.Statement) {
	if err := a.call("GET", "account", nil, &s); err != nil {
		a.t.Fatal(err)
	}
	return s
}

// until waits for the account to reach a state. It asks at a pace that leaves the nodes time to work.
func (a account) until(what string, done func(ledger.View) bool) {
	a.t.Helper()
	pace := time.Tick(100 * time.Millisecond)
	eventually(a.t, what, func() bool {
		<-pace
		return done(a.statement().Account)
	})
}

// market is a network with a price and a funded client, whose clock stands still until run is called.
type market struct {
	*member
	client account
}

func newMarket(t *testing.T, window string, settings ...string) market {
	c := create(t, "", settings...).start()
	m := market{c, c.asKey()}
	m.client.post("params", words{
		"block_seconds": "3600", "window_blocks": window, "cooldown_blocks": window, "rating_blocks": "1",
		"vote_blocks": "20", "min_bounty": "0",
	})
	m.client.post("price", words{"model": "tiny", "price": "0.01"})
	m.client.post("fund", words{"to": m.client.statement().Account.Account, "amount": "1"})
	return m
}

func (m market) run() { m.client.post("params", words{"block_seconds": "1"}) }

func (m market) verified(members ...*member) {
	for _, member := range members {
		for _, report := range simtest.Must(ledgerdb.Verify(m.t.Context(), ledgerdb.StoreOf(member.store()),
			member.folder().Self()))(m.t) {
			if !report.Valid || report.Records == 0 {
				m.t.Errorf("the ledger of the %s: %+v", member.config.Roles, report)
			}
		}
	}
}

func status(err error) int {
	var refusal *client.Refusal
	if errors.As(err, &refusal) {
		return refusal.Status
	}
	return 0
}

func TestWorkIsHeldPaidRatedAndCredited(t *testing.T) {
	t.Parallel()
	m := newMarket(t, "2")
	miner := m.miner(nil)
	auditor := m.auditor().start()
	own := miner.at(m.member)
	m.client.post("fund", words{"to": miner.ID(), "amount": "3"})
	own.post("bond", words{"amount": "3"})
	id := m.passed(m.submit(question(1)), 1).TaskID
	if e := own.statement().Earnings[0]; e.Task != id || e.State != ledger.Held || e.Amount.String() != "0.0098" ||
		e.Why == "" {
		t.Errorf("%+v", e)
	}
	if err := own.try("withdraw", words{"amount": "3"}); status(err) != 409 ||
		!strings.Contains(err.Error(), "not settled") {
		t.Errorf("withdrawing with a task unsettled: %v", err)
	}
	m.client.post("rate", map[string]any{"task": id, "rating": 4})
	m.stop() // the ledger survives a restart
	m.start()
	m.run()
	own.until("pay, a rating and credits", func(v ledger.View) bool {
		return v.Balance.String() == "0.0098" && v.Rating == 4 && v.Credits > 11
	})

	own.post("maintenance", map[string]bool{"on": true})
	if _, err := m.member.client().Run(t.Context(), question(1)); status(err) != 503 {
		t.Errorf("a task for a miner in maintenance: %v", err)
	}
	miner.stop() // its account can be used all the same
	own.post("withdraw", words{"amount": "3"})
	if bounty := m.at(m.member).statement().Account.Balance.String(); bounty != "0.0002" {
		t.Errorf("the reference engine's bounty is %s", bounty)
	}
	auditor.statuses()
	m.verified(m.member, auditor)
	if len(simtest.Must(auditor.store().Faults(t.Context(), 0))(t)) > 0 {
		t.Error("the auditor finds fault with an honest ledger")
	}
}

func TestPricesRefuseWhatCannotBePaidOrBacked(t *testing.T) {
	t.Parallel()
	m := newMarket(t, "2")
	m.miner(nil)
	m.miner(nil)
	run := func(r client.TaskRequest) error {
		_, err := m.member.client().Run(t.Context(), r)
		return err
	}
	m.client.post("price", words{"model": "tiny", "price": "6"})
	if err := run(question(0)); status(err) != 503 || !strings.Contains(err.Error(), "reputation and bond") {
		t.Errorf("a task over every miner's limit: %v", err)
	}
	m.client.post("params", words{"rank_limits": "10,10,10,10,100"})
	low := question(0)
	low.Tier = task.TierMedium
	if err := run(low); status(err) != 422 || status(run(question(1))) != 422 {
		t.Errorf("a tier below the value's: %v", err)
	}
	if err := run(question(0)); status(err) != 402 || !strings.Contains(err.Error(), "has 1 and needs 12.06") {
		t.Errorf("a task over the balance: %v", err)
	}
	// Each miner can back one such task at a time, so the others wait their turn.
	m.client.post("fund", words{"to": m.client.statement().Account.Account, "amount": "40"})
	for _, id := range []string{m.submit(question(0)), m.submit(question(0)), m.submit(question(0))} {
		if result := m.passed(id, 2); result.Tier != task.TierHigh {
			t.Errorf("the tier is %s", result.Tier)
		}
	}
}

// slanted is an engine whose numbers are wrong while a switch is on.
func slanted(t *testing.T, on *atomic.Bool) inference.Engine {
	return simtest.Altered{Engine: simtest.Engine(t), Alter: func(_ inference.Request, r *inference.Result) error {
		for _, token := range r.Tokens {
			for i := 1; on.Load() && i < len(token.Top); i++ {
				token.Top[i].Logprob -= 2
			}
		}
		return nil
	}}
}

// alone has one miner answer while the others, who have each passed a task, are in maintenance.
func (m market) alone(miner *member, others []*member, before func(), r client.TaskRequest) coordinator.Result {
	m.passed(m.submit(question(1+len(others))), 1+len(others))
	for _, other := range others {
		other.at(m.member).post("maintenance", map[string]bool{"on": true})
	}
	m.client.post("fund", words{"to": miner.ID(), "amount": "10"})
	miner.at(m.member).post("bond", words{"amount": "10"})
	before()
	result := m.peek(m.submit(r), "?wait=60")
	for _, other := range others {
		other.at(m.member).post("maintenance", map[string]bool{"on": false})
	}
	return result
}

func TestPanelClearsAMinerThatAFaultyReferenceConvicted(t *testing.T) {
	t.Parallel()
	var faulty atomic.Bool
	m := newMarket(t, "2")
	m.stop()
	m.on(slanted(t, &faulty)).start()
	miner := m.miner(nil)
	own := miner.at(m.member)
	result := m.alone(miner, []*member{m.miner(nil), m.miner(nil)}, func() { faulty.Store(true) }, question(1))
	if result.Verdict != task.Fail || own.statement().Account.Bond != 0 {
		t.Fatalf("%+v", result)
	}
	own.post("dispute", words{"task": result.TaskID})
	m.run()
	own.until("the bond to come back", func(v ledger.View) bool {
		return v.Bond.String() == "10" && v.Disputes[0].Verdict == task.Pass
	})
	m.verified(m.member)
}

func TestEncryptedTaskOpensOnlyForADispute(t *testing.T) {
	t.Parallel()
	var crooked atomic.Bool // both the miner and the reference engine, so that its answer passes
	m := newMarket(t, "2")
	m.stop()
	m.on(slanted(t, &crooked)).start()
	miner := m.miner(slanted(t, &crooked))
	others := []*member{m.miner(nil), m.miner(nil)}
	secret := question(1)
	secret.Prompt = "Why is xyzzy blue?"
	secret.Privacy = "encrypted"
	if _, err := m.member.client().Run(t.Context(), secret); status(err) != 422 {
		t.Errorf("with no custodians: %v", err)
	}
	custodians := []*member{m.auditor().start(), m.auditor().start()}
	for _, custodian := range custodians {
		custodian.statuses()
	}
	result := m.alone(miner, others, func() { crooked.Store(true) }, secret)
	if result.Verdict != task.Pass || result.Output == "" ||
		!slices.Equal(custodians[0].statuses(), []string{store.AuditVerified, store.AuditSealed}) {
		t.Fatalf("%+v, audited as %v", result, custodians[0].statuses())
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, err := custodians[0].Fetch(ctx, simtest.Must(evidence.ParseCID(result.Miners[0].Evidence))(t)); err == nil {
		t.Error("an auditor read the answer with no dispute")
	}

	// An hour on, no disk holds the text.
	for _, n := range slices.Concat([]*member{m.member, miner}, custodians) {
		n.stop()
		s := simtest.Must(evidence.OpenStore(t.Context(), n.folder().Path(datadir.EvidenceFile), evidence.StoreOptions{}))(t)
		later := time.Now().Add(61 * time.Minute)
		if err := errors.Join(s.Prune(t.Context(), later), s.Close(),
			n.store().Prune(t.Context(), later, evidence.DefaultRetention, 1<<30)); err != nil {
			t.Fatal(err)
		}
		for _, file := range simtest.Must(os.ReadDir(n.config.Dir))(t) {
			// Reading a database's shared memory would drop this process's locks on it.
			if !strings.HasSuffix(file.Name(), "-shm") &&
				strings.Contains(string(simtest.Must(os.ReadFile(n.folder().Path(file.Name())))(t)), "xyzzy") {
				t.Errorf("the prompt is in %s of the %s", file.Name(), n.config.Roles)
			}
		}
		n.start()
	}
	m.client.post("dispute", words{"task": result.TaskID})
	m.run()
	m.client.until("the panel to convict", func(v ledger.View) bool { return v.Disputes[0].Verdict == task.Fail })
	if bond := miner.at(m.member).statement().Account.Bond; bond != 0 {
		t.Errorf("the bond is %s", bond)
	}
}

func TestAuditorProvesALedgerForkAndAnOmission(t *testing.T) {
	t.Parallel()
	c := newDishonestCoordinator(t)
	state := ledger.NewState(c.Self.Network, c.Self.ID())
	sign := func(a ledger.Action) *task.Verified[ledger.Entry] {
		return simtest.Must(task.Sign(c.Self.Key, c.Self.Network, time.Now(),
			ledger.Entry{Seq: state.Seq + 1, Previous: state.Head, Actor: c.Self.ID(), Action: &a}))(t)
	}
	enter := func(a ledger.Action) {
		entry := sign(a)
		simtest.Must(state.Apply(entry))(t)
		c.log = append(c.log, entry.Raw)
	}
	enter(ledger.Action{Params: new(ledger.DefaultParams())})
	record := c.altered(c.run(), func(r *task.Record) { r.Entry = 2 })
	c.serve(record)
	omitting := ledger.CloseOf(simtest.Must(task.Open[task.Record](record, c.Self.Network))(t))
	omitting.Work = nil
	enter(ledger.Action{Close: &omitting})
	shownToOthers := sign(ledger.Action{Tick: &ledger.Tick{State: state.Hash(), At: 1}})
	enter(ledger.Action{Tick: &ledger.Tick{State: state.Hash(), At: 2}})
	c.log = append(c.log, sign(ledger.Action{Tick: &ledger.Tick{State: task.Hash{1}}}).Raw)

	auditor := c.auditor()
	c.finds(auditor, ledger.FaultInvalid, nil)
	for kind, message := range map[task.Fault]func() task.Signed{
		ledger.FaultOmission: nil,
		ledger.FaultFork: func() task.Signed {
			return simtest.Must(protocol.Sign(c.Self, time.Now(), shownToOthers.Body))(t)
		},
	} {
		tree := simtest.Must(auditor.Fetch(t.Context(),
			simtest.Must(evidence.ParseCID(c.finds(auditor, kind, message).Proof))(t)))(t)
		if finding, err := ledger.Check(simtest.Must(verify.LoadProof(tree))(t), nil); err != nil || finding.Fault != kind {
			t.Errorf("%s: %+v, %v", kind, finding, err)
		}
	}

	// Nor does a custodian give a share to someone on no panel.
	_, err := calls.Unlock.Call(t.Context(), c.net, auditor.ID(),
		protocol.Share{Ref: task.Ref{Coordinator: c.Self.ID(), Task: omitting.Task}})
	if err == nil || !strings.Contains(err.Error(), "no dispute") {
		t.Errorf("asking for a share: %v", err)
	}
}

func TestARevokedKeysCoinsCanBeReclaimed(t *testing.T) {
	t.Parallel()
	m := newMarket(t, "2")
	m.client.post("bond", words{"amount": "0.25"})
	key := m.client.statement().Account.Account
	operator := m.at(m.member)
	refusedWith(t, operator.try("reclaim", words{"key": key, "to": m.ID()}), "not a revoked key")
	if err := m.store().RevokeKey(t.Context(), key, time.Now()); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		operator.post("reclaim", words{"key": key, "to": m.ID()})
		same(t, "the balance", operator.statement().Account.Balance, ledger.Coin)
	}
}
