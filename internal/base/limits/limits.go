// Package limits holds every bound that minerd puts on input, each with its reason.
package limits

import "fmt"

// Bounds on a task.
const (
	// PromptBytes covers a 256k-token context and still fits one evidence chunk list in a root block.
	PromptBytes = 1 << 20
	// OutputTokens keeps a trace near 1 MiB.
	OutputTokens = 32768
	// OutputBytes allows 128 bytes for each of OutputTokens, far above any vocabulary's mean.
	OutputBytes = 4 << 20
	// ContextTokens is the largest context that a model entry may ask miners to allocate.
	ContextTokens = 1 << 20
	// Replicas bounds k: cross-checks grow with its square.
	Replicas = 9
	// Assignees bounds the replacements for one task, so that its record fits a gossip message.
	Assignees = 16
	// Shortlist is the most miners in a task's roster: its Assignees, and as many again to draw verifiers from.
	Shortlist = 2 * Assignees
	// StopStrings and StopBytes keep the check of an answer's ending cheap.
	StopStrings = 16
	StopBytes   = 128
	// Probes bounds one replay, and so the work that one suspect answer can cause.
	Probes = 288
	// TokenBytes is longer than any token of a known vocabulary.
	TokenBytes = 512
	// NameBytes bounds labels (models, engines, nodes) that travel in gossip.
	NameBytes = 128
	// TemplateBytes is several times the largest chat template in Ollama's library.
	TemplateBytes = 64 << 10
)

// Bounds on documents and messages.
const (
	// JSONDepth stops recursion on hostile nesting. It applies to CBOR too.
	JSONDepth = 64
	// GossipBytes is far below 1 MiB, because gossipsub drops a larger message without an error.
	GossipBytes = 64 << 10
	// StreamBytes fits the largest evidence bundle with its framing.
	StreamBytes = 8 << 20
	// RequestBytes fits a prompt of PromptBytes in which JSON escapes every byte.
	RequestBytes = 6*PromptBytes + 64<<10
	// ReceiptBytes has room for a Groth16 proof, and lets Assignees receipts share one gossip message.
	ReceiptBytes = 3840
	// FileBytes bounds the text files that people pass in: configs, receipts, canaries.
	FileBytes = 64 << 20
	// BlockBytes is the size of an evidence chunk, well under Bitswap's 2 MiB.
	BlockBytes = 256 << 10
	// BundleBytes and BundleBlocks fit the longest output with its trace.
	BundleBytes  = 6 << 20
	BundleBlocks = 32
	// ReplayBytes is four times an ordinary answer to Probes probes.
	ReplayBytes = 512 << 10
	// TreeBytes bounds one fetch by CID: a task's whole case at the largest k and output.
	TreeBytes = 96 << 20
	// TreeBlocks bounds the same fetch when its blocks are tiny.
	TreeBlocks = 4096
)

// Bounds on what a node keeps in memory.
const (
	// OpenTasks is how many unfinished tasks a coordinator holds before it refuses more.
	OpenTasks = 1024
	// Slots bounds the tasks that one miner accepts at once; each holds a stream to its coordinator.
	Slots = 32
	// Models bounds a heartbeat and a policy.
	Models = 64
	// Equivalents bounds the other weights, and the engine families, in a model's entry.
	Equivalents = 8
	// Auditors bounds a policy, of which every case holds a copy.
	Auditors = 256
	// GPUs bounds a heartbeat and a bundle.
	GPUs = 16
	// GPUSamples bounds the telemetry in one bundle, however long the task ran.
	GPUSamples = 64
	// Peers bounds the table of miners that a coordinator has heard from.
	Peers = 16384
)

// Error reports input that is past a limit.
type Error struct {
	What string // such as "prompt bytes"
	Got  int
	Max  int
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s: %d is over the limit of %d", e.What, e.Got, e.Max)
}

// Check returns an *Error if got is above limit.
func Check(what string, got, limit int) error {
	if got > limit {
		return &Error{What: what, Got: got, Max: limit}
	}
	return nil
}
