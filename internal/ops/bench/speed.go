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

// latency runs one task at a time on the model that only waits. Before each task it calls that engine directly,
// for the baseline.
func (r *runner) latency(ctx context.Context) error {
	n, err := r.newNetwork(ctx, 3)
	if err != nil {
		return err
	}
	if _, err := n.load(ctx, r.sized(100, 3)); err != nil { // to warm up
		return err
	}

	rounds := r.sized(15, 1)
	first := make([]time.Duration, rounds)
	whole := make([]time.Duration, rounds)
	directFirst := make([]time.Duration, rounds)
	directWhole := make([]time.Duration, rounds)
	for i := range rounds {
		directFirst[i], directWhole[i], err = callEngine(ctx)
		if err != nil {
			return err
		}
		first[i], whole[i], err = n.complete(ctx, waiting, prompt(), answerTokens, true)
		if err != nil {
			return err
		}
	}

	r.ratio("latency_ratio", 1.05,
		reading(ms(median(whole)), "ms to the verdict, the median of %d", len(whole)),
		reading(ms(median(directWhole)), "ms from the engine"))
	r.difference("first_token_added_ms", 15,
		reading(ms(median(first)), "ms to the first token"),
		reading(ms(median(directFirst)), "ms from the engine"))
	return nil
}

// callEngine calls the waiting model directly, and returns the times until the first text and until the whole answer.
func callEngine(ctx context.Context) (first, whole time.Duration, err error) {
	began := time.Now()
	request := inference.Request{Model: waitingDigest, Prompt: prompt(), MaxTokens: answerTokens, Alternatives: 1}
	request.OnText = func(string) {
		if first == 0 {
			first = time.Since(began)
		}
	}

	_, err = engine{}.Generate(ctx, request)
	return first, time.Since(began), err
}

// A task at k=3 needs this much cryptography.
const (
	// signatures counts the header, the seal, the record and two ledger entries. For each miner it adds a commitment,
	// a receipt, the receipt's acknowledgement and co-signature, and a cross-check.
	signatures = 5 + 3*5
	// verifications counts the header, the seal and the record at each miner,
	// and each miner's three messages at the coordinator.
	verifications = 3*3 + 3*3
)

// crypto returns the least time that one task's signatures and verifications take on this machine.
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
	for range count {
		if _, err := f.Write(make([]byte, 4096)); err != nil {
			return 0, err
		}
		if err := f.Sync(); err != nil {
			return 0, err
		}
	}
	return count / time.Since(began).Seconds(), nil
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

	tasks := r.sized(3000, 10)
	workersBefore := n.cpu()
	bystanderBefore := bystander.cpu()
	took, err := n.load(ctx, tasks)
	if err != nil {
		return err
	}
	workersCPU := n.cpu() - workersBefore
	bystanderCPU := bystander.cpu() - bystanderBefore

	rate := reading(float64(tasks)/took.Seconds(), "tasks a second, over %d", tasks)
	diskRate := reading(disk, "syncs a second of this disk")
	r.add(Figure{Name: "tasks_per_s", Value: rate.Value, AtLeast: 150, Measured: rate, Baseline: diskRate})
	r.ratio("cpu_over_crypto", 5,
		reading(ms(workersCPU)/float64(tasks), "ms of CPU for a task, on all four nodes"),
		reading(ms(crypto()), "ms for %d signatures and %d verifications", signatures, verifications))

	// The bystander's baseline is the same length of time without any task.
	bystanderBefore = bystander.cpu()
	routine.Sleep(ctx, took)
	quietCPU := bystander.cpu() - bystanderBefore
	r.difference("bystander_added_cpu", 1,
		reading(ms(bystanderCPU)/took.Seconds(), "ms of CPU a second for a miner of another model"),
		reading(ms(quietCPU)/took.Seconds(), "without the traffic"))
	return ctx.Err()
}

// idle measures the memory of a miner without tasks, which is started as an operator would start it.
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
	mapped := reading(float64(status.RssFile)/1e6, "MB of that are mapped from files")
	r.add(Figure{Name: "idle_miner_mb", Value: resident.Value, AtMost: 80, Measured: resident, Baseline: mapped})
	return ctx.Err()
}
