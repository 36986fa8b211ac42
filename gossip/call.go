package gossip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/text"
)

// ErrRefused marks a failure that calling again will not change. If a handler's error wraps ErrRefused,
// so does the error that the caller gets. Any other failure of a call is worth retrying.
var ErrRefused = errors.New("refused")

// Refuse wraps a handler's error in ErrRefused.
func Refuse(err error) error { return fmt.Errorf("%w: %w", ErrRefused, err) }

// Method is a call from one member to another: a CBOR request and a CBOR response on a stream of its own.
type Method[Request, Response any] struct {
	Name string
	// Large allows requests of up to 8 MiB in place of 64 KiB. Responses may always be that large.
	Large bool
	// Busy marks a method that is called for every task. A peer may call it 2,000 times a second in place of 200.
	// Its streams are reused for one call after another. If a reused stream turns out to be broken, the request is
	// sent again on a new one.
	Busy bool
}

// handler answers one encoded request.
type handler func(ctx context.Context, from string, request []byte) reply

// reply is the wire form of a response or of a handler's error.
type reply struct {
	Body    []byte `json:"body,omitempty"`
	Error   string `json:"error,omitempty"`
	Refused bool   `json:"refused,omitempty"`
}

const (
	// reasonLength bounds the text of an error that goes from one node to another.
	reasonLength = 500
	// replyOverhead is the most that a reply adds to its body.
	replyOverhead = 11
)

func (m Method[Request, Response]) protocol() protocol.ID { return protocol.ID("/minerd/1/" + m.Name) }

func (m Method[Request, Response]) limit() int {
	if m.Large {
		return limits.StreamBytes
	}
	return limits.GossipBytes
}

// Serve answers the method's calls on a node. The context that fn gets ends when the caller gives up.
// If fn returns an error, the error's text goes to the caller.
func (m Method[Request, Response]) Serve(
	n *Node, fn func(ctx context.Context, from string, request Request) (Response, error),
) {
	h := newHandler(fn)
	n.mu.Lock()
	n.methods[m.Name] = h
	n.mu.Unlock()

	n.gated().SetStreamHandler(m.protocol(), func(s network.Stream) {
		p := s.Conn().RemotePeer()
		if !n.enter() {
			_ = s.Reset()
			return
		}
		defer n.wg.Done()

		charged := n.chargeRefusals(p, h, m.Busy)
		awaitTurn := func() bool { return n.pace(p, m.Name, m.Busy) }
		if err := n.serveStream(s, charged, m.limit(), m.Busy, awaitTurn); err != nil {
			n.log.Debug("a call broke off", "method", m.Name, "peer", p, "error", err)
			n.chargeBrokenCall(p, err)
			_ = s.Reset()
		}
	})
}

// newHandler wraps fn in the decoding of its request and the encoding of its response.
func newHandler[Request, Response any](fn func(context.Context, string, Request) (Response, error)) handler {
	return func(ctx context.Context, from string, data []byte) reply {
		var request Request
		if err := codec.Unmarshal(data, &request); err != nil {
			return reply{Error: malformed, Refused: true}
		}

		response, err := fn(ctx, from, request)
		if err != nil {
			return errorReply(err)
		}
		body, err := encodeResponse(response)
		if err != nil {
			return errorReply(err)
		}
		return reply{Body: body}
	}
}

func errorReply(err error) reply {
	// The caller's error says "refused" by itself.
	reason := strings.TrimPrefix(err.Error(), ErrRefused.Error()+": ")
	reason = text.Line(reason, reasonLength)
	return reply{Error: cmp.Or(reason, "no reason given"), Refused: errors.Is(err, ErrRefused)}
}

// encodeResponse refuses a response that no retry could deliver.
func encodeResponse(response any) ([]byte, error) {
	data, err := codec.Marshal(response)
	if err == nil {
		err = limits.Check("response bytes", len(data)+replyOverhead, limits.StreamBytes)
	}
	if err != nil {
		return nil, Refuse(err)
	}
	return data, nil
}

// Call sends a request to a member, or to this node itself, and waits for the response until ctx ends.
func (m Method[Request, Response]) Call(
	ctx context.Context, n *Node, to string, request Request,
) (response Response, err error) {
	data, err := codec.Marshal(request)
	if err == nil {
		err = limits.Check(m.Name+" request bytes", len(data), m.limit())
	}
	if err != nil {
		return response, Refuse(err)
	}

	var r reply
	if to == n.ID() {
		n.mu.Lock()
		h := n.methods[m.Name]
		n.mu.Unlock()
		if h == nil {
			return response, fmt.Errorf("this node does not answer %s", m.Name)
		}
		r = h(ctx, to, data)
	} else {
		r, err = n.callPeer(ctx, to, m.protocol(), data, m.Busy)
		if err != nil {
			return response, fmt.Errorf("calling %s on %s: %w", m.Name, to, err)
		}
	}

	switch {
	case r.Refused:
		return response, fmt.Errorf("%s %w %s: %s", to, ErrRefused, m.Name, text.Line(r.Error, reasonLength))
	case r.Error != "":
		return response, fmt.Errorf("%s failed at %s: %s", to, m.Name, text.Line(r.Error, reasonLength))
	}
	err = codec.Unmarshal(r.Body, &response)
	return response, err
}
