package bench

import (
	"context"
	"crypto/ed25519"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
)

// latency runs one task at a time on the engine that only waits, in turn with a direct call of it.
func (r *runner) latency(ctx context.Context) error {
	n, err := r.newNetwork(ctx, 3)
	if err == nil {
		_, err = n.load(ctx, r.sized(100, 3))
	}
	var first, whole, directFirst, direct []time.Duration
	for i := 0; i < r.sized(15, 1) && err == nil; i++ {
		began := time.Now()
		_, err = engine{}.Generate(ctx, inference.Request{Model: waitingDigest, Prompt: prompt(), MaxTokens: answerTokens, Alternatives: 1, OnText: func(string) {
			if len(directFirst) == i {
				directFirst = append(directFirst, time.Since(began))
			}
		}})
		direct = append(direct, time.Since(began))
		if err == nil {
			first = append(first, 0)
			whole = append(whole, 0)
			first[i], whole[i], err = n.complete(ctx, waiting, prompt(), answerTokens, true)
		}
	}
	if err != nil {
		return err
	}
	r.ratio("latency_ratio", 1.05, reading(ms(median(whole)), "ms to the verdict, the median of %d", len(whole)), reading(ms(median(direct)), "ms from the engine"))
	measured := reading(ms(median(first)), "ms to the first token")
	baseline := reading(ms(median(directFirst)), "ms from the engine")
	r.add(Figure{Name: "first_token_added_ms", Value: measured.Value - baseline.Value, AtMost: 15, Measured: measured, Baseline: baseline})
	return nil
}

// A task at k=3 needs this many signatures: the header, the seal, the record and two ledger entries; and for
// each miner a commitment, a receipt, its acknowledgement, its co-signature and a cross-check.
// Each miner verifies the header, the seal and the record, and the coordinator each miner's three.
const signatures, verifications = 5 + 3*5, 3*3 + 3*3

// crypto returns the least time that those take here.
func crypto() time.Duration {
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	message := make([]byte, 512)
	least := time.Hour
	for range 100 {
		var signature []byte
		began := time.Now()
		for range signatures {
			signature = ed25519.Sign(key, message)
		}
		for range verifications {
			ed25519.Verify(ed25519.PublicKey(key[ed25519.SeedSize:]), message, signature)
		}
		least = min(least, time.Since(began))
	}
	return least
}

// syncs returns how many small writes a second reach the disk, one after the other.
func syncs(dir string) (float64, error) {
	f, err := os.Create(filepath.Join(dir, "syncs"))
	if err != nil {
		return 0, err
	}
	defer f.Close()
	const count = 200
	began := time.Now()
	for i := 0; i < count && err == nil; i++ {
		if _, err = f.Write(make([]byte, 4096)); err == nil {
			err = f.Sync()
		}
	}
	return count / time.Since(began).Seconds(), err
}

// throughput keeps three miners busy, beside a fourth that serves another model.
func (r *runner) throughput(ctx context.Context) error {
	n, err := r.newNetwork(ctx, 3)
	if err != nil {
		return err
	}
	bystander, err := n.join(ctx, "bystander", 1, unused)
	if err != nil {
		return err
	}
	disk, err := syncs(n.coordinator.dir)
	if err != nil {
		return err
	}
	if _, err := n.load(ctx, r.sized(300, 3)); err != nil {
		return err
	}
	tasks, cpu, others := r.sized(3000, 10), n.cpu(), bystander.cpu()
	took, err := n.load(ctx, tasks)
	if err != nil {
		return err
	}
	cpu, others = n.cpu()-cpu, bystander.cpu()-others
	rate := reading(float64(tasks)/took.Seconds(), "tasks a second, over %d", tasks)
	r.add(Figure{Name: "tasks_per_s", Value: rate.Value, AtLeast: 150, Measured: rate, Baseline: reading(disk, "syncs a second of this disk")})
	r.ratio("cpu_over_crypto", 5, reading(ms(cpu)/float64(tasks), "ms of CPU for a task, on all four nodes"),
		reading(ms(crypto()), "ms for %d signatures and %d verifications", signatures, verifications))

	idle := bystander.cpu()
	routine.Sleep(ctx, took)
	measured := reading(ms(others)/took.Seconds(), "ms of CPU a second for a miner of another model")
	baseline := reading(ms(bystander.cpu()-idle)/took.Seconds(), "without the traffic")
	r.add(Figure{Name: "bystander_added_cpu", Value: measured.Value - baseline.Value, AtMost: 1, Measured: measured, Baseline: baseline})
	return ctx.Err()
}

// idle runs a miner as an operator would.
func (r *runner) idle(ctx context.Context) error {
	n, err := r.newNetwork(ctx, 0)
	if err != nil {
		return err
	}
	args := []string{"run", "--join", n.invite, "--engine", "builtin", "--set", "log.level=error"}
	for _, s := range settings {
		args = append(args, "--set", s)
	}
	miner, _, _, err := n.spawn(ctx, args...)
	if err != nil {
		return err
	}
	wait := time.Duration(r.sized(20, 2)) * time.Second
	routine.Sleep(ctx, wait)
	status, err := miner.NewStatus()
	if err != nil || status.VmRSS == 0 {
		return errors.Join(errors.New("the miner has stopped"), err)
	}
	resident := reading(float64(status.VmRSS)/1e6, "MB resident after %v", wait)
	r.add(Figure{Name: "idle_miner_mb", Value: resident.Value, AtMost: 80, Measured: resident, Baseline: reading(float64(status.RssFile)/1e6, "MB of that are mapped from files")})
	return ctx.Err()
}
