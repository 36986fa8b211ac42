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

// endpoints returns the TCP endpoints with a fixed port among some HOST:PORT addresses and multiaddresses.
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

	address := net.JoinHostPort(a.host, strconv.Itoa(int(a.port)))
	return new(net.ListenConfig).Listen(ctx, network, address)
}

// checkPorts has peers dial the node's port. If the node is not running, the doctor listens in its place.
func (e *exam) checkPorts(ctx context.Context) {
	c := e.Config
	own := endpoints(c.ListenAddresses()...)

	// With the default api.listen, a node that is no coordinator takes any free port.
	needed := slices.Clone(own)
	if c.Has(node.RoleCoordinator) || c.API.Listen != node.DefaultConfig().API.Listen {
		needed = append(needed, endpoints(c.API.Listen)...)
	}

	if !e.running {
		for _, address := range needed {
			listener, err := address.listen(ctx)
			if err != nil {
				e.note("nat_port_taken", "", "%s", err)
				return
			}
			defer listener.Close() // it must stay open while the peers dial
		}
	}
	e.checkReachable(ctx, own)
}

// checkReachable asks peers to dial the first announced port, or else the first of the node's own.
func (e *exam) checkReachable(ctx context.Context, own []endpoint) {
	peers := e.peersToAsk()
	if len(peers) == 0 {
		e.note("nat_unchecked", "", "no peer has said how this machine looks from outside")
		return
	}
	where := describeNAT(peers[0].IP)
	if len(own) == 0 {
		e.note("nat_outbound", "", "%s; the node has no fixed port, and needs only to dial out", where)
		return
	}

	c := e.Config
	announced := endpoints(c.Network.Announce...)
	port := own[0].port
	if len(announced) > 0 {
		port = announced[0].port
	}

	answered := false
	for _, p := range peers {
		open, err := e.visitor.DialBack(ctx, p, port)
		if open {
			e.note("nat_port_open", "", "%s; %s reached TCP port %d", where, p.ID, port)
			return
		}
		if err == nil && p.IP != "" {
			answered = true
		}
	}

	// Peers dial only the address that they see. If other nodes are given another address, a failure proves nothing.
	otherAddress := len(announced) > 0 || !own[0].everywhere() ||
		c.Network.PortMapping || c.Network.Reachability == "private"
	code := "nat_unconfirmed"
	if !answered {
		code = "nat_unchecked"
	} else if c.Has(node.RoleCoordinator) && !otherAddress {
		code = "nat_port_closed"
	}
	e.note(code, "", "%s; no peer reached TCP port %d", where, port)
}

// describeNAT says whether this machine is behind NAT, given the IP address at which a peer saw it.
func describeNAT(seen string) string {
	ip := net.ParseIP(seen)
	if ip == nil {
		return "connected through a relay"
	}

	// If the addresses cannot be listed, the machine seems to be behind NAT, which is the usual case.
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if own, ok := address.(*net.IPNet); ok && own.IP.Equal(ip) {
			return "seen at " + seen + ", without NAT"
		}
	}
	return "behind NAT, seen at " + seen
}
