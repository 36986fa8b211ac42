package task

import (
	"cmp"

	"github.com/minerd/minerd/internal/base/limits"
)

// Heartbeat says what a miner can do. It holds until the miner sends another, or has been silent for too long.
type Heartbeat struct {
	// At orders one miner's heartbeats.
	At   int64  `json:"at"`
	Name string `json:"name,omitempty"`
	// Models lists weights digests.
	Models []string `json:"models"`
	// Family is the kind of engine that runs the models. A miner of the first release states none.
	Family string `json:"family,omitempty"`
	// Slots is how many tasks the miner holds at once, and Free how many more it would take now.
	Slots int   `json:"slots"`
	Free  int   `json:"free"`
	GPUs  []GPU `json:"gpus,omitempty"`
	// Paused is why the miner takes no tasks at present, if so.
	Paused string `json:"paused,omitempty"`
}

// GPU is a card, as its miner describes it.
type GPU struct {
	Name     string `json:"name"`
	MemoryMB *int64 `json:"memory_mb,omitempty"`
}

// Kind implements Message.
func (Heartbeat) Kind() string { return "heartbeat" }

// Validate implements Message.
func (h Heartbeat) Validate() error {
	return cmp.Or(
		CheckLabel("name", h.Name),
		CheckLabel("paused", h.Paused),
		checkEach("models", h.Models, limits.Models, checkDigest),
		checkFamily(h.Family),
		checkRange("slots", h.Slots, 0, limits.Slots),
		checkRange("free", h.Free, 0, h.Slots),
		checkEach("GPUs", h.GPUs, limits.GPUs, func(g GPU) error { return CheckLabel("GPU name", g.Name) }),
	)
}
