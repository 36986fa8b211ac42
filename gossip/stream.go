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

// transferTime is how long a frame may take to arrive once it is due: 10 s, and more at 32 KiB/s.
func transferTime(size int) time.Duration {
	return 10*time.Second + time.Duration(size>>15)*time.Second
}

// answer serves a stream's call and, with reuse, further ones until one is refused.
// turn waits for each call's, and reports whether it got one.
func (n *Node) answer(s network.Stream, h handler, limit int, reuse bool, turn func() bool) error {
	from := s.Conn().RemotePeer().String()
	if !turn() {
		_ = s.Reset()
		return nil
	}
	_ = s.SetReadDeadline(time.Now().Add(transferTime(0)))
	size, err := readSize(s)
	for err == nil {
		var request []byte
		if request, err = readBody(s, size, limit); err != nil {
			break
		}
		ctx, cancel := context.WithCancel(n.ctx)
		_ = s.SetReadDeadline(time.Time{})
		var ended error
		read := make(chan struct{})
		go func() { // the caller sends nothing before it has its response, so until then this ends when it hangs up
			defer close(read)
			defer cancel()
			size, ended = readSize(s)
		}()
		r := h(ctx, from, request)
		if err = writeFrame(s, codec.MustMarshal(r)); err != nil {
			break
		} else if !reuse || r.Refused {
			return s.Close()
		}
		s.Scope().ReleaseMemory(len(request))
		_ = s.SetReadDeadline(time.Now().Add(transferTime(0)))
		<-read
		if ended != nil { // between calls, that is no fault
			_ = s.Close()
			return nil
		}
		if !turn() {
			_ = s.Reset()
			return nil
		}
	}
	return err
}

// exchange makes one call. With reuse, it takes a spare stream if there is one, and leaves its own as a spare.
func (n *Node) exchange(ctx context.Context, to string, id protocol.ID, request []byte, reuse bool) (r reply, err error) {
	p, err := peer.Decode(to)
	if err != nil {
		return r, err
	}
	var data []byte
	var s network.Stream
	if len(request) <= limits.GossipBytes { // over TCP, a longer one would hang on a spare that the other side has closed
		s = n.spares.take(line{p, id})
	}
	if s != nil {
		data, err = roundTrip(ctx, s, request)
	}
	if s == nil || err != nil && ctx.Err() == nil {
		if s, err = n.gated().NewStream(network.WithAllowLimitedConn(ctx, "minerd"), p, id); err != nil {
			return r, err
		}
		data, err = roundTrip(ctx, s, request)
	}
	if err != nil {
		return r, err
	}
	if err = codec.Unmarshal(data, &r); reuse && err == nil && !r.Refused && ctx.Err() == nil && !relayed(s.Conn()) { // a direct connection may come
		n.spares.put(line{p, id}, s)
	} else {
		_ = s.Close()
	}
	return r, err
}

func relayed(conn network.Conn) bool {
	_, err := conn.RemoteMultiaddr().ValueForProtocol(ma.P_CIRCUIT)
	return err == nil
}

// roundTrip resets the stream if it fails.
func roundTrip(ctx context.Context, s network.Stream, request []byte) (response []byte, err error) {
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	if err = writeFrame(s, request); err == nil {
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

// A frame is a 4-byte big-endian length and that many bytes.
func writeFrame(s network.Stream, data []byte) error {
	_ = s.SetWriteDeadline(time.Now().Add(transferTime(len(data))))
	_, err := s.Write(append(binary.BigEndian.AppendUint32(make([]byte, 0, 4+len(data)), uint32(len(data))), data...))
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
	// The reservation lasts as long as the call, and caps what one peer can make us hold.
	if err := s.Scope().ReserveMemory(size, network.ReservationPriorityHigh); err != nil {
		return nil, err
	}
	_ = s.SetReadDeadline(time.Now().Add(transferTime(size)))
	data := make([]byte, size)
	_, err := io.ReadFull(s, data)
	return data, err
}
