package httpapi

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

var hostName = regexp.MustCompile(`^[\w.-]+$`)

// ParseAddress reads an address by the rules of OLLAMA_HOST, which operators set for the server and
// expect to work for clients: a bare host has port 11434, a URL has its scheme's port, and a
// wildcard means this machine. USER:PASSWORD@ is for a proxy in front of the server.
func ParseAddress(address string) (*url.URL, error) {
	scheme, rest, hasScheme := strings.Cut(strings.Trim(address, " \t\r\n\"'"), "://")
	port := map[string]string{"http": "80", "https": "443"}[strings.ToLower(scheme)]
	if !hasScheme {
		scheme, rest, port = "http", scheme, "11434"
	} else if port == "" {
		return nil, errors.New("the engine's address must begin with http:// or https://, or with its host")
	}
	base := &url.URL{Scheme: strings.ToLower(scheme)}
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		login, err := url.Parse("//" + rest[:at] + "@host")
		if err != nil || login.User == nil || login.Host != "host" {
			return nil, errors.New("the user or password in the engine's address needs percent-encoding")
		}
		base.User = login.User
		rest = rest[at+1:]
	}
	host, path, _ := strings.Cut(rest, "/")
	if h, p, err := net.SplitHostPort(host); err == nil {
		host = h
		port = cmp.Or(p, port)
	}
	host = cmp.Or(strings.Trim(host, "[]"), "127.0.0.1")
	switch ip, err := netip.ParseAddr(host); {
	case err != nil && !hostName.MatchString(host), err == nil && !hostName.MatchString("z"+ip.Zone()), strings.ContainsAny(path, "?#"):
		return nil, fmt.Errorf("the engine's address %q is not a host or a URL", rest)
	case ip.IsUnspecified() && ip.Is4():
		host = "127.0.0.1"
	case ip.IsUnspecified():
		host = "::1"
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return nil, fmt.Errorf("the engine's address %q needs a port from 1 to 65535", rest)
	}
	if name := strings.ToLower(strings.TrimRight(host, ".")); name == "ollama.com" || strings.HasSuffix(name, ".ollama.com") {
		return nil, fmt.Errorf("%s is a cloud service; minerd needs an engine that runs its models itself", host)
	}
	base.Host = net.JoinHostPort(host, port)
	base.Path = strings.TrimRight("/"+path, "/")
	return base, nil
}
