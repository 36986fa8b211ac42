package protocol

import (
	"github.com/minerd/minerd/task"
)

// ProbeRequest may name one of the caller's TCP ports, which the peer then dials.
type ProbeRequest struct {
	Port uint16 `json:"port,omitempty"`
}

// ProbeReply is a peer's clock and its view of the caller. IP is empty for a relayed caller.
type ProbeReply struct {
	Now     int64  `json:"now"`
	IP      string `json:"ip,omitempty"`
	Reached bool   `json:"reached,omitempty"`
}

// Challenge asks the processes that hold a node's key to show themselves.
type Challenge struct {
	Node  string    `json:"node"`
	Nonce task.Hash `json:"nonce"`
}

// Instance is one run of a node. Only a holder of the node's key can make or check the MAC, which covers the nonce.
type Instance struct {
	ID        task.Hash `json:"id"`
	StartedAt int64     `json:"started_at"`
	MAC       task.Hash `json:"mac"`
}

// Recalled holds the latest messages that a node has from a coordinator. Any of them may be absent.
type Recalled struct {
	Header task.Signed `json:"header,omitempty"`
	Record task.Signed `json:"record,omitempty"`
	Entry  task.Signed `json:"entry,omitempty"`
}
