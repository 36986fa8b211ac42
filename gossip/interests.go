package gossip

import (
	"slices"
	"sync"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/internal/base/limits"
)

// mostTopics is room for a topic for each model, and for the rest.
const mostTopics = 2 * limits.Models

// interests bounds the subscriptions that gossipsub remembers of each peer. Its own limit is for one message only.
type interests struct {
	pubsub.SubscriptionFilter
	mu     sync.Mutex
	topics map[peer.ID]map[string]bool
}

func (f *interests) FilterIncomingSubscriptions(p peer.ID, changes []*pb.RPC_SubOpts) ([]*pb.RPC_SubOpts, error) {
	changes, err := f.SubscriptionFilter.FilterIncomingSubscriptions(p, changes)
	f.mu.Lock()
	defer f.mu.Unlock()
	topics := f.topics[p]
	if topics == nil {
		topics = map[string]bool{}
		room(&f.topics)[p] = topics
	}
	return slices.DeleteFunc(changes, func(c *pb.RPC_SubOpts) bool {
		delete(topics, c.GetTopicid())
		if !c.GetSubscribe() {
			return false
		} else if len(topics) >= mostTopics {
			return true
		}
		topics[c.GetTopicid()] = true
		return false
	}), err
}

// forget is for a peer that gossipsub has dropped, with its subscriptions.
func (f *interests) forget(p peer.ID) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.topics, p)
}
