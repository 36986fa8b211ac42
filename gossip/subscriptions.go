package gossip

import (
	"sync"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/internal/base/limits"
)

// mostTopics allows one topic for each model, and as many again for the other topics.
const mostTopics = 2 * limits.Models

// subscriptionLimit bounds how many subscriptions gossipsub remembers for each peer.
// Gossipsub's own limit applies to a single message only.
type subscriptionLimit struct {
	pubsub.SubscriptionFilter
	mu     sync.Mutex
	topics map[peer.ID]map[string]bool
}

func (f *subscriptionLimit) FilterIncomingSubscriptions(
	p peer.ID, changes []*pb.RPC_SubOpts,
) ([]*pb.RPC_SubOpts, error) {
	changes, err := f.SubscriptionFilter.FilterIncomingSubscriptions(p, changes)

	f.mu.Lock()
	defer f.mu.Unlock()
	topics := f.topics[p]
	if topics == nil {
		topics = map[string]bool{}
		withRoom(&f.topics)[p] = topics
	}

	allowed := changes[:0]
	for _, change := range changes {
		// Deleting first handles an unsubscription, and lets a peer at the limit repeat a subscription.
		delete(topics, change.GetTopicid())
		if change.GetSubscribe() {
			if len(topics) >= mostTopics {
				continue
			}
			topics[change.GetTopicid()] = true
		}
		allowed = append(allowed, change)
	}
	return allowed, err
}

// forget drops a peer's subscriptions, once gossipsub has dropped the peer.
func (f *subscriptionLimit) forget(p peer.ID) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.topics, p)
}
