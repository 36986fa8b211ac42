package task

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
)

// Policy is a coordinator's signed statement of what it serves, how it judges, and who may audit it.
type Policy struct {
	Revision int64   `json:"revision"`
	Models   []Model `json:"models"`
	// Auditors may read the evidence of finished tasks.
	Auditors []string `json:"auditors"`
	// FirstBeacon is the commitment to the beacon of task number 1.
	FirstBeacon Hash `json:"first_beacon"`
}

// Model is a network's entry for one model. The chat template stays with the coordinator,
// which applies it before any miner sees the prompt.
type Model struct {
	Name   string `json:"name"`
	Digest string `json:"digest"`
	// Source is the name under which Ollama pulls the weights, if that is not Name.
	Source string `json:"source,omitempty"`
	// Context is the context size that every miner and verifier uses.
	Context int `json:"context"`
	// EndTokens are the texts under which engines report an end of sequence.
	EndTokens []string `json:"end_tokens,omitempty"`
	// Profile is nil until the model is calibrated.
	Profile *Profile `json:"profile,omitempty"`
	// Equivalents are the digests of other weights that calibration has shown to be this model too.
	// Tasks, evidence and receipts still name it by Digest.
	Equivalents []string `json:"equivalents,omitempty"`
	// Families are the kinds of engine that were calibrated, and so may serve the model.
	// If the list is empty, every kind may.
	Families []string `json:"families,omitempty"`
}

// Pick returns which of an engine's weights it may serve the model with, if any.
//
// The family is empty for an engine that states none, as under the first release of minerd. Such a
// miner knows nothing of equivalents, and keeps serving the weights that it always has.
func (m Model) Pick(held []string, family string) (digest string, ok bool) {
	if family != "" && len(m.Families) > 0 && !slices.Contains(m.Families, family) {
		return "", false
	}
	if slices.Contains(held, m.Digest) {
		return m.Digest, true
	}

	for _, equivalent := range m.Equivalents {
		if family != "" && slices.Contains(held, equivalent) {
			return equivalent, true
		}
	}
	return "", false
}

// Profile holds the limits that separate a model's honest noise from cheating, in nats.
type Profile struct {
	// Pass is the largest mean log-probability distance that confirms an answer.
	Pass float64 `json:"pass"`
	// Fail is the distance above which replays convict. Between the two, nothing is concluded.
	Fail float64 `json:"fail"`
	// Gap is how far below the likeliest token an honest greedy choice may seem to another engine.
	Gap float64 `json:"gap"`
	// Samples counts the honest answers that were measured.
	Samples int `json:"samples"`
}

// Kind implements Message.
func (Policy) Kind() string { return "policy" }

// Validate implements Message.
func (p Policy) Validate() error {
	return cmp.Or(
		checkRange("revision", p.Revision, 1, math.MaxInt64),
		checkEach("models", p.Models, limits.Models, Model.Validate),
		checkNodes("auditors", p.Auditors, limits.Auditors),
	)
}

// Model returns the entry with a weights digest.
func (p Policy) Model(digest string) (Model, bool) {
	for _, m := range p.Models {
		if m.Digest == digest {
			return m, true
		}
	}
	return Model{}, false
}

// Validate checks the entry's fields.
func (m Model) Validate() error {
	if m.Name == "" {
		return errors.New("a model needs a name")
	}

	err := cmp.Or(
		CheckLabel("model name", m.Name),
		CheckLabel("model source", m.Source),
		checkDigest(m.Digest),
		checkRange("context", m.Context, 1, limits.ContextTokens),
		checkStops("end tokens", m.EndTokens),
		checkEach("equivalent weights", m.Equivalents, limits.Equivalents, checkDigest),
		checkEach("engine families", m.Families, limits.Equivalents, checkFamily),
	)
	if err != nil || m.Profile == nil {
		return err
	}
	return m.Profile.Validate()
}

func checkFamily(family string) error { return CheckLabel("engine family", family) }

// Validate checks that the limits are positive and in order.
func (p Profile) Validate() error {
	return cmp.Or(
		checkRange("pass", p.Pass, 0.001, 10),
		checkRange("fail", p.Fail, p.Pass, 20),
		checkRange("gap", p.Gap, 0.001, 20),
	)
}
