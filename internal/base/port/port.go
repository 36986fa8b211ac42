// Package port reserves loopback ports for servers that must be given a port, or must restart on the same one.
//
// A port that the system chose is not safe for that: once it is closed, the system can give it to any other program.
package port

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
)

// The ports are below the range that systems give out by themselves. A process reserves port p by listening on
// p+count, which acts as a lock against the other processes that use this package.
const (
	first = 20000
	count = 6000
)

// Reserve returns a port that is free for TCP and UDP, and stays the caller's until release.
func Reserve() (port int, release func(), err error) {
	for range 100 {
		port = first + rand.N(count)
		var lock net.Listener
		if lock, err = net.ListenTCP("tcp", &net.TCPAddr{IP: loopback, Port: port + count}); err != nil {
			continue
		}

		if err = checkFree(port); err == nil {
			return port, func() { _ = lock.Close() }, nil
		}
		_ = lock.Close()
	}
	return 0, nil, fmt.Errorf("cannot find a free loopback port: %w", err)
}

var loopback = net.IPv4(127, 0, 0, 1)

// checkFree returns an error unless the port can be opened for both TCP and UDP.
func checkFree(port int) error {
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
