package validation

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// The defaults of a policy. The default distances are in distance.go. The score is not calibrated.
const (
	defaultScore = 0.75
	defaultTTL   = 600 // seconds
)

// formatVersion is the version of a stored plan, a stored outcome and a job's evidence.
const formatVersion = 1

// The stages that run a task.
const (
	stagePoI  = "poi"
	stagePoUW = "pouw"
)

// plan is an accepted job with every default filled in, so that a restart changes nothing about it.
type plan struct {
	Version int `json:"version"`
	Work
	Policy   ValidationPolicy `json:"policy"`
	Metadata JobMetadata      `json:"metadata"`
	// Model and Judge are weights digests.
	Model string `json:"model"`
	Judge string `json:"judge,omitempty"`
	// Nonce is the source of the tasks' IDs and of the fence in the judge's prompt.
	Nonce     task.Hash `json:"nonce"`
	CreatedAt int64     `json:"created_at"`
	// Priced is set if the job's key may start only work that has a price.
	Priced bool `json:"priced,omitempty"`
	// Paid is the payment that came with the job, if any.
	Paid *attest.Settlement `json:"paid,omitempty"`
}

func (p *plan) deadline() time.Time {
	return time.UnixMilli(p.CreatedAt).Add(time.Duration(p.Metadata.TTL) * time.Second)
}

func (p *plan) taskID(stage string) string { return task.Sum("job task", p.Nonce, stage).String()[:32] }

// order returns a stage's task. The task's ID is always the same, so submitting the order again starts nothing.
func (p *plan) order(stage, owner, candidate string) coordinator.Order {
	o := coordinator.Order{
		ID:       p.taskID(stage),
		Owner:    owner,
		Priced:   p.Priced,
		StartBy:  p.deadline(),
		Sampling: task.Sampling{TopP: 1},
	}

	if stage == stagePoI {
		o.Model = p.Model
		o.K = p.Policy.K
		o.Sampling.MaxTokens = p.Policy.PoI.MaxTokens
		p.Input.Apply(&o)
		return o
	}

	r := rubric(p.Policy.PoUW.Rubric)
	o.Model = p.Judge
	o.K = p.Policy.PoUW.K
	o.Schema = r.schema()
	o.Sampling.MaxTokens = r.answerTokens()
	input := JobInput{Prompt: r.prompt(p.Input.text(), candidate, p.Nonce)}
	input.Apply(&o)
	return o
}

// newPlan checks a request against the key's terms and the network as it is now.
func (s *Service) newPlan(ctx context.Context, key store.Key, r ValidationRequest) (p *plan, err error) {
	p = &plan{
		Version:   formatVersion,
		Policy:    r.Policy,
		Metadata:  r.Metadata,
		Nonce:     task.Random(),
		CreatedAt: time.Now().UnixMilli(),
		Priced:    key.Payer != "",
	}
	if p.Work, err = r.work(); err != nil {
		return nil, err
	}
	if err := p.complete(); err != nil {
		return nil, err
	}

	models, err := s.catalog(ctx)
	if err != nil {
		return nil, err
	}
	if err := p.choose(models, key, s.Coordinator.DefaultK()); err != nil {
		return nil, err
	}
	if err := s.chooseRegistryRequest(ctx, p, r.Policy, key); err != nil {
		return nil, err
	}
	return p, s.checkTasks(ctx, p, key)
}

// checkTasks returns an error unless the coordinator would take every task of a plan, and the key can afford them all.
func (s *Service) checkTasks(ctx context.Context, p *plan, key store.Key) error {
	stages := []string{stagePoI}
	if p.Judge != "" {
		stages = append(stages, stagePoUW)
	}

	var requests []store.Request
	for _, stage := range stages {
		order := p.order(stage, key.ID, string(p.Candidate))
		order.MinK = key.MinK
		order.MaxK = key.MaxK
		request, err := s.Coordinator.Prepare(ctx, order)
		if err != nil {
			return fmt.Errorf("%s: %w", stage, err)
		}
		requests = append(requests, request)
	}
	return s.Coordinator.Afford(requests...)
}

// complete checks and fills in everything that does not depend on the network.
func (p *plan) complete() error {
	policy := &p.Policy
	meta := &p.Metadata
	meta.TTL = cmp.Or(meta.TTL, defaultTTL)

	for _, err := range []error{
		task.CheckLabel("metadata.buyer", meta.Buyer),
		task.CheckLabel("metadata.trace_id", meta.TraceID),
		limits.Check("metadata.ttl_sec", meta.TTL, int(limits.JobLife/time.Second)),
		limits.Check("candidate bytes", len(p.Candidate), limits.CandidateBytes),
	} {
		if err != nil {
			return invalid("%v", err)
		}
	}
	if _, err := attest.HashJSON(p.Candidate); err != nil {
		return invalid("candidate: %v", err)
	}
	if _, err := policy.Rules.Compile(); err != nil {
		return invalid("policy.rules: %v", err)
	}
	if _, err := hashOf(policy); err != nil {
		return invalid("policy: %v", err)
	}

	policy.PoI.Distance = "cosine"
	if err := policy.Finalize.complete(); err != nil {
		return err
	}
	return policy.completePoUW()
}

func (f *Finalize) complete() error {
	f.Attestation = cmp.Or(f.Attestation, FormatJWS)
	if f.Attestation != FormatJWS {
		f.Attestation = FormatEIP712
	}

	switch {
	case !f.Anchor && (f.Agent != nil || f.Request != ""):
		return invalid("policy.finalize: agent_id and request_hash belong to anchor_8004; set that to true")
	case f.Anchor && f.Agent == nil:
		return invalid("policy.finalize.anchor_8004 needs agent_id, the agent whose work is validated")
	case f.ChainID != 0 && f.Attestation == FormatJWS:
		return invalid("policy.finalize.chain_id belongs to an EIP-712 signature; set attestation to EIP-712")
	}
	return nil
}

// completePoUW fills in eval and the pouw block. A client that gives the block asks for a judge by default.
func (p *ValidationPolicy) completePoUW() (err error) {
	pouw := PoUWPolicy{}
	implied := EvalAuto
	if p.PoUW != nil {
		pouw = *p.PoUW
		implied = EvalAlways
	}
	if p.Eval != "" && pouw.Eval != "" && p.Eval != pouw.Eval {
		return invalid("policy.eval and policy.pouw.eval differ; give one of them")
	}

	p.Eval = cmp.Or(p.Eval, pouw.Eval, implied)
	p.PoUW = &pouw
	pouw.Eval = ""
	pouw.ScoreThreshold = cmp.Or(pouw.ScoreThreshold, new(defaultScore))
	pouw.Rubric, err = newRubric(pouw.Pack, pouw.Rubric)
	return err
}

// choose fixes the models, and how many miners run each. A job that can have no judge loses its pouw block.
func (p *plan) choose(c catalog, key store.Key, defaultK int) error {
	policy := &p.Policy
	pouw := p.Policy.PoUW
	model, served := pick(c.models, policy.Model)
	_, judgeServed := pick(c.models, pouw.VerifierModel)
	judge, canJudge := pick(c.judges, pouw.VerifierModel)
	needsJudge := pouw.VerifierModel != "" || policy.Eval == EvalAlways

	switch {
	case !served:
		return c.unserved("policy.model: this network does not serve %.140q", policy.Model)
	case !meansEmbedder(policy.PoI.EmbeddingModel, c.embedder):
		return c.unserved("policy.poi.embedding_model: this network does not serve %.140q", policy.PoI.EmbeddingModel)
	case !judgeServed:
		return c.unserved("policy.pouw.verifier_model: this network does not serve %.140q", pouw.VerifierModel)
	case needsJudge && !canJudge:
		return c.unserved("policy.pouw.verifier_model: the built-in model is no judge; " +
			"name another, or leave out pouw and eval")
	}

	p.Model = model.Digest
	policy.Model = model.Name
	policy.K = cmp.Or(policy.K, c.replicas(defaultK, model, key))
	policy.PoI.useEmbedder(c.embedder)
	if policy.PoI.MaxTokens == 0 {
		wanted := cmp.Or(policy.Rules.MaxTokens, coordinator.DefaultMaxTokens)
		policy.PoI.MaxTokens = min(wanted, model.Context, limits.OutputTokens)
	}

	// Under auto, a default judge whose miners are away is no reason to refuse the job.
	judgeAway := policy.Eval == EvalAuto && pouw.VerifierModel == "" && c.miners[judge.Digest] < max(key.MinK, 1)
	if policy.Eval == EvalNever || !canJudge || judgeAway {
		policy.PoUW = nil
		return nil
	}

	p.Judge = judge.Digest
	pouw.VerifierModel = judge.Name
	pouw.K = cmp.Or(pouw.K, c.replicas(policy.K, judge, key))
	return nil
}

// replicas returns the k nearest to wanted that a model's miners and a key's terms allow. The key's minimum wins.
func (c catalog) replicas(wanted int, m store.Model, key store.Key) int {
	most := cmp.Or(key.MaxK, limits.Replicas)
	k := min(wanted, c.miners[m.Digest], most)
	return max(k, key.MinK, 1)
}

func hashOf(v any) (string, error) {
	data, err := json.Marshal(v)
	if err != nil {
		return "", err
	}
	return attest.HashJSON(data)
}

// decodeStored reads JSON that this package wrote. It refuses any other version of the format.
func decodeStored(data []byte, v any) error {
	var head struct{ Version int }
	if err := json.Unmarshal(data, &head); err != nil {
		return err
	}
	if head.Version != formatVersion {
		return fmt.Errorf("the job has format version %d; upgrade minerd to read it", head.Version)
	}
	return json.Unmarshal(data, v)
}
