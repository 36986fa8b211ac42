package ollama

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// parseHost reads an address by the rules of OLLAMA_HOST, which operators set for the server and
// expect to work for clients: a bare host has port 11434, a URL has its scheme's port, and a
// wildcard means this machine.
func parseHost(address string) (*url.URL, error) {
	scheme, rest, hasScheme := strings.Cut(strings.Trim(address, " \t\r\n\"'"), "://")
	port := map[string]string{"http": "80", "https": "443"}[scheme]
	if !hasScheme {
		scheme, rest, port = "http", scheme, "11434"
	} else if port == "" {
		return nil, fmt.Errorf("the Ollama address %q must begin with http:// or https://", address)
	}
	host, path, _ := strings.Cut(rest, "/")
	if h, p, err := net.SplitHostPort(host); err == nil {
		host, port = h, p
	}
	host = cmp.Or(strings.Trim(host, "[]"), "127.0.0.1")
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsUnspecified() {
		host = "::1"
		if ip.Is4() {
			host = "127.0.0.1"
		}
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return nil, fmt.Errorf("the Ollama address %q needs a port from 1 to 65535", address)
	}
	if name := strings.ToLower(strings.TrimSuffix(host, ".")); name == "ollama.com" || strings.HasSuffix(name, ".ollama.com") {
		return nil, fmt.Errorf("%s is a cloud service; minerd needs an Ollama that runs its models itself", host)
	}
	base, err := url.Parse(scheme + "://" + net.JoinHostPort(host, port) + "/" + path)
	if err != nil {
		return nil, fmt.Errorf("the Ollama address %q is not a host or a URL", address)
	}
	base.Path = strings.TrimSuffix(base.Path, "/")
	return base, nil
}
