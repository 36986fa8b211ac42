package gossip

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// transports are the protocols in which a node's own address can end. The node's ID is added later.
var transports = []int{ma.P_TCP, ma.P_QUIC_V1, ma.P_CIRCUIT}

// parseAddresses reads multiaddresses. HOST:PORT stands for both TCP and QUIC on that port.
func parseAddresses(addresses []string) ([]ma.Multiaddr, error) {
	var parsed []ma.Multiaddr
	for _, address := range addresses {
		for _, form := range expandHostPort(address) {
			a, err := ma.NewMultiaddr(form)
			if err != nil || !slices.Contains(transports, a[len(a)-1].Code()) {
				return nil, fmt.Errorf("%q is neither HOST:PORT nor a multiaddress such as /ip4/0.0.0.0/tcp/4780", address)
			}
			parsed = append(parsed, a)
		}
	}
	return parsed, nil
}

// expandHostPort turns HOST:PORT into a TCP and a QUIC multiaddress. It returns any other address as it is.
func expandHostPort(address string) []string {
	host, port, err := net.SplitHostPort(address)
	if err != nil || strings.HasPrefix(address, "/") {
		return []string{address}
	}

	prefix := hostPrefix(host)
	return []string{prefix + "/tcp/" + port, prefix + "/udp/" + port + "/quic-v1"}
}

// hostPrefix returns the part of a multiaddress that names a host.
func hostPrefix(host string) string {
	ip, err := netip.ParseAddr(host)
	switch {
	case err == nil && ip.Is6():
		return "/ip6/" + host
	case err == nil:
		return "/ip4/" + host
	case host == "":
		return "/ip4/0.0.0.0"
	case host == "localhost":
		return "/ip4/127.0.0.1"
	}
	return "/dns/" + host
}

// parsePeers reads multiaddresses that end in /p2p/ID, and groups them by peer.
func parsePeers(addresses []string) ([]peer.AddrInfo, error) {
	parsed := make([]ma.Multiaddr, len(addresses))
	for i, address := range addresses {
		var err error
		parsed[i], err = ma.NewMultiaddr(address)
		if err == nil {
			_, err = peer.AddrInfoFromP2pAddr(parsed[i])
		}
		if err != nil {
			return nil, fmt.Errorf("%q is not a peer's address, such as /ip4/192.0.2.1/tcp/4780/p2p/12D3KooW…", address)
		}
	}
	return peer.AddrInfosFromP2pAddrs(parsed...)
}

// CheckAddresses returns an error unless each address can be listened on or announced.
func CheckAddresses(addresses []string) error {
	_, err := parseAddresses(addresses)
	return err
}

// CheckPeers returns an error unless each address can be dialled and names its peer.
func CheckPeers(addresses []string) error {
	_, err := parsePeers(addresses)
	return err
}

// Dialable predicts the addresses of a node that is not running. It leaves out any with port 0.
func Dialable(id string, listen []string) ([]string, error) {
	p, err := peer.Decode(id)
	if err != nil {
		return nil, err
	}
	parsed, err := parseAddresses(listen)
	if err != nil {
		return nil, err
	}

	parsed = slices.DeleteFunc(parsed, hasPortZero)
	if slices.ContainsFunc(parsed, manet.IsIPUnspecified) {
		if parsed, err = manet.ResolveUnspecifiedAddresses(parsed, nil); err != nil {
			return nil, err
		}
	}
	return formatAddresses(p, parsed), nil
}

func hasPortZero(address ma.Multiaddr) bool {
	return slices.ContainsFunc(address, func(c ma.Component) bool {
		port, err := strconv.Atoi(c.Value())
		return err == nil && port == 0
	})
}

// formatAddresses appends a peer's ID to its addresses, and sorts them.
// It leaves out link-local IPv6 addresses, and the circuit address that names no relay.
func formatAddresses(p peer.ID, addresses []ma.Multiaddr) []string {
	var out []string
	for _, a := range addresses {
		if !manet.IsIP6LinkLocal(a) && a.String() != "/p2p-circuit" {
			out = append(out, a.String()+"/p2p/"+p.String())
		}
	}
	slices.Sort(out)
	return out
}
