package miner

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// checkTime bounds a cross-check, so that a slow peer or embedder cannot make it miss the verdict.
const checkTime = 8 * time.Second

// crossCheck compares the miner's answer with its peers', submits the comparison, and returns the task's progress.
func (d *delivery) crossCheck(ctx context.Context, peers []protocol.Peer) (protocol.Progress, error) {
	if d.tree == nil || len(peers) == 0 {
		return protocol.Progress{}, errors.New("nothing to compare")
	}
	own, err := d.tree.Bundle()
	if err != nil {
		return protocol.Progress{}, err
	}

	limited, cancel := context.WithTimeout(ctx, checkTime)
	defer cancel()
	others := make([]*evidence.Bundle, len(peers))
	var wg sync.WaitGroup
	for i, peer := range peers {
		wg.Go(func() { others[i] = d.fetchAnswer(limited, peer) })
	}
	wg.Wait()
	others = slices.DeleteFunc(others, func(b *evidence.Bundle) bool { return b == nil })

	check, err := protocol.Sign(d.Self, time.Now(), CrossCheck(limited, d.Embedder(), own, others))
	if err != nil {
		return protocol.Progress{}, err
	}
	return d.submit(ctx, protocol.Checking, protocol.Submission{Message: check})
}

// fetchAnswer returns another replica's answer, or nil if that cannot be had. It also returns nil for an answer
// that names another miner, since the comparison would be signed under the wrong name.
func (d *delivery) fetchAnswer(ctx context.Context, peer protocol.Peer) *evidence.Bundle {
	root, err := evidence.ParseCID(peer.Evidence)
	if err != nil {
		return nil
	}

	// The coordinator sends the blocks along, unless they are too large.
	tree, err := protocol.Submission{Evidence: peer.Blocks}.Tree()
	if tree == nil || tree.Root() != root {
		tree, err = d.Exchange.Fetch(ctx, root)
	}
	if err != nil {
		d.Log.Debug("cannot fetch a replica's evidence", "task", d.answer.Task, "error", err)
		return nil
	}

	bundle, err := tree.Bundle()
	if err != nil || bundle.Miner != peer.Miner {
		return nil
	}
	return bundle
}

// CrossCheck measures a miner's own answer against the others'. A failed embedding leaves the cosine out.
func CrossCheck(
	ctx context.Context, embedder inference.Embedder, own *evidence.Bundle, others []*evidence.Bundle,
) task.Check {
	check := task.Check{Ref: own.Ref, Embedder: embedder.Name()}

	// Each text is embedded once. A failure is remembered as nil.
	vectors := map[string][]float32{}
	embed := func(text string) []float32 {
		if _, done := vectors[text]; !done {
			vectors[text] = nil
			if v, err := embedder.Embed(ctx, []string{text}); err == nil && len(v) == 1 {
				vectors[text] = v[0]
			}
		}
		return vectors[text]
	}

	for _, other := range others {
		comparison := verify.Compare(own, other)
		if own.Output == other.Output && own.Output != "" {
			comparison.Cosine = new(1.0)
		} else if cosine, err := inference.Cosine(embed(own.Output), embed(other.Output)); err == nil {
			fourDecimals := float64(int(cosine*1e4)) / 1e4
			comparison.Cosine = &fourDecimals
		}
		check.Comparisons = append(check.Comparisons, comparison)
	}
	return check
}
