package gossip

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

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
	perMessage := pubsub.WrapLimitSubscriptionFilter(pubsub.NewRegexpSubscriptionFilter(ours), mostTopics)
	subscriptions := &subscriptionLimit{SubscriptionFilter: perMessage}
	thresholds := &pubsub.PeerScoreThresholds{GossipThreshold: -100, PublishThreshold: -500, GraylistThreshold: -1000}

	n.pubsub, err = pubsub.NewGossipSub(n.ctx, n.gated(),
		// Every message is a signed envelope already, so it is named by its content and not signed again.
		pubsub.WithMessageSignaturePolicy(pubsub.StrictNoSign), pubsub.WithNoAuthor(),
		pubsub.WithMessageIdFn(messageID),
		pubsub.WithFloodPublish(true),
		pubsub.WithMaxMessageSize(4*limits.GossipBytes),
		pubsub.WithPeerOutboundQueueSize(queueSize), pubsub.WithValidateQueueSize(queueSize),
		pubsub.WithSubscriptionFilter(subscriptions),
		pubsub.WithRawTracer(tracer{n, subscriptions}),
		pubsub.WithPeerScore(n.peerScoreParams(), thresholds),
	)
	return err
}

func messageID(m *pb.Message) string {
	h := sha256.Sum256(append([]byte(m.GetTopic()), m.GetData()...))
	return string(h[:20])
}

func (n *Node) peerScoreParams() *pubsub.PeerScoreParams {
	return &pubsub.PeerScoreParams{
		SkipAtomicValidation: true,
		Topics:               map[string]*pubsub.TopicScoreParams{},
		AppSpecificScore:     func(peer.ID) float64 { return 0 },

		DecayInterval: time.Second,
		DecayToZero:   0.01,
		RetainScore:   10 * time.Minute,

		IPColocationFactorWeight:    -1,
		IPColocationFactorThreshold: n.config.PeersPerAddress,

		BehaviourPenaltyWeight:    -1,
		BehaviourPenaltyThreshold: 16,
		BehaviourPenaltyDecay:     pubsub.ScoreParameterDecay(10 * time.Minute),
	}
}

// join returns the handle of a topic, and joins the topic on first use.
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

	// A peer may send invalid messages too slowly to be cut off. This score has gossipsub ignore such a peer
	// after eleven of them. A peer loses no score for being quiet.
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

// Validator checks a gossiped message, quickly and without I/O, and returns the function that delivers it.
// An error that wraps [task.ErrInvalid] counts against the peer that passed the message on. Any other error
// only drops the message, since other nodes may rightly accept it.
type Validator func(task.Signed) (deliver func(), err error)

// Subscribe relays a topic's valid messages and delivers them one at a time, until stop is called.
// The node's own messages are delivered too.
func (n *Node) Subscribe(topic string, validate Validator) (stop func(), err error) {
	t, err := n.join(topic)
	if err != nil {
		return nil, err
	}

	validator := func(_ context.Context, from peer.ID, m *pubsub.Message) pubsub.ValidationResult {
		return n.validateMessage(topic, validate, from, m)
	}
	err = n.pubsub.RegisterTopicValidator(t.String(), validator, pubsub.WithValidatorInline(true))
	if err != nil {
		return nil, err
	}
	subscription, err := t.Subscribe(pubsub.WithBufferSize(queueSize))
	if err != nil {
		return nil, errors.Join(err, n.pubsub.UnregisterTopicValidator(t.String()))
	}

	n.spawn(func() { n.deliverAll(subscription) })
	return sync.OnceFunc(func() {
		subscription.Cancel()
		_ = n.pubsub.UnregisterTopicValidator(t.String()) // fails only once the node is closed
	}), nil
}

// validateMessage maps a Validator's result to gossipsub's accept, ignore or reject.
func (n *Node) validateMessage(
	topic string, validate Validator, from peer.ID, m *pubsub.Message,
) pubsub.ValidationResult {
	if len(m.Data) > limits.GossipBytes {
		n.charge(from, invalid)
		return pubsub.ValidationReject
	}

	deliver, err := validate(m.Data)
	if err == nil && !n.trusted(from) {
		err = n.ration(topic, from, m.Data)
	}
	if err == nil {
		m.ValidatorData = deliver
		return pubsub.ValidationAccept
	}

	n.log.Debug("dropped a gossip message", "topic", topic, "peer", from, "error", err)
	if errors.Is(err, task.ErrInvalid) {
		n.charge(from, invalid)
		return pubsub.ValidationReject
	}
	return pubsub.ValidationIgnore
}

// deliverAll delivers a subscription's messages, until the subscription is cancelled or the node closes.
func (n *Node) deliverAll(subscription *pubsub.Subscription) {
	for {
		m, err := subscription.Next(n.ctx)
		if err != nil {
			return
		}
		if deliver, _ := m.ValidatorData.(func()); deliver != nil {
			deliver()
		}
	}
}

// ration returns an error if a message's author gossips too fast. A relay cannot help what others write,
// so the excess is an offence only if the author brought the message itself.
func (n *Node) ration(topic string, from peer.ID, valid task.Signed) error {
	stated, _ := valid.Peek() // a message that is no envelope has no author, and is not rationed
	author, err := peer.Decode(stated.From)
	if err != nil || n.trusted(author) {
		return nil
	}

	perSecond := busyPace
	if topic == TopicHeartbeats {
		perSecond = heartbeatPace
	}
	if n.conduct.limiter(author, topic, rate.Limit(perSecond), 10*perSecond).Allow() {
		return nil
	}

	if author == from {
		n.charge(from, excessive)
	}
	return errors.New("its author sends too many")
}
