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

// askedAlternatives is how many of the likeliest tokens the engine must report. Some will not be whole characters,
// so it is twice what a trace keeps.
const askedAlternatives = 2 * evidence.TraceDepth

// Assignment is a task with its input checked.
type Assignment struct {
	Header *task.Verified[task.Header]
	Input  task.Input
	// Weights is the digest of the local weights to run, if not the one in the header.
	Weights string
	OnText  func(string)
}

// Request turns an assignment into a request for an engine.
func (a Assignment) Request() inference.Request {
	h := a.Header.Body
	return RequestFor(cmp.Or(a.Weights, h.Model), h.Context, a.Input, h.Sampling, h.Seed, a.OnText)
}

// RequestFor turns a task's parameters into an engine's. Every caller goes through it, so that all ask alike.
func RequestFor(
	model string, context int, in task.Input, s task.Sampling, seed int32, onText func(string),
) inference.Request {
	return inference.Request{
		Model:        model,
		Context:      context,
		Prompt:       in.Prompt,
		Stop:         in.Stop,
		Schema:       in.Schema,
		MaxTokens:    s.MaxTokens,
		Temperature:  s.Temperature,
		TopK:         s.TopK,
		TopP:         s.TopP,
		MinP:         s.MinP,
		Seed:         seed,
		Alternatives: askedAlternatives,
		OnText:       onText,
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
	Replay(ctx context.Context, coordinator string, r task.ReplayRequest) (task.Signed, error)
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
	// Weights, unless nil, finds the local weights that serve one of a coordinator's models, as Miner.Weights does.
	Weights func(coordinator, digest string) (local string, ok bool)
}

// Replay implements Worker.
func (w Honest) Replay(ctx context.Context, coordinator string, r task.ReplayRequest) (task.Signed, error) {
	weights := r.Model
	if w.Weights != nil {
		local, held := w.Weights(coordinator, r.Model)
		if !held {
			return nil, inference.ErrNoModel
		}
		weights = local
	}
	return replay.Answer(ctx, equivalent.Engine(w.Engine, r.Model, weights), w.Self, coordinator, r)
}

// Answer implements Worker.
func (w Honest) Answer(ctx context.Context, a Assignment) (*Answer, error) {
	stopRecording := func() gpu.Usage { return gpu.Usage{} }
	if w.GPU != nil {
		stopRecording = w.GPU.Record().Stop
	}
	now := w.Now
	if now == nil {
		now = time.Now
	}

	started := now()
	result, err := w.Engine.Generate(ctx, a.Request())
	took := now().Sub(started)
	usage := stopRecording()
	if err != nil {
		return nil, err
	}

	h := a.Header.Body
	bundle, err := evidence.NewBundle(evidence.Run{
		Network:    w.Self.Network,
		Ref:        task.Ref{Coordinator: a.Header.From, Task: h.Task},
		Miner:      w.Self.ID(),
		Input:      h.Input,
		Model:      h.Model,
		Context:    h.Context,
		Sampling:   h.Sampling,
		Seed:       h.Seed,
		StartedAt:  started.UnixMilli(),
		DurationMS: took.Milliseconds(),
		GPU:        usage.Samples,
		Salt:       w.Self.Derive("evidence salt", a.Header.From, h.Task),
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

	commitment := task.Commitment(bundle.Task, bundle.Miner, tree.Root().String(), bundle.Salt)
	commit, err := protocol.Sign(w.Self, time.Now(), task.Commit{Ref: bundle.Ref, Commitment: commitment})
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

// proveAndSign signs a receipt, with a proof if the worker makes them. A receipt that is too long could never be
// revealed, so a proof that would make it so is left out.
func (w Honest) proveAndSign(receipt *attest.Receipt) ([]byte, error) {
	if w.Prove == nil {
		return signReceipt(w.Self, receipt)
	}

	proved, err := w.Prove(receipt, time.Now())
	if err != nil {
		return nil, fmt.Errorf("proving the receipt: %w", err)
	}
	encoded, err := signReceipt(w.Self, proved)
	if err == nil && len(encoded) > limits.MinerReceiptBytes {
		return signReceipt(w.Self, receipt)
	}
	return encoded, err
}

func signReceipt(self protocol.Self, receipt *attest.Receipt) ([]byte, error) {
	signed, err := receipt.Sign(attest.ProfileSpec, verify.Signer(self.Key, attest.RoleMiner), time.Now())
	if err != nil {
		return nil, err
	}
	return signed.MarshalJSON()
}

// SignFailure signs a failure receipt. An engine's message may quote the prompt, so only the cause's type goes in.
func SignFailure(self protocol.Self, header *task.Verified[task.Header], started time.Time,
	cause error) ([]byte, error) {
	failure := attest.Failure{Type: failureOf(cause)}
	receipt, err := verify.FailureReceipt(header, self.ID(), started, time.Since(started), failure)
	if err != nil {
		return nil, err
	}
	return signReceipt(self, receipt)
}

// failureOf sorts an error into one of the types that a failure receipt can name.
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
