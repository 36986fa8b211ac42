package attest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/attest/internal/strict"
)

const executionSchema = 1

// Execution is the metadata of a minerd receipt: what ran, how, and where its evidence is.
// A member tagged omitempty is optional.
type Execution struct {
	Schema           int            `json:"schema"` // format version; NewReceipt sets it
	NetworkID        string         `json:"network_id"`
	TaskID           string         `json:"task_id"`
	ServiceHash      string         `json:"service_hash,omitempty"`
	NodeID           string         `json:"node_id"`
	InputCommitment  string         `json:"input_commitment,omitempty"`
	OutputHash       string         `json:"output_hash,omitempty"`
	OutputURI        string         `json:"output_uri,omitempty"`
	ExecParams       ExecParams     `json:"exec_params"`
	ResourceUsage    ResourceUsage  `json:"resource_usage"`
	VerificationTier string         `json:"verification_tier"` // MICRO, MEDIUM, HIGH or CRITICAL
	Status           Status         `json:"status"`
	FailureInfo      *Failure       `json:"failure_info,omitempty"` // present exactly when Status is StatusFailure
	PrivacyTier      int            `json:"privacy_tier"`           // 0 hashes only, 1 encrypted, 2 public
	Timestamp        int64          `json:"timestamp"`              // Unix seconds
	StorageProofs    []StorageProof `json:"storage_proofs,omitempty"`
	PromptTokens     int            `json:"prompt_tokens,omitempty"`
	Engine           string         `json:"engine,omitempty"`
}

// ExecParams are the model and the sampling settings that a task ran with.
type ExecParams struct {
	ModelID     string  `json:"model_id,omitempty"`
	Temperature float64 `json:"temperature"`
	Seed        int64   `json:"seed"`
	MaxTokens   int     `json:"max_tokens"`
	TopK        int     `json:"top_k"`
	TopP        float64 `json:"top_p"`
	MinP        float64 `json:"min_p"`
}

// ResourceUsage is what a task cost, by the miner's own account. Nil is unknown.
type ResourceUsage struct {
	ComputeMS int64     `json:"compute_ms"`
	MemoryMB  *int64    `json:"memory_mb,omitempty"`
	GPU       *GPUUsage `json:"gpu,omitempty"`
}

// GPUUsage sums up the miner's GPUs while a task ran. Nil is unknown.
type GPUUsage struct {
	Devices                int    `json:"devices"`
	Samples                int    `json:"samples"`
	MeanUtilizationPercent *int64 `json:"mean_utilization_percent,omitempty"`
	PeakMemoryMB           *int64 `json:"peak_memory_mb,omitempty"`
	MeanPowerMilliwatts    *int64 `json:"mean_power_milliwatts,omitempty"`
	EnergyMillijoules      *int64 `json:"energy_millijoules,omitempty"`
	PeakTemperatureC       *int64 `json:"peak_temperature_c,omitempty"`
}

// StorageProof says where a task's evidence can be fetched.
type StorageProof struct {
	StorageType string `json:"storage_type"`
	ContentCID  string `json:"content_cid"`
}

// Status says whether the miner produced an answer.
type Status string

// The values of [Status].
const (
	StatusSuccess Status = "SUCCESS"
	StatusFailure Status = "FAILURE"
)

// Failure is a miner's account of why it has no answer.
type Failure struct {
	Type         FailureType `json:"failure_type"`
	EvidenceHash string      `json:"failure_evidence_hash,omitempty"`
	EvidenceURI  string      `json:"evidence_uri,omitempty"`
}

// FailureType classifies a [Failure].
type FailureType string

// The values of [FailureType].
const (
	FailureServiceCrash     FailureType = "SERVICE_CRASH"
	FailureResourceExceeded FailureType = "RESOURCE_EXCEEDED"
	FailureInputInvalid     FailureType = "INPUT_INVALID"
	FailureNetwork          FailureType = "NETWORK_FAILURE"
	FailureHonestInability  FailureType = "HONEST_INABILITY"
)

var (
	verificationTiers = []string{"MICRO", "MEDIUM", "HIGH", "CRITICAL"}
	failureTypes      = []FailureType{
		FailureServiceCrash, FailureResourceExceeded, FailureInputInvalid, FailureNetwork, FailureHonestInability,
	}
)

// Execution returns a copy of the receipt's metadata. It is an error if minerd did not issue the receipt.
func (r *Receipt) Execution() (*Execution, error) {
	if !r.hasExecution() {
		return nil, errors.New("the receipt is not one of minerd's: its metadata lacks schema or exec_params")
	}

	// Another schema may have other members, so the version is read first.
	var version struct {
		Schema int `json:"schema"`
	}
	if err := strict.Bind("metadata", r.root["metadata"], &version); err != nil {
		return nil, err
	}
	if version.Schema != executionSchema {
		return nil, fmt.Errorf("metadata.schema is %d, but this program reads %d; upgrade it",
			version.Schema, executionSchema)
	}

	e := new(Execution)
	if err := strict.Bind("metadata", r.root["metadata"], e); err != nil {
		return nil, err
	}
	if err := e.validate(); err != nil {
		return nil, err
	}
	return e, nil
}

// hasExecution reports whether the metadata is minerd's. Other issuers' metadata is free-form.
func (r *Receipt) hasExecution() bool {
	metadata, _ := r.root["metadata"].(object)
	return metadata["schema"] != nil && metadata["exec_params"] != nil
}

func (e *Execution) validate() error {
	switch {
	case e.Status != StatusSuccess && e.Status != StatusFailure:
		return fmt.Errorf("metadata.status is %.64q; it must be %s or %s", e.Status, StatusSuccess, StatusFailure)
	case (e.Status == StatusFailure) != (e.FailureInfo != nil):
		return fmt.Errorf("metadata.failure_info must be present exactly when the status is %s", StatusFailure)
	case e.FailureInfo != nil && !slices.Contains(failureTypes, e.FailureInfo.Type):
		return fmt.Errorf("metadata.failure_info.failure_type is %.64q; it must be one of %v",
			e.FailureInfo.Type, failureTypes)
	case !slices.Contains(verificationTiers, e.VerificationTier):
		return fmt.Errorf("metadata.verification_tier is %.64q; it must be one of %v",
			e.VerificationTier, verificationTiers)
	case e.PrivacyTier < 0 || e.PrivacyTier > 2:
		return fmt.Errorf("metadata.privacy_tier is %d; it must be 0, 1 or 2", e.PrivacyTier)
	case e.PromptTokens < 0 || e.ResourceUsage.ComputeMS < 0:
		return errors.New("metadata.prompt_tokens and metadata.resource_usage.compute_ms must not be negative")
	}
	return nil
}

func (r *Receipt) checkExecution(report *Report) {
	if !r.hasExecution() {
		return
	}

	e, err := r.Execution()
	if err != nil {
		report.fail(codeExecution, "%v", err)
		return
	}
	report.Status = e.Status
}
