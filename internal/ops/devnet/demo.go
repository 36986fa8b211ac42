package devnet

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
)

var prompts = []string{
	"Why is the sky blue?", "How do I make good tea?", "Tell me a story about a fox.",
	"What does a miner do?", "How do plants grow?",
}

// Demo is a devnet for one run, in a temporary folder, on the built-in engine.
type Demo struct {
	*Devnet
	// Cheat is played by the last of the miners. It is the zero value if all are honest.
	Cheat sim.Cheat
	Tasks int
	k     int
	trust *attest.Trust
}

// StartDemo starts a demo. If miners or tasks is 0, the demo uses the number that shows the cheat best.
func StartDemo(ctx context.Context, miners, tasks int, cheat sim.Cheat) (*Demo, error) {
	d := &Demo{Cheat: cheat, Tasks: tasks}
	o, err := d.plan(miners)
	if err != nil {
		return nil, err
	}

	if o.Dir, err = os.MkdirTemp("", "minerd-demo-"); err != nil {
		return nil, err
	}
	if d.Devnet, err = Start(ctx, o); err != nil {
		return nil, errors.Join(err, os.RemoveAll(o.Dir))
	}
	if err := d.prepare(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// plan returns the options of a devnet that shows the demo's cheat. It also sets the demo's k and number of tasks.
func (d *Demo) plan(miners int) (Options, error) {
	cheat := d.Cheat
	// Canaries are off, so that the demo's own tasks are the only ones.
	o := Options{API: "127.0.0.1:0", Miners: miners, Overrides: []string{"coordinator.canary_rate=0"}}

	usualMiners := 3
	usualTasks := 3
	switch cheat.Kind {
	case "withhold":
		o.Overrides = append(o.Overrides, "coordinator.reveal_time=1500ms")
	case "lazy-verifier":
		// Miners verify when the coordinator has no engine, and a newcomer's lone answer is always replayed.
		o.NoReference = true
		d.k = 1
		usualMiners = 4
		usualTasks = 16
	}

	if miners == 0 {
		o.Miners = usualMiners
	}
	if d.Tasks == 0 {
		d.Tasks = usualTasks
	}
	if cheat.Kind == "" {
		return o, nil
	}

	if d.k == 0 {
		d.k = min(o.Miners, limits.Replicas) // so that the cheat is on every task
	}
	kit, err := sim.NewKit(builtin.ModelFile())
	if err != nil {
		return Options{}, err
	}
	firstCheat := o.Miners - cheat.Miners
	o.Conduct = func(i int) sim.Conduct {
		if i >= firstCheat {
			return cheat.Conduct(kit)
		}
		return kit.Leak.Tap
	}
	return o, nil
}

// prepare loads the running devnet's trust file, and relaxes its ledger's rules.
func (d *Demo) prepare(ctx context.Context) error {
	data, err := os.ReadFile(d.TrustFile)
	if err != nil {
		return err
	}
	d.trust, err = attest.ParseTrust(data)
	if err != nil {
		return err
	}

	// A real network would soon suspend the cheat, and leave nothing to show.
	params := map[string]string{"suspend_bp": "10000", "missed_limit": "100000"}
	_, err = d.Client().Do(ctx, http.MethodPost, "/v1/ledger/params", params)
	return err
}

// Close stops the network and removes its folder.
func (d *Demo) Close() error { return errors.Join(d.Devnet.Close(), os.RemoveAll(d.options.Dir)) }

// Trust returns the keys that the demo's receipts verify against.
func (d *Demo) Trust() *attest.Trust { return d.trust }

// Cheats returns the IDs of the miners that cheat.
func (d *Demo) Cheats() []string {
	ids := []string{}
	for _, m := range d.Miners[max(0, len(d.Miners)-d.Cheat.Miners):] {
		ids = append(ids, m.ID)
	}
	return ids
}

// Ask runs the i-th task through the HTTP interface, and verifies its receipts offline.
func (d *Demo) Ask(ctx context.Context, i int) (prompt string, result *client.Result, err error) {
	prompt = prompts[i%len(prompts)]
	if result, err = d.Client().Run(ctx, client.TaskRequest{Prompt: prompt, K: d.k, MaxTokens: 160}); err != nil {
		return prompt, nil, err
	}

	for _, raw := range result.Receipts {
		receipt, err := attest.ParseReceipt(raw)
		if err != nil {
			return prompt, nil, err
		}
		if report := receipt.Verify(d.trust, attest.Options{}); !report.Valid {
			return prompt, nil, fmt.Errorf("a receipt does not verify: %s", report.Problems[0].Message)
		}
	}
	return prompt, result, nil
}

// Audited waits for the auditor, and returns how many records it has recomputed without finding fault.
func (d *Demo) Audited(ctx context.Context) (verified int, err error) {
	if err := d.Auditor.CatchUp(ctx); err != nil {
		return 0, err
	}

	f, err := datadir.Open(d.AuditorDir)
	if err != nil {
		return 0, err
	}
	s, err := f.Store(ctx)
	if err != nil {
		return 0, err
	}
	defer s.Close()

	audits, err := s.Audits(ctx, 0, d.Tasks)
	for _, audit := range audits {
		if audit.Status == store.AuditVerified {
			verified++
		}
	}
	return verified, err
}
