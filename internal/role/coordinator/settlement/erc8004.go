package settlement

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// RegistrationPath is where a coordinator serves its Registration.
const RegistrationPath = "/.well-known/agent-registration.json"

// Registration is an ERC-8004 agent's description of itself.
type Registration struct {
	Type          string         `json:"type"`
	Name          string         `json:"name"`
	Description   string         `json:"description"`
	Services      []AgentService `json:"services"`
	X402          bool           `json:"x402Support"`
	Active        bool           `json:"active"`
	Registrations []AgentEntry   `json:"registrations"`
	Trust         []string       `json:"supportedTrust"`
}

// AgentService is one way to reach an agent.
type AgentService struct {
	Name     string `json:"name"`
	Endpoint string `json:"endpoint"`
}

// AgentEntry is an agent's place in a registry.
type AgentEntry struct {
	ID       json.Number `json:"agentId"`
	Registry string      `json:"agentRegistry"`
}

func registrationOf(d Deployment, url string, x402 bool) Registration {
	r := Registration{
		Type:          "https://eips.ethereum.org/EIPS/eip-8004#registration-v1",
		Name:          "minerd prover",
		Description:   "Validates answers by running their input again on miners that check each other.",
		Services:      []AgentService{{"validator", fmt.Sprintf("eip155:%d:%s", d.ID, d.Validator)}},
		X402:          x402,
		Active:        true,
		Registrations: []AgentEntry{},
		Trust:         []string{"crypto-economic"},
	}

	if url != "" {
		r.Services = append(r.Services, AgentService{"web", url + "/v1/prover/validate"})
		r.Services = append(r.Services, AgentService{"MCP", url + "/mcp"})
	}
	if d.Agent != "" {
		r.Registrations = []AgentEntry{{json.Number(d.Agent), fmt.Sprintf("eip155:%d:%s", d.ID, d.Identity)}}
	}
	return r
}

// Registration returns the coordinator's registration, or store.ErrNotFound if it is no ERC-8004 agent.
func (s *Service) Registration(ctx context.Context) (Registration, error) {
	terms, err := s.Public(ctx)
	if err == nil && terms.Agent == "" {
		err = store.ErrNotFound
	}
	return registrationOf(terms.Deployment, s.PublicURL, s.X402 != nil), err
}

// dataURI returns a URI that contains a document, and the document's hash.
func dataURI(document any) (string, common.Hash) {
	data, _ := json.Marshal(document) // text and whole numbers always encode
	return "data:application/json;base64," + base64.StdEncoding.EncodeToString(data), crypto.Keccak256Hash(data)
}

// CheckRequest implements validation.Registry.
func (s *Service) CheckRequest(ctx context.Context, request string, agent int64) error {
	l, err := s.linked()
	if err != nil {
		return err
	}
	if l.Validation == "" {
		return fmt.Errorf("%w: this coordinator is not an ERC-8004 agent", coordinator.ErrInvalid)
	}

	registry := common.HexToAddress(l.Validation)
	query := evm.Validation().PackGetValidationStatus(common.HexToHash(request))
	status, err := evm.Read(ctx, l.Client, registry, query, evm.Validation().UnpackGetValidationStatus)
	if err != nil && !errors.Is(err, evm.ErrReverted) {
		return s.unavailable(err)
	}

	requested := err == nil && status.ValidatorAddress == l.Wallet.Address && status.AgentId.Cmp(big.NewInt(agent)) == 0
	if !requested {
		return fmt.Errorf("%w: the agent's owner must first call validationRequest(%s, %d, URI, %s) on %s",
			coordinator.ErrInvalid, l.Wallet.Address, agent, request, l.Validation)
	}
	if status.Tag != "" {
		return fmt.Errorf("%w: the request %s has been answered", coordinator.ErrInvalid, request)
	}
	return nil
}

// answer is what a validator says of a request.
type answer struct {
	Version     int    `json:"version"`
	Issuer      string `json:"iss"`
	Job         string `json:"job"`
	Score       uint8  `json:"score"`
	Verdict     string `json:"verdict"`
	TaskRoot    string `json:"task_root"`
	SessionRoot string `json:"session_root"`
	Evidence    string `json:"evidence"`
}

// answerOf turns an attestation into an answer. A failure scores 0, whatever a judge said. A pass gets the judge's
// score, or 100 if no judge scored it.
func answerOf(a *attest.Attestation) answer {
	v := answer{
		Version:     1,
		Issuer:      a.Issuer,
		Job:         a.JobID,
		Verdict:     a.Decision.Verdict,
		TaskRoot:    a.TaskRoot,
		SessionRoot: a.SessionRoot,
		Evidence:    a.Evidence.IPFS,
	}

	if a.Decision.Valid {
		v.Score = 100
		if a.PoUW != nil && a.PoUW.Score != nil {
			v.Score = uint8(math.Round(100 * *a.PoUW.Score))
		}
	}
	return v
}

// Response returns where a job's answer to an ERC-8004 request stands, or nil if it gives none.
func (s *Service) Response(ctx context.Context, a *attest.Attestation) (*RegistryAnswer, error) {
	v, err := s.Store.Validation(ctx, a.JobID)
	if errors.Is(err, store.ErrNotFound) || a.Decision.Verdict == string(task.Inconclusive) {
		return nil, nil
	}
	r := &RegistryAnswer{Request: v.Request}
	r.URI, _ = dataURI(answerOf(a))
	if v.Tx != "" {
		r.Tx = &v.Tx
	}
	return r, err
}

// RegistryAnswer is a job's answer in the validation registry.
type RegistryAnswer struct {
	Request string  `json:"request_hash"`
	Tx      *string `json:"validation_tx" doc:"Null until the transaction is final."`
	URI     string  `json:"offchain_ref" doc:"The response's document: the score, the roots and the evidence's address."`
}

// respond answers each open request whose job has come to a decision, and frees each whose job never will.
func (s *Service) respond(ctx context.Context, l *link) error {
	open, err := s.Store.OpenValidations(ctx)
	errs := []error{err}
	for _, v := range open {
		errs = append(errs, s.respondTo(ctx, l, v))
	}
	return errors.Join(errs...)
}

func (s *Service) respondTo(ctx context.Context, l *link, v store.Validation) error {
	job, err := s.Store.Job(ctx, v.Job)
	if errors.Is(err, store.ErrNotFound) {
		// A job is stored just after its request is reserved. If it is still missing after a minute, the node
		// stopped between the two writes.
		if time.Since(time.UnixMilli(v.CreatedAt)) < time.Minute {
			return nil
		}
		return s.Store.CloseValidation(ctx, v.Request, "")
	}
	if err != nil || job.Outcome == nil {
		return err
	}

	outcome, err := validation.ParseOutcome(job.Outcome)
	if err != nil {
		return err
	}
	if outcome.Attestation == nil || outcome.Attestation.Payload.Decision.Verdict == string(task.Inconclusive) {
		// A score of 0 would wrong the agent, so the request is freed without an answer.
		return s.Store.CloseValidation(ctx, v.Request, "")
	}

	a := answerOf(outcome.Attestation.Payload)
	uri, hash := dataURI(a)
	response := evm.Validation().PackValidationResponse(common.HexToHash(v.Request), a.Score, uri, hash, a.Verdict)
	tx, err := l.Ensure(ctx, "validation "+v.Job, evm.To(common.HexToAddress(l.Validation), response))
	if err != nil || tx.State != evm.Done {
		return errors.Join(err, problemOf(tx))
	}
	return s.Store.CloseValidation(ctx, v.Request, tx.Hash.Hex())
}
