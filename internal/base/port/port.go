// Package port reserves loopback ports for servers that must be told one, or must come back on the same.
//
// A port that the system chose is not safe for that: once closed, it can go to any program's next socket.
package port

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
)

// Ports come from below the range that systems give out by themselves. Whoever listens on a port's
// twin, count higher, holds it, which keeps out the other processes that use this package.
const first, count = 20000, 6000

// Reserve returns a port that is free for TCP and UDP, and stays the caller's until release.
func Reserve() (port int, release func(), err error) {
	for range 100 {
		port = first + rand.N(count)
		var twin net.Listener
		if twin, err = net.ListenTCP("tcp", &net.TCPAddr{IP: loopback, Port: port + count}); err != nil {
			continue
		}
		if err = probe(port); err == nil {
			return port, func() { _ = twin.Close() }, nil
		}
		_ = twin.Close()
	}
	return 0, nil, fmt.Errorf("cannot find a free loopback port: %w", err)
}

var loopback = net.IPv4(127, 0, 0, 1)

func probe(port int) error {
	tcp, err := net.ListenTCP("tcp", &net.TCPAddr{IP: loopback, Port: port})
	if err != nil {
		return err
	}
	udp, err := net.ListenUDP("udp", &net.UDPAddr{IP: loopback, Port: port})
	if err == nil {
		err = udp.Close()
	}
	return errors.Join(err, tcp.Close())
}
