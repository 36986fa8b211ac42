package gossip

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/text"
)

// ErrRefused marks an answer that asking again will not change. A handler wraps it; the caller's
// error then wraps it too. Any other failure of a call is worth retrying.
var ErrRefused = errors.New("refused")

// Refuse wraps a handler's error in ErrRefused.
func Refuse(err error) error { return fmt.Errorf("%w: %w", ErrRefused, err) }

// Method is a call from one member to another: a CBOR request and a CBOR response on a new stream.
type Method[Request, Response any] struct {
	Name string
	// Large allows requests of up to 8 MiB in place of 64 KiB. Responses may always be that large.
	Large bool
	// Busy marks a method that is called for every task. A peer may call it 2,000 times a second in place of 200.
	Busy bool
}

type handler func(ctx context.Context, from string, request []byte) reply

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

// transferTime is how long a frame may take to arrive once it is due: 10 s, and more at 32 KiB/s.
func transferTime(size int) time.Duration {
	return 10*time.Second + time.Duration(size>>15)*time.Second
}

func (m Method[Request, Response]) protocol() protocol.ID { return protocol.ID("/minerd/1/" + m.Name) }

func (m Method[Request, Response]) limit() int {
	if m.Large {
		return limits.StreamBytes
	}
	return limits.GossipBytes
}

// Serve answers the method's calls on a node. fn's context ends when the caller gives up, and
// the text of its error goes to the caller.
func (m Method[Request, Response]) Serve(n *Node, fn func(ctx context.Context, from string, request Request) (Response, error)) {
	h := func(ctx context.Context, from string, data []byte) reply {
		var request Request
		if err := codec.Unmarshal(data, &request); err != nil {
			return reply{Error: malformed, Refused: true}
		}
		response, err := fn(ctx, from, request)
		if err == nil {
			data, err = encodeResponse(response)
		}
		if err != nil {
			reason := text.Line(strings.TrimPrefix(err.Error(), ErrRefused.Error()+": "), reasonLength)
			return reply{Error: cmp.Or(reason, "no reason given"), Refused: errors.Is(err, ErrRefused)}
		}
		return reply{Body: data}
	}
	n.mu.Lock()
	n.methods[m.Name] = h
	n.mu.Unlock()
	n.gated().SetStreamHandler(m.protocol(), func(s network.Stream) {
		p := s.Conn().RemotePeer()
		if !n.pace(p, m.Name, m.Busy) || !n.enter() {
			_ = s.Reset()
			return
		}
		defer n.wg.Done()
		if err := n.answer(s, n.judged(p, h, m.Busy), m.limit()); err != nil {
			n.log.Debug("a call broke off", "method", m.Name, "peer", p, "error", err)
			n.blame(p, err)
			_ = s.Reset()
		}
	})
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

func (n *Node) answer(s network.Stream, h handler, limit int) error {
	_ = s.SetReadDeadline(time.Now().Add(transferTime(0)))
	request, err := readFrame(s, limit)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(n.ctx)
	defer cancel()
	_ = s.SetReadDeadline(time.Time{})
	go func() { // the caller sends nothing more, so this read ends when it hangs up
		_, _ = s.Read(make([]byte, 1))
		cancel()
	}()
	if err := writeFrame(s, codec.MustMarshal(h(ctx, s.Conn().RemotePeer().String(), request))); err != nil {
		return err
	}
	return s.Close()
}

// Call sends a request to a member, or to this node itself, and waits for the response until ctx ends.
func (m Method[Request, Response]) Call(ctx context.Context, n *Node, to string, request Request) (response Response, err error) {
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
	} else if r, err = n.exchange(ctx, to, m.protocol(), data); err != nil {
		return response, fmt.Errorf("calling %s on %s: %w", m.Name, to, err)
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

func (n *Node) exchange(ctx context.Context, to string, id protocol.ID, request []byte) (r reply, err error) {
	p, err := peer.Decode(to)
	if err != nil {
		return r, err
	}
	s, err := n.gated().NewStream(network.WithAllowLimitedConn(ctx, "minerd"), p, id)
	if err != nil {
		return r, err
	}
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	var data []byte
	if err = writeFrame(s, request); err == nil {
		data, err = readFrame(s, limits.StreamBytes)
	}
	if err != nil {
		_ = s.Reset()
		return r, errors.Join(ctx.Err(), err)
	}
	_ = s.Close()
	err = codec.Unmarshal(data, &r)
	return r, err
}

// A frame is a 4-byte big-endian length and that many bytes.
func writeFrame(s network.Stream, data []byte) error {
	_ = s.SetWriteDeadline(time.Now().Add(transferTime(len(data))))
	_, err := s.Write(append(binary.BigEndian.AppendUint32(make([]byte, 0, 4+len(data)), uint32(len(data))), data...))
	return err
}

func readFrame(s network.Stream, limit int) ([]byte, error) {
	var head [4]byte
	if _, err := io.ReadFull(s, head[:]); err != nil {
		return nil, err
	}
	size := int(min(binary.BigEndian.Uint32(head[:]), 1<<30))
	if err := limits.Check("frame bytes", size, limit); err != nil {
		return nil, err
	}
	// The reservation lasts as long as the stream, and caps what one peer can make us hold.
	if err := s.Scope().ReserveMemory(size, network.ReservationPriorityHigh); err != nil {
		return nil, err
	}
	_ = s.SetReadDeadline(time.Now().Add(transferTime(size)))
	data := make([]byte, size)
	_, err := io.ReadFull(s, data)
	return data, err
}
