package task

import (
	"strings"
	"time"

	"github.com/minerd/minerd/internal/base/must"
)

const (
	network  = "000102030405060708090a0b0c0d0e0f"
	taskID   = "f0e0d0c0b0a090807060504030201000"
	someCID  = "bafyreihyrpefhacm6kkp4ql6j6udakdit7g3dmkzfriqfykhjw6cad5lrm"
	expiryMS = 1_800_000_000_000
)

var (
	alice, bob, carol = NewKey(Hash{1}), NewKey(Hash{2}), NewKey(Hash{3})
	digest            = "sha256:" + strings.Repeat("ab", 32)
	expiry            = time.UnixMilli(expiryMS)
	ref               = Ref{Coordinator: alice.ID(), Task: taskID}
)

// The samples set every field, so that the golden file pins every name.

func sampleHeader() Header {
	return Header{
		Task: taskID, Number: 7, Attempt: 2, Client: "client", Input: Hash{4}, Model: digest, Context: 512,
		Sampling: Sampling{MaxTokens: 64, Temperature: 0.7, TopK: 40, TopP: 0.9, MinP: 0.05},
		Seed:     Seed(Hash{5}, taskID, Hash{4}), K: 2, Assignees: []string{bob.ID(), carol.ID()},
		IssuedAt: 1000, CommitBy: 2000, Tier: TierHigh, Privacy: PrivacyPublic,
		Policy: Hash{6}, Roster: Hash{7}, Beacon: Hash{5}, NextBeacon: Hash{8}, Secret: Hash{9},
	}
}

func sampleHeartbeat() Heartbeat {
	return Heartbeat{
		At: 1000, Name: "rig 🦊", Models: []string{digest}, Slots: 2, Free: 1, GPUs: []GPU{{"card", new(int64(0))}},
		Paused: "hot",
	}
}

func sampleSeal() Seal { return Seal{taskID, []Sealed{{bob.ID(), Hash{1}}, {carol.ID(), Hash{2}}}} }

func sampleCheck() Check {
	return Check{
		ref, "lexical", []Comparison{{Miner: bob.ID(), Cosine: new(0.0), Distance: 0.25, Positions: 9, Divergence: -1}},
	}
}

func samplePolicy() Policy {
	model := Model{
		Name: "tiny", Digest: digest, Context: 512, EndTokens: []string{"</s>"}, Profile: &Profile{0.1, 0.2, 0.3, 40},
	}
	return Policy{Revision: 3, Models: []Model{model}, Auditors: []string{carol.ID()}, FirstBeacon: Hash{1}}
}

func sampleReplay() Replay {
	return Replay{
		ref, Hash{1}, []Probe{{Tokens: 12, Steps: []Step{{{Text: "a", Cost: 1}, {Text: "你", Cost: 900}}}, Ended: true}, {}},
	}
}

func sampleRequest() ReplayRequest {
	return ReplayRequest{
		Task: taskID, Model: digest, Context: 512, Prompt: "Say", Text: "a你b", Offsets: []int{0, 1, 4, 5}, Steps: 1,
	}
}

func sampleRecord() Record {
	miner := MinerOutcome{
		ID: bob.ID(), Verdict: Pass, Reasons: []string{"why"}, Checked: []string{"what"}, Evidence: someCID,
		Figures:  Figures{new(0.0), new(0.5), new(0.25), new(1.0), 8, 1, 0.1, 0.2},
		Standing: Standing{1, 2, 0.5, 3},
	}
	return Record{
		Seq: 2, Previous: Hash{1}, ClosedAt: 3000, Header: sampleHeader(), Case: someCID, Receipts: [][]byte{[]byte("{}")},
		Cosign:  true,
		Outcome: Outcome{1, Pass, bob.ID(), true, []MinerOutcome{miner}, []Testimony{{carol.ID(), bob.ID(), true}}},
	}
}

// kind is one type of message, with the generic functions bound to it.
type kind struct {
	sample Message
	signed Signed
	open   func(Signed) (Message, error)
}

func kindOf[M Message](sample M) kind {
	return kind{sample, must.Get(Sign(alice, network, expiry, sample)).Raw, func(raw Signed) (Message, error) {
		v, err := Open[M](raw, network)
		if err != nil {
			return nil, err
		}
		return v.Body, nil
	}}
}

func kinds() []kind {
	return []kind{
		kindOf(sampleHeartbeat()), kindOf(samplePolicy()), kindOf(sampleHeader()), kindOf(Commit{ref, Hash{1}}),
		kindOf(sampleSeal()), kindOf(Ack{taskID, bob.ID(), Hash{1}}), kindOf(sampleCheck()), kindOf(sampleReplay()),
		kindOf(sampleRecord()), kindOf(Orphan{ref, []byte("{}"), Signed{1}}),
		kindOf(Accusation{ref, FaultEquivocation, someCID}),
	}
}
