package miner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// askedAlternatives is twice what a trace keeps, since some of them will not be whole characters.
const askedAlternatives = 2 * evidence.TraceDepth

// Assignment is a task with its input checked.
type Assignment struct {
	Header *task.Verified[task.Header]
	Input  task.Input
	// Weights is the digest of the local weights to run, if not the one in the header.
	Weights string
	OnText  func(string)
}

// Request spells an assignment out for an engine.
func (a Assignment) Request() inference.Request {
	h := a.Header.Body
	return RequestFor(cmp.Or(a.Weights, h.Model), h.Context, a.Input, h.Sampling, h.Seed, a.OnText)
}

// RequestFor is the one way from a task's parameters to an engine's.
func RequestFor(model string, context int, in task.Input, s task.Sampling, seed int32, onText func(string)) inference.Request {
	return inference.Request{
		Model: model, Context: context, Prompt: in.Prompt, Stop: in.Stop, Schema: in.Schema,
		MaxTokens: s.MaxTokens, Temperature: s.Temperature, TopK: s.TopK, TopP: s.TopP, MinP: s.MinP,
		Seed: seed, Alternatives: askedAlternatives, OnText: onText,
	}
}

// Answer is everything that a miner will send about a task, made at once.
type Answer struct {
	Commit  task.Signed
	Receipt []byte
	Tree    *evidence.Tree
}

// Worker is the part of a miner that computes and signs. It knows nothing of the network.
type Worker interface {
	Answer(ctx context.Context, a Assignment) (*Answer, error)
	// Replay runs the local weights with this digest or, if that is empty, those that the request names.
	Replay(ctx context.Context, coordinator, weights string, r task.ReplayRequest) (task.Signed, error)
}

// Honest is the Worker that does what it is asked.
type Honest struct {
	Self   protocol.Self
	Engine inference.Engine
	GPU    *gpu.Monitor // may be nil
	// Now is the clock for the evidence. Nil is the system's.
	Now func() time.Time
	// Prove, unless nil, adds a zero-knowledge proof to each success receipt, as zk.Prover.Prove does.
	Prove func(*attest.Receipt, time.Time) (*attest.Receipt, error)
}

// Replay implements Worker.
func (w Honest) Replay(ctx context.Context, coordinator, weights string, r task.ReplayRequest) (task.Signed, error) {
	return replay.Answer(ctx, equivalent.Engine(w.Engine, r.Model, weights), w.Self, coordinator, r)
}

// Answer implements Worker.
func (w Honest) Answer(ctx context.Context, a Assignment) (*Answer, error) {
	stop := func() gpu.Usage { return gpu.Usage{} }
	if w.GPU != nil {
		stop = w.GPU.Record().Stop
	}
	now := w.Now
	if now == nil {
		now = time.Now
	}
	started := now()
	result, err := w.Engine.Generate(ctx, a.Request())
	took := now().Sub(started)
	usage := stop()
	if err != nil {
		return nil, err
	}
	h := a.Header.Body
	bundle, err := evidence.NewBundle(evidence.Run{
		Network: w.Self.Network, Ref: task.Ref{Coordinator: a.Header.From, Task: h.Task}, Miner: w.Self.ID(),
		Input: h.Input, Model: h.Model, Context: h.Context, Sampling: h.Sampling, Seed: h.Seed,
		StartedAt: started.UnixMilli(), DurationMS: took.Milliseconds(), GPU: usage.Samples,
		Salt: w.Self.Derive("evidence salt", a.Header.From, h.Task),
	}, result)
	if err != nil {
		return nil, err
	}
	var summary *attest.GPUUsage
	if len(usage.Samples) > 0 {
		summary = new(attest.GPUUsage(usage.Summary))
	}
	return w.sign(a, bundle, summary)
}

// Sign makes the evidence, commitment and receipt for a bundle.
func Sign(self protocol.Self, a Assignment, bundle *evidence.Bundle, usage *attest.GPUUsage) (*Answer, error) {
	return Honest{Self: self}.sign(a, bundle, usage)
}

func (w Honest) sign(a Assignment, bundle *evidence.Bundle, usage *attest.GPUUsage) (*Answer, error) {
	tree, err := bundle.Encode()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", inference.ErrUnusable, err)
	}
	commit, err := protocol.Sign(w.Self, time.Now(), task.Commit{
		Ref: bundle.Ref, Commitment: task.Commitment(bundle.Task, bundle.Miner, tree.Root().String(), bundle.Salt),
	})
	if err != nil {
		return nil, err
	}
	receipt, err := verify.SuccessReceipt(a.Header, a.Input.Salt, bundle, tree, usage)
	if err != nil {
		return nil, err
	}
	encoded, err := w.proveAndSign(receipt)
	return &Answer{Commit: commit, Receipt: encoded, Tree: tree}, err
}

// proveAndSign leaves out a proof that would make the receipt too long, since that receipt could never be revealed.
func (w Honest) proveAndSign(receipt *attest.Receipt) ([]byte, error) {
	if w.Prove != nil {
		proved, err := w.Prove(receipt, time.Now())
		if err != nil {
			return nil, fmt.Errorf("proving the receipt: %w", err)
		}
		if encoded, err := signReceipt(w.Self, proved); err != nil || len(encoded) <= limits.MinerReceiptBytes {
			return encoded, err
		}
	}
	return signReceipt(w.Self, receipt)
}

func signReceipt(self protocol.Self, receipt *attest.Receipt) ([]byte, error) {
	signed, err := receipt.Sign(attest.ProfileSpec, verify.Signer(self.Key, attest.RoleMiner), time.Now())
	if err != nil {
		return nil, err
	}
	return signed.MarshalJSON()
}

// Admit signs a failure receipt. The cause stays out of it, since an engine's message may quote the prompt.
func Admit(self protocol.Self, header *task.Verified[task.Header], started time.Time, cause error) ([]byte, error) {
	receipt, err := verify.FailureReceipt(header, self.ID(), started, time.Since(started), attest.Failure{Type: failureOf(cause)})
	if err != nil {
		return nil, err
	}
	return signReceipt(self, receipt)
}

func failureOf(err error) attest.FailureType {
	switch {
	case errors.Is(err, inference.ErrInput):
		return attest.FailureInputInvalid
	case errors.Is(err, inference.ErrResources), errors.Is(err, context.DeadlineExceeded), errors.Is(err, errStorage):
		return attest.FailureResourceExceeded
	case errors.Is(err, inference.ErrNoModel), errors.Is(err, inference.ErrUnusable):
		return attest.FailureHonestInability
	case errors.Is(err, errNoInput):
		return attest.FailureNetwork
	}
	return attest.FailureServiceCrash
}

// CrossCheck measures a miner's own answer against the others'. A failed embedding leaves the cosine out.
func CrossCheck(ctx context.Context, embedder inference.Embedder, own *evidence.Bundle, others []*evidence.Bundle) task.Check {
	check := task.Check{Ref: own.Ref, Embedder: embedder.Name()}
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
		c := verify.Compare(own, other)
		if own.Output == other.Output && own.Output != "" {
			c.Cosine = new(1.0)
		} else if cosine, err := inference.Cosine(embed(own.Output), embed(other.Output)); err == nil {
			c.Cosine = new(float64(int(cosine*1e4)) / 1e4)
		}
		check.Comparisons = append(check.Comparisons, c)
	}
	return check
}
