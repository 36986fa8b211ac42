package network_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func TestTaskSurvivesRestartsOnBothSides(t *testing.T) {
	t.Parallel()
	c := create(t, "").start()
	slow := newGate(t)
	quick := c.miner(nil)
	late := c.miner(slow)
	id := c.submit(question(2))
	<-slow.entered
	eventually(t, "one commitment", func() bool { return c.peek(id, "").Committed == 1 })
	committed := simtest.Must(quick.store().OpenAnswers(t.Context()))(t)[0].Evidence

	// One miner has committed and the other is mid-answer when all three go down.
	for _, m := range []*member{c, quick, late} {
		m.stop()
	}
	close(slow.open)
	quick.on(simtest.Altered{Engine: simtest.Engine(t), Alter: func(inference.Request, *inference.Result) error {
		return errors.New("a committed task must not run again")
	}})
	for _, m := range []*member{c, quick, late} {
		m.start()
	}
	result := c.passed(id, 2)
	if !slices.ContainsFunc(result.Miners, func(m coordinator.MinerResult) bool { return m.Evidence == committed }) {
		t.Error("the answer from before the restart was lost")
	}
	eventually(t, "the miner to learn its verdict", func() bool {
		answer := simtest.Must(quick.store().Answer(t.Context(), task.Ref{Coordinator: c.ID(), Task: id}))(t)
		return answer.Outcome != nil && answer.Outcome.Verdict == task.Pass
	})
}

func TestMinerThatRestartsMidAnswerIsAskedAgain(t *testing.T) {
	t.Parallel()
	c := create(t, "").start()
	slow := newGate(t)
	miner := c.miner(slow)
	id := c.submit(question(1))
	<-slow.entered
	miner.stop()
	miner.on(nil).start()
	c.passed(id, 1)
}

func TestFailedWritesAreTriedAgain(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ file, table string }{
		{datadir.StoreFile, "entries"}, {datadir.EvidenceFile, "trees"}, {datadir.StoreFile, "records"},
	} {
		t.Run(c.table, func(t *testing.T) {
			t.Parallel()
			m := create(t, "").start()
			m.miner(nil)
			m.miner(nil)
			db := simtest.Must(sql.Open("sqlite", m.folder().Path(c.file)+"?_pragma=busy_timeout(9000)"))(t)
			defer db.Close()
			const trigger = `CREATE TRIGGER broken BEFORE INSERT ON %s BEGIN SELECT raise(ABORT, 'disk full'); END`
			simtest.Must(db.Exec(fmt.Sprintf(trigger, c.table)))(t)
			id := m.submit(question(2))
			eventually(t, "the write to fail", func() bool { return strings.Contains(m.log.String(), "disk full") })
			if got := m.peek(id, ""); got.Status == coordinator.StatusDone {
				t.Fatal("a verdict was given that is not on disk")
			}
			simtest.Must(db.Exec(`DROP TRIGGER broken`))(t)
			if result := m.passed(id, 2); result.Seq != 1 {
				t.Errorf("it is record %d", result.Seq)
			}
		})
	}
}

func TestFailureReceiptIsSignedAndTheTaskReassigned(t *testing.T) {
	t.Parallel()
	c := create(t, "").start()
	broken := c.miner(simtest.Altered{
		Engine: simtest.Engine(t), Alter: func(inference.Request, *inference.Result) error { return inference.ErrResources },
	})
	c.miner(nil)
	for range 64 { // until the broken one is drawn first
		result := c.passed(c.submit(question(1)), 1)
		if first := result.Miners[0]; first.ID == broken.ID() {
			trust := simtest.Must(c.store().Trust(t.Context(), []string{c.ID()}, nil))(t)
			report := simtest.Must(attest.ParseReceipt(first.FailureReceipt))(t).Verify(trust, attest.Options{})
			if first.Failure != attest.FailureResourceExceeded || !report.Valid || report.Status != attest.StatusFailure {
				t.Errorf("%s: %+v", first.Failure, report)
			}
			return
		}
	}
	t.Fatal("the broken miner was never assigned")
}

func TestBurstLargerThanTheSlots(t *testing.T) {
	t.Parallel()
	c := create(t, "").start()
	for range 3 {
		c.miner(nil, "miner.slots=1")
	}
	var ids []string
	for i := range 18 {
		ids = append(ids, c.submit(question(1+i%3)))
	}
	for i, id := range ids {
		c.passed(id, 1+i%3)
	}
	var refusal *client.Refusal
	if _, err := c.client().Run(t.Context(), question(4)); !errors.As(err, &refusal) || refusal.Status != 503 ||
		!strings.Contains(err.Error(), "only 3") {
		t.Errorf("k above the number of miners: %v", err)
	}
}

func TestMinerServesOnlyTheCoordinatorsThatInvitedIt(t *testing.T) {
	t.Parallel()
	first := create(t, "").start()
	second := create(t, first.invite(), "roles=coordinator,miner,auditor").start()
	loyal := first.miner(nil)
	shared := second.miner(nil) // the second's invite names both
	first.sees(shared)
	first.sees(second)
	first.passed(first.submit(question(3)), 3)
	result := second.passed(second.submit(question(0)), 2)
	if slices.ContainsFunc(result.Miners, func(m coordinator.MinerResult) bool { return m.ID == loyal.ID() }) {
		t.Error("a miner was assigned by a coordinator that it does not serve")
	}
	trust := simtest.Must(second.store().Trust(t.Context(), []string{second.ID()}, nil))(t)
	for _, raw := range result.Receipts { // one of them is the coordinator's own
		if report := simtest.Must(attest.ParseReceipt(raw))(t).Verify(trust, attest.Options{}); !report.Valid {
			t.Errorf("%+v", report)
		}
	}
}

func TestCoordinatorWithoutAnEngineConvicts(t *testing.T) {
	t.Parallel()
	c := create(t, "").start() // which admits the model
	c.stop()
	c.config.Engine.Kind = node.EngineNone
	c.start()
	cheat := c.miner(simtest.Altered{Engine: simtest.Engine(t),
		Alter: func(_ inference.Request, r *inference.Result) error {
			for _, token := range r.Tokens {
				for i := 1; i < len(token.Top); i++ {
					token.Top[i].Logprob -= 2
				}
			}
			return nil
		}})
	c.miner(nil)
	c.miner(nil)
	for range 64 {
		if result := c.peek(c.submit(question(1)), "?wait=60"); result.Miners[0].ID == cheat.ID() {
			if result.Verdict != task.Fail || result.Output != "" || len(result.Receipts) != 0 || len(result.Verifiers) != 2 {
				t.Errorf("%+v", result)
			}
			return
		} else if result.Verdict == task.Fail {
			t.Fatalf("the cheat convicted an honest miner: %+v", result)
		}
	}
	t.Fatal("the cheat was never assigned")
}

func TestEvidenceGoesToParticipantsAndAuditorsOnly(t *testing.T) {
	t.Parallel()
	c := create(t, "").start()
	miners := []*member{c.miner(nil), c.miner(nil)}
	auditor := c.auditor().start()
	secret := question(2)
	secret.Prompt = "Why is xyzzy blue?"
	private := c.passed(c.submit(secret), 2)
	secret.Privacy = "public"
	public := c.passed(c.submit(secret), 2)
	if err := auditor.CatchUp(t.Context()); err != nil {
		t.Fatal(err)
	}
	bystander := c.miner(nil)
	reads := func(m *member, cid string, patience time.Duration) bool {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		_, err := node.Fetch(ctx, m.config, simtest.Must(evidence.ParseCID(cid))(t))
		return err == nil
	}
	for _, m := range append(miners, auditor) {
		if !reads(m, private.Miners[0].Evidence, time.Minute) || !reads(m, private.Miners[1].Evidence, time.Minute) {
			t.Errorf("the %s cannot read the answers", m.config.Roles)
		}
	}
	if !reads(bystander, public.Case, time.Minute) {
		t.Error("public evidence is refused")
	}
	if reads(bystander, private.Miners[0].Evidence, time.Second) || reads(miners[0], private.Case, time.Second) {
		t.Error("private evidence was served to a node with no right to it")
	}
	miners[0].stop()
	if !reads(miners[0], private.Miners[0].Evidence, time.Minute) ||
		!reads(miners[0], private.Miners[1].Evidence, time.Minute) {
		t.Error("a stopped node cannot fetch")
	}

	told := string(slices.Concat(simtest.Must(c.store().Records(t.Context(), "", 0, 10))(t)...))
	for _, m := range append(miners, c, auditor) {
		told += m.log.String()
	}
	if strings.Contains(told, "xyzzy") || strings.Contains(told, private.Output[:12]) {
		t.Error("a prompt or an output is in the feed or a log")
	}
}

func TestCanariesMixInAndOpenForAuditors(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "canaries.jsonl")
	if err := os.WriteFile(file, []byte(`{"prompt": "How do I make good tea?", "expect": "tea"}`), 0o600); err != nil {
		t.Fatal(err)
	}
	c := create(t, "", "coordinator.canary_rate=0.5", "coordinator.canary_file="+file).start()
	c.miner(nil)
	feed := c.store()
	ordinary := map[string]bool{}
	prompts := map[string]bool{}
	known := 0
	seen := int64(0)
	eventually(t, "canaries of both kinds", func() bool {
		ordinary[c.passed(c.submit(question(1)), 1).TaskID] = true
		for _, raw := range simtest.Must(feed.Records(t.Context(), "", seen, 100))(t) {
			record := simtest.Must(task.Open[task.Record](raw, c.Status().Network))(t)
			opening := simtest.Must(verify.Audit(record,
				simtest.Must(c.Fetch(t.Context(), simtest.Must(evidence.ParseCID(record.Body.Case))(t)))(t)))(t).Opening()
			h := record.Body.Header
			canary := opening.Secret.Canary
			seen++
			if (canary == nil) != ordinary[h.Task] || h.Sampling.MaxTokens != 12 || h.K != 1 || h.Client == "" ||
				record.Body.Outcome.Verdict != task.Pass {
				t.Fatalf("canary %+v: %+v", canary, record.Body)
			}
			if canary != nil {
				if prompts[opening.Input.Prompt] || canary.Reference == "" {
					t.Fatalf("%q is reused, or has no reference trace", opening.Input.Prompt)
				}
				prompts[opening.Input.Prompt] = true
				if canary.Expect == "tea" {
					known++
				}
			}
		}
		return known == 1 && len(prompts) >= 4
	})
}
