package gossip

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// The topics of a network.
const (
	// TopicHeartbeats has coordinators as its only subscribers, so miners do not hear each other.
	TopicHeartbeats = "heartbeats"
	// TopicFeed carries records, orphaned receipts and accusations.
	TopicFeed = "feed"
)

// TopicTasks returns the topic for the headers of one model.
func TopicTasks(digest string) string { return "tasks/" + strings.TrimPrefix(digest, "sha256:") }

// queueSize replaces gossipsub's queues of 32, which one burst of tasks overflows.
const queueSize = 1024

func (n *Node) topicName(topic string) string { return "/minerd/1/" + n.config.Network + "/" + topic }

func (n *Node) newPubSub() (err error) {
	ours := regexp.MustCompile("^" + n.topicName(`(heartbeats|feed|tasks/[0-9a-f]{64})$`))
	n.pubsub, err = pubsub.NewGossipSub(n.ctx, n.gated(),
		// Every message is a signed envelope already, so it is named by its content and not signed again.
		pubsub.WithMessageSignaturePolicy(pubsub.StrictNoSign), pubsub.WithNoAuthor(),
		pubsub.WithMessageIdFn(func(m *pb.Message) string {
			h := sha256.Sum256(append([]byte(m.GetTopic()), m.GetData()...))
			return string(h[:20])
		}),
		pubsub.WithFloodPublish(true),
		pubsub.WithMaxMessageSize(4*limits.GossipBytes),
		pubsub.WithPeerOutboundQueueSize(queueSize), pubsub.WithValidateQueueSize(queueSize),
		pubsub.WithSubscriptionFilter(pubsub.WrapLimitSubscriptionFilter(pubsub.NewRegexpSubscriptionFilter(ours), 2*limits.Models)),
		pubsub.WithRawTracer(dropCounter{&n.drops}),
		pubsub.WithPeerScore(&pubsub.PeerScoreParams{
			SkipAtomicValidation: true,
			Topics:               map[string]*pubsub.TopicScoreParams{},
			AppSpecificScore:     func(peer.ID) float64 { return 0 },
			DecayInterval:        time.Second, DecayToZero: 0.01, RetainScore: 10 * time.Minute,
			IPColocationFactorWeight: -1, IPColocationFactorThreshold: n.config.PeersPerAddress,
			BehaviourPenaltyWeight: -1, BehaviourPenaltyThreshold: 16, BehaviourPenaltyDecay: pubsub.ScoreParameterDecay(10 * time.Minute),
		}, &pubsub.PeerScoreThresholds{GossipThreshold: -100, PublishThreshold: -500, GraylistThreshold: -1000}),
	)
	return err
}

func (n *Node) join(topic string) (*pubsub.Topic, error) {
	n.joining.Lock()
	defer n.joining.Unlock()
	if t := n.topics[topic]; t != nil {
		return t, nil
	}
	t, err := n.pubsub.Join(n.topicName(topic))
	if err != nil {
		return nil, fmt.Errorf("topic %s: %w", topic, err)
	}
	n.topics[topic] = t
	// Only invalid messages count against a peer: eleven in a short time cut it off. A quiet topic is no fault.
	return t, t.SetScoreParams(&pubsub.TopicScoreParams{
		SkipAtomicValidation: true, TopicWeight: 1, TimeInMeshQuantum: time.Second,
		InvalidMessageDeliveriesWeight: -10, InvalidMessageDeliveriesDecay: pubsub.ScoreParameterDecay(time.Hour),
	})
}

// Publish gossips a message. Delivery is likely, not certain.
func (n *Node) Publish(ctx context.Context, topic string, message task.Signed) error {
	if err := limits.Check("gossip message bytes", len(message), limits.GossipBytes); err != nil {
		return err
	}
	t, err := n.join(topic)
	if err != nil {
		return err
	}
	return t.Publish(ctx, message)
}

// Validator checks a gossiped message, quickly and without I/O, and returns what to do with it.
// An error that wraps [task.ErrInvalid] counts against the peer that passed it on. Any other
// only drops the message, since other nodes may rightly see it otherwise.
type Validator func(task.Signed) (deliver func(), err error)

// Subscribe relays a topic's valid messages and delivers them one at a time, until stop is called.
// The node's own messages are delivered too.
func (n *Node) Subscribe(topic string, validate Validator) (stop func(), err error) {
	t, err := n.join(topic)
	if err != nil {
		return nil, err
	}
	err = n.pubsub.RegisterTopicValidator(t.String(), func(_ context.Context, from peer.ID, m *pubsub.Message) pubsub.ValidationResult {
		if len(m.Data) > limits.GossipBytes {
			return pubsub.ValidationReject
		}
		deliver, err := validate(m.Data)
		if err == nil {
			m.ValidatorData = deliver
			return pubsub.ValidationAccept
		}
		n.log.Debug("dropped a gossip message", "topic", topic, "peer", from, "error", err)
		if errors.Is(err, task.ErrInvalid) {
			return pubsub.ValidationReject
		}
		return pubsub.ValidationIgnore
	}, pubsub.WithValidatorInline(true))
	if err != nil {
		return nil, err
	}
	subscription, err := t.Subscribe(pubsub.WithBufferSize(queueSize))
	if err != nil {
		return nil, errors.Join(err, n.pubsub.UnregisterTopicValidator(t.String()))
	}
	n.spawn(func() {
		for {
			m, err := subscription.Next(n.ctx)
			if err != nil {
				return
			}
			if deliver, _ := m.ValidatorData.(func()); deliver != nil {
				deliver()
			}
		}
	})
	return sync.OnceFunc(func() {
		subscription.Cancel()
		_ = n.pubsub.UnregisterTopicValidator(t.String()) // fails only once the node is closed
	}), nil
}

// dropCounter counts the messages that gossipsub loses without an error.
type dropCounter struct{ drops *atomic.Int64 }

func (d dropCounter) DropRPC(*pubsub.RPC, peer.ID)         { d.drops.Add(1) }
func (d dropCounter) UndeliverableMessage(*pubsub.Message) { d.drops.Add(1) }
func (d dropCounter) RejectMessage(_ *pubsub.Message, reason string) {
	if reason == pubsub.RejectValidationQueueFull || reason == pubsub.RejectValidationThrottled {
		d.drops.Add(1)
	}
}

func (dropCounter) OnNewOutboundStream(peer.ID, protocol.ID)             {}
func (dropCounter) OnClosedOutboundStream(peer.ID)                       {}
func (dropCounter) Join(string)                                          {}
func (dropCounter) Leave(string)                                         {}
func (dropCounter) Graft(peer.ID, string)                                {}
func (dropCounter) Prune(peer.ID, string)                                {}
func (dropCounter) ValidateMessage(*pubsub.Message)                      {}
func (dropCounter) DeliverMessage(*pubsub.Message)                       {}
func (dropCounter) DuplicateMessage(*pubsub.Message)                     {}
func (dropCounter) ThrottlePeer(peer.ID)                                 {}
func (dropCounter) RecvRPC(*pubsub.RPC)                                  {}
func (dropCounter) SendRPC(*pubsub.RPC, peer.ID)                         {}
func (dropCounter) SendRPCCompleted(*pubsub.RPC, peer.ID, time.Duration) {}
