package doctor

import (
	"context"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/minerd/minerd/node"
)

// endpoint is a TCP address with a fixed port.
type endpoint struct {
	host string
	port uint16
}

// endpoints picks those out of HOST:PORT addresses and multiaddresses.
func endpoints(addresses ...string) (all []endpoint) {
	for _, address := range addresses {
		host, port, _ := net.SplitHostPort(address)
		if parts := strings.Split(address, "/"); len(parts) == 5 && parts[3] == "tcp" {
			host = parts[2]
			port = parts[4]
		}
		if n, err := strconv.ParseUint(port, 10, 16); err == nil && n > 0 {
			all = append(all, endpoint{host, uint16(n)})
		}
	}
	return all
}

func (a endpoint) everywhere() bool { return a.host == "" || net.ParseIP(a.host).IsUnspecified() }

func (a endpoint) listen(ctx context.Context) (net.Listener, error) {
	network := "tcp"
	if ip := net.ParseIP(a.host); ip.To4() != nil {
		network = "tcp4" // as libp2p does, so that the same port can be had for both families
	} else if ip != nil {
		network = "tcp6"
	}
	return new(net.ListenConfig).Listen(ctx, network, net.JoinHostPort(a.host, strconv.Itoa(int(a.port))))
}

// checkPorts has peers dial the node's port. If the node is not running, the doctor listens in its place.
func (e *exam) checkPorts(ctx context.Context) {
	c := e.Config
	own := endpoints(c.ListenAddresses()...)
	announced := endpoints(c.Network.Announce...)
	needed := slices.Clone(own)
	if c.Has(node.RoleCoordinator) || c.API.Listen != node.DefaultConfig().API.Listen { // at the default, others take any free port
		needed = append(needed, endpoints(c.API.Listen)...)
	}
	for i := 0; i < len(needed) && !e.running; i++ {
		listener, err := needed[i].listen(ctx)
		if err != nil {
			e.note("nat_port_taken", "", "%s", err)
			return
		}
		defer listener.Close()
	}
	peers := e.witnesses()
	if len(peers) == 0 {
		e.note("nat_unchecked", "", "no peer has said how this machine looks from outside")
		return
	}
	where := placeOf(peers[0].IP)
	if len(own) == 0 {
		e.note("nat_outbound", "", "%s; the node has no fixed port, and needs only to dial out", where)
		return
	}
	port := append(announced, own...)[0].port
	answered := false
	for _, p := range peers {
		open, err := e.scout.DialBack(ctx, p, port)
		answered = answered || err == nil && p.IP != ""
		if open {
			e.note("nat_port_open", "", "%s; %s reached TCP port %d", where, p.ID, port)
			return
		}
	}
	code := "nat_unconfirmed"
	// Peers dial only the address that they see, and that is not always the one that others are given.
	elsewhere := len(announced) > 0 || !own[0].everywhere() || c.Network.PortMapping || c.Network.Reachability == "private"
	if !answered {
		code = "nat_unchecked"
	} else if c.Has(node.RoleCoordinator) && !elsewhere {
		code = "nat_port_closed"
	}
	e.note(code, "", "%s; no peer reached TCP port %d", where, port)
}

func placeOf(seen string) string {
	ip := net.ParseIP(seen)
	if ip == nil {
		return "connected through a relay"
	}
	addresses, _ := net.InterfaceAddrs() // without them it seems to be behind NAT, which is the usual case
	for _, address := range addresses {
		if own, ok := address.(*net.IPNet); ok && own.IP.Equal(ip) {
			return "seen at " + seen + ", without NAT"
		}
	}
	return "behind NAT, seen at " + seen
}
