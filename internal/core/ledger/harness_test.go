package ledger

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

const (
	network = "00000000000000000000000000000001"
	model   = "sha256:0000000000000000000000000000000000000000000000000000000000000001"
	alice   = "key-00000000000a"
	bob     = "key-00000000000b"
)

var (
	boss = task.NewKey(task.Sum("boss"))
	keys = map[string]*task.Key{}
	// m are the miners.
	m = func() (ids []string) {
		for i := range 12 {
			key := task.NewKey(task.Sum("miner", i))
			keys[key.ID()], ids = key, append(ids, key.ID())
		}
		return ids
	}()
)

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// book is a coordinator's ledger in memory.
type book struct {
	*State
	t        failer
	log      []*task.Verified[Entry]
	postings []Posting
	// signed makes the coordinator's entries real. Apply does not look at their signatures, which take
	// most of a test's time.
	signed bool
}

func coins(s string) Amount {
	a, err := ParseAmount(s)
	if err != nil {
		panic(err)
	}
	return a
}

// newBook has default parameters but for the changes, which are NAME=VALUE, and gives alice 1000 coins.
func newBook(t failer, changes ...string) *book {
	b, p := &book{State: NewState(network, boss.ID()), t: t}, DefaultParams()
	for _, change := range changes {
		name, value, _ := strings.Cut(change, "=")
		b.must(p.Set(name, value))
	}
	b.must(b.do(boss.ID(), Action{Params: &p}))
	b.fund(alice, "1000")
	return b
}

func (b *book) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatalf("%v", err)
	}
}

func (b *book) refused(err error, words string) {
	b.t.Helper()
	if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), words) {
		b.t.Fatalf("got %v, want a refusal with %q", err, words)
	}
}

func (b *book) enter(e Entry) error {
	e.Seq, e.Previous = b.Seq+1, b.Head
	hash := task.Sum("entry", e)
	entry := &task.Verified[Entry]{Body: e, Network: network, From: boss.ID(), Hash: hash, Raw: hash[:]}
	if b.signed {
		var err error
		if entry, err = task.Sign(boss, network, time.Time{}, e); err != nil {
			return err
		}
	}
	postings, err := b.Apply(entry)
	if err == nil {
		b.log, b.postings = append(b.log, entry), append(b.postings, postings...)
	}
	return err
}

func (b *book) request(key *task.Key, nonce int64, a Action) task.Signed {
	request, err := task.Sign(key, network, time.Time{}, Request{Coordinator: boss.ID(), Nonce: nonce, Action: a})
	b.must(err)
	return request.Raw
}

func (b *book) do(actor string, a Action) error {
	if key := keys[actor]; key != nil {
		return b.enter(Entry{Request: b.request(key, b.peek(actor).Nonce+1, a)})
	}
	return b.enter(Entry{Actor: actor, Action: &a})
}

func (b *book) fund(id, amount string) {
	b.must(b.do(boss.ID(), Action{Grant: &Payment{id, coins(amount)}}))
}

func (b *book) price(amount string) {
	b.must(b.do(boss.ID(), Action{Model: &Listing{Digest: model, Price: coins(amount), Weight: whole}}))
}

func (b *book) postBond(id, amount string) {
	b.fund(id, amount)
	b.must(b.do(id, Action{Bond: new(coins(amount))}))
}

// veteran gives a miner the highest score and a bond, as months of work would.
func (b *book) veteran(id, bond string) {
	b.postBond(id, bond)
	b.account(id).Score = b.Params.threshold(Ranks)
}

func (b *book) ticks(n int64) {
	for range n {
		b.must(b.do(boss.ID(), Action{Tick: &Tick{State: b.Hash()}}))
	}
}

func (b *book) opening(client string, miners ...string) *Open {
	return &Open{
		Assign: Assign{Task: fmt.Sprintf("%032x", b.Number+1), Miners: miners, Deadline: b.Height + 5},
		Number: b.Number + 1, Client: client, Model: model, MaxTokens: 1000, K: len(miners), Tier: task.TierOf(len(miners)),
	}
}

func (b *book) start(client string, miners ...string) string {
	b.t.Helper()
	o := b.opening(client, miners...)
	if len(miners) == 1 {
		o.Tier = task.TierMedium
	}
	b.must(b.do(boss.ID(), Action{Open: o}))
	return o.Task
}

func (b *book) finish(id string, work ...Work) error {
	return b.do(boss.ID(), Action{Close: &Close{Task: id, Record: b.Record + 1, Work: work}})
}

// run opens and closes one of alice's tasks.
func (b *book) run(work ...Work) string { return b.runFor(alice, work...) }

func (b *book) runFor(client string, work ...Work) string {
	b.t.Helper()
	var miners []string
	for _, w := range work {
		miners = append(miners, w.Miner)
	}
	id := b.start(client, miners...)
	b.must(b.finish(id, work...))
	return id
}

func (b *book) settleAll() { b.ticks(b.Params.WindowBlocks + 1) }

func judged(miner string, verdict task.Verdict, reason string, verifiers []string) Work {
	return Work{
		Miner: miner, Conduct: Answered, Verdict: verdict, Reason: reason, Tokens: 100, Replayed: verifiers != nil,
		Verifiers: verifiers,
	}
}

func pass(miner string, verifiers ...string) Work {
	return judged(miner, task.Pass, verify.ReasonReplayed, verifiers)
}

func fail(miner string, verifiers ...string) Work {
	return judged(miner, task.Fail, verify.ReasonWrongModel, verifiers)
}

func absent(miner string, conduct Conduct) Work {
	return Work{Miner: miner, Conduct: conduct, Verdict: task.Inconclusive, Reason: verify.ReasonFailure}
}

// balances checks pairs of an account and what it must have.
func (b *book) balances(pairs ...string) {
	b.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := b.peek(pairs[i]).Balance; got != coins(pairs[i+1]) {
			b.t.Fatalf("account %d, %s, has %s, want %s", i/2+1, pairs[i], got, pairs[i+1])
		}
	}
	b.must(b.Balanced())
}

func equal[T comparable](t failer, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func (b *book) secrets(id string) Secrets {
	return Secrets{Key: boss, Coordinator: boss.ID(), Account: id}
}

// reveal has accounts open what they can.
func (b *book) reveal(ids ...string) {
	b.t.Helper()
	for _, id := range ids {
		for _, action := range b.secrets(id).Reveals(b.Chores(id)) {
			b.must(b.do(id, action))
		}
	}
}

// claim turns a miner's settled work into credits.
func (b *book) claim(id string) {
	b.t.Helper()
	reveal := CreditReveal{Receipts: b.Chores(id).Uncredited, Height: b.Height}
	b.must(b.do(id, Action{CommitCredit: &CreditCommit{reveal.Commitment(id)}}))
	b.ticks(b.Params.RevealDelay)
	b.must(b.do(id, Action{RevealCredit: &reveal}))
}
