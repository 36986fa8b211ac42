package gossip

import (
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// tracer is told of the messages that validators never see: those that gossipsub loses, and the copies.
type tracer struct {
	n             *Node
	subscriptions *subscriptionLimit
}

func (t tracer) DuplicateMessage(m *pubsub.Message) {
	if t.n.conduct.noteCopy(m.ReceivedFrom, m.ID) {
		t.n.charge(m.ReceivedFrom, repeated)
	}
}

func (t tracer) OnClosedOutboundStream(p peer.ID) { t.subscriptions.forget(p) }

func (t tracer) DropRPC(*pubsub.RPC, peer.ID)         { t.n.drops.Add(1) }
func (t tracer) UndeliverableMessage(*pubsub.Message) { t.n.drops.Add(1) }
func (t tracer) RejectMessage(_ *pubsub.Message, reason string) {
	if reason == pubsub.RejectValidationQueueFull || reason == pubsub.RejectValidationThrottled {
		t.n.drops.Add(1)
	}
}

func (tracer) OnNewOutboundStream(peer.ID, protocol.ID)             {}
func (tracer) Join(string)                                          {}
func (tracer) Leave(string)                                         {}
func (tracer) Graft(peer.ID, string)                                {}
func (tracer) Prune(peer.ID, string)                                {}
func (tracer) ValidateMessage(*pubsub.Message)                      {}
func (tracer) DeliverMessage(*pubsub.Message)                       {}
func (tracer) ThrottlePeer(peer.ID)                                 {}
func (tracer) RecvRPC(*pubsub.RPC)                                  {}
func (tracer) SendRPC(*pubsub.RPC, peer.ID)                         {}
func (tracer) SendRPCCompleted(*pubsub.RPC, peer.ID, time.Duration) {}
