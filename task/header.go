package task

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
)

// Tier is how thoroughly a task is verified.
type Tier string

// The verification tiers, from least to most thorough.
const (
	TierMicro    Tier = "MICRO"
	TierMedium   Tier = "MEDIUM"
	TierHigh     Tier = "HIGH"
	TierCritical Tier = "CRITICAL"
)

// TierOf returns the tier that running a task k times gives.
func TierOf(k int) Tier {
	switch k {
	case 1:
		return TierMicro
	case 2:
		return TierHigh
	}
	return TierCritical
}

var tiers = []Tier{TierMicro, TierMedium, TierHigh, TierCritical}

// Below reports whether a tier is less thorough than another. An unknown one is below all.
func (t Tier) Below(other Tier) bool { return slices.Index(tiers, t) < slices.Index(tiers, other) }

// Replicas returns the fewest miners that must run a task of the tier.
func (t Tier) Replicas() int { return max(1, slices.Index(tiers, t)) }

// Privacy says who may read a task's evidence.
type Privacy int

// The levels of privacy.
const (
	// PrivacyHashOnly publishes hashes, and serves evidence to participants and admitted auditors.
	PrivacyHashOnly Privacy = 0
	// PrivacyEncrypted also erases the evidence soon after the task. An encrypted copy stays, which only a dispute opens.
	PrivacyEncrypted Privacy = 1
	// PrivacyPublic serves evidence to anyone.
	PrivacyPublic Privacy = 2
)

// Header is a coordinator's public announcement of a task. A replacement miner is announced by
// the same header with a later Attempt, more Assignees and a later CommitBy.
type Header struct {
	Task string `json:"task"`
	// Number counts the coordinator's tasks from 1 and orders the beacon chain.
	Number  int64 `json:"number"`
	Attempt int   `json:"attempt"`
	// Client is a pseudonym for whoever asked.
	Client string `json:"client"`
	// Input is the input's commitment.
	Input Hash `json:"input"`
	// Model is a weights digest, and Context the context size of the network's entry for it.
	Model    string   `json:"model"`
	Context  int      `json:"context"`
	Sampling Sampling `json:"sampling"`
	Seed     int32    `json:"seed"`
	K        int      `json:"k"`
	// Assignees is the start of the roster's ranking under Beacon.
	Assignees []string `json:"assignees"`
	IssuedAt  int64    `json:"issued_at"`
	CommitBy  int64    `json:"commit_by"`
	Tier      Tier     `json:"tier"`
	Privacy   Privacy  `json:"privacy"`
	// Value is the most that one answer can cost, in billionths of a coin.
	Value int64 `json:"value,omitempty"`
	// Policy is the hash of the signed policy under which the task is judged.
	Policy Hash `json:"policy"`
	// Roster is the hash of the miners that could have been assigned.
	Roster Hash `json:"roster"`
	// Beacon is the value to which the previous header's NextBeacon committed.
	Beacon     Hash `json:"beacon"`
	NextBeacon Hash `json:"next_beacon"`
	// Secret commits to the draw that picks replays, and to whether the task is a canary.
	Secret Hash `json:"secret"`
}

// Kind implements Message.
func (Header) Kind() string { return "header" }

// Validate implements Message.
func (h Header) Validate() error {
	if h.Seed != Seed(h.Beacon, h.Task, h.Input) {
		return errors.New("the seed does not follow from the beacon")
	}
	return cmp.Or(
		CheckID(h.Task),
		checkRange("number", h.Number, 1, math.MaxInt64),
		checkRange("attempt", h.Attempt, 1, limits.Assignees),
		CheckLabel("client", h.Client),
		CheckLabel("tier", string(h.Tier)),
		checkDigest(h.Model),
		checkRange("context", h.Context, 1, limits.ContextTokens),
		h.Sampling.Validate(),
		checkRange("k", h.K, 1, limits.Replicas),
		checkRange("assignees", len(h.Assignees), h.K, limits.Assignees),
		checkNodes("assignees", h.Assignees, limits.Assignees),
		checkRange("commit_by", h.CommitBy, h.IssuedAt, math.MaxInt64),
	)
}

// Seed derives a task's sampling seed. It lies in 1..2^31-1, where every engine takes it literally.
func Seed(beacon Hash, task string, input Hash) int32 {
	h := Sum("seed", beacon, task, input)
	return int32(binary.BigEndian.Uint64(h[:])%math.MaxInt32) + 1
}

// BeaconCommitment returns the commitment to a beacon, which the previous header must hold as its NextBeacon.
func BeaconCommitment(beacon Hash) Hash { return Sum("beacon", beacon) }
