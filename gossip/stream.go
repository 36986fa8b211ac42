package gossip

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
)

// transferTime is how long a frame may take to arrive once it is due: 10 seconds, and one more for each 32 KiB.
func transferTime(size int) time.Duration {
	return 10*time.Second + time.Duration(size>>15)*time.Second
}

// serveStream answers the call on a stream. With reuse, it goes on to answer further calls until one is refused.
// awaitTurn waits until the next call may be served, and reports false if the call must be dropped.
func (n *Node) serveStream(s network.Stream, h handler, limit int, reuse bool, awaitTurn func() bool) error {
	from := s.Conn().RemotePeer().String()
	if !awaitTurn() {
		_ = s.Reset()
		return nil
	}

	_ = s.SetReadDeadline(time.Now().Add(transferTime(0)))
	size, err := readSize(s)
	if err != nil {
		return err
	}

	for {
		request, err := readBody(s, size, limit)
		if err != nil {
			return err
		}

		// The caller sends nothing more until it has its response. So a read that ends while the handler runs
		// means that the caller has hung up. Otherwise the same read gives the size of the next request.
		ctx, cancel := context.WithCancel(n.ctx)
		_ = s.SetReadDeadline(time.Time{})
		var nextErr error
		nextRead := make(chan struct{})
		go func() {
			defer close(nextRead)
			defer cancel()
			size, nextErr = readSize(s)
		}()

		r := h(ctx, from, request)
		if err := writeFrame(s, codec.MustMarshal(r)); err != nil {
			return err
		}
		if !reuse || r.Refused {
			return s.Close()
		}

		s.Scope().ReleaseMemory(len(request))
		_ = s.SetReadDeadline(time.Now().Add(transferTime(0)))
		<-nextRead
		if nextErr != nil { // a stream that ends between calls is no offence
			_ = s.Close()
			return nil
		}
		if !awaitTurn() {
			_ = s.Reset()
			return nil
		}
	}
}

// callPeer makes one call, on a spare stream if there is one. With reuse, it keeps the stream as a spare afterwards.
func (n *Node) callPeer(ctx context.Context, to string, id protocol.ID, request []byte, reuse bool) (reply, error) {
	p, err := peer.Decode(to)
	if err != nil {
		return reply{}, err
	}
	key := spareKey{p, id}
	s, data, err := n.sendRequest(ctx, key, request)
	if err != nil {
		return reply{}, err
	}

	var r reply
	err = codec.Unmarshal(data, &r)

	// A relayed stream is not kept, because a direct connection may come.
	stillOpen := err == nil && !r.Refused && ctx.Err() == nil
	if reuse && stillOpen && !relayed(s.Conn()) {
		n.spares.put(key, s)
	} else {
		_ = s.Close()
	}
	return r, err
}

// sendRequest tries a spare stream and then a new one. It returns the response and the stream that carried it.
func (n *Node) sendRequest(ctx context.Context, key spareKey, request []byte) (network.Stream, []byte, error) {
	// Over TCP, a longer request would hang on a spare that the other side has closed.
	if len(request) <= limits.GossipBytes {
		if s := n.spares.take(key); s != nil {
			response, err := roundTrip(ctx, s, request)
			if err == nil || ctx.Err() != nil {
				return s, response, err
			}
		}
	}

	s, err := n.gated().NewStream(network.WithAllowLimitedConn(ctx, "minerd"), key.peer, key.method)
	if err != nil {
		return nil, nil, err
	}
	response, err := roundTrip(ctx, s, request)
	return s, response, err
}

func relayed(conn network.Conn) bool {
	_, err := conn.RemoteMultiaddr().ValueForProtocol(ma.P_CIRCUIT)
	return err == nil
}

// roundTrip sends a request and reads the response. If that fails or ctx ends, it resets the stream.
func roundTrip(ctx context.Context, s network.Stream, request []byte) (response []byte, err error) {
	stop := context.AfterFunc(ctx, func() { _ = s.Reset() })
	defer stop()

	err = writeFrame(s, request)
	if err == nil {
		response, err = readFrame(s, limits.StreamBytes)
	}
	if err != nil {
		_ = s.Reset()
		return nil, errors.Join(ctx.Err(), err)
	}

	s.Scope().ReleaseMemory(len(response))
	_ = s.SetReadDeadline(time.Time{})
	return response, nil
}

// writeFrame writes a frame, which is a 4-byte big-endian length and that many bytes.
func writeFrame(s network.Stream, data []byte) error {
	_ = s.SetWriteDeadline(time.Now().Add(transferTime(len(data))))

	frame := make([]byte, 0, 4+len(data))
	frame = binary.BigEndian.AppendUint32(frame, uint32(len(data)))
	frame = append(frame, data...)
	_, err := s.Write(frame)
	return err
}

func readFrame(s network.Stream, limit int) ([]byte, error) {
	size, err := readSize(s)
	if err != nil {
		return nil, err
	}
	return readBody(s, size, limit)
}

func readSize(s network.Stream) (int, error) {
	var head [4]byte
	_, err := io.ReadFull(s, head[:])
	return int(min(binary.BigEndian.Uint32(head[:]), 1<<30)), err
}

func readBody(s network.Stream, size, limit int) ([]byte, error) {
	if err := limits.Check("frame bytes", size, limit); err != nil {
		return nil, err
	}
	// The reservation lasts as long as the call, and caps what one peer can make this node hold.
	if err := s.Scope().ReserveMemory(size, network.ReservationPriorityHigh); err != nil {
		return nil, err
	}

	_ = s.SetReadDeadline(time.Now().Add(transferTime(size)))
	data := make([]byte, size)
	_, err := io.ReadFull(s, data)
	return data, err
}
