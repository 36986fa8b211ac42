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
	scheme, rest, port, err := cutScheme(strings.Trim(address, " \t\r\n\"'"))
	if err != nil {
		return nil, err
	}
	user, rest, err := cutLogin(rest)
	if err != nil {
		return nil, err
	}

	host, path, _ := strings.Cut(rest, "/")
	if name, number, err := net.SplitHostPort(host); err == nil {
		host = name
		port = cmp.Or(number, port)
	}
	host, ok := dialable(host)
	if !ok || strings.ContainsAny(path, "?#") {
		return nil, fmt.Errorf("the engine's address %q is not a host or a URL", rest)
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return nil, fmt.Errorf("the engine's address %q needs a port from 1 to 65535", rest)
	}

	name := strings.ToLower(strings.TrimRight(host, "."))
	if name == "ollama.com" || strings.HasSuffix(name, ".ollama.com") {
		return nil, fmt.Errorf("%s is a cloud service; minerd needs an engine that runs its models itself", host)
	}
	return &url.URL{
		Scheme: scheme, User: user, Host: net.JoinHostPort(host, port), Path: strings.TrimRight("/"+path, "/"),
	}, nil
}

// cutScheme also returns the port that applies if the address names none.
func cutScheme(address string) (scheme, rest, port string, err error) {
	scheme, rest, found := strings.Cut(address, "://")
	if !found {
		return "http", address, "11434", nil
	}

	scheme = strings.ToLower(scheme)
	port = map[string]string{"http": "80", "https": "443"}[scheme]
	if port == "" {
		return "", "", "", errors.New("the engine's address must begin with http:// or https://, or with its host")
	}
	return scheme, rest, port, nil
}

// cutLogin removes the user and password, so that no error can quote them.
func cutLogin(address string) (user *url.Userinfo, rest string, err error) {
	at := strings.LastIndex(address, "@")
	if at < 0 {
		return nil, address, nil
	}

	login, err := url.Parse("//" + address[:at] + "@host")
	if err != nil || login.User == nil || login.Host != "host" {
		return nil, "", errors.New("the user or password in the engine's address needs percent-encoding")
	}
	return login.User, address[at+1:], nil
}

// dialable turns an empty host or a wildcard into this machine. It returns false for what is no host.
func dialable(host string) (string, bool) {
	host = cmp.Or(strings.Trim(host, "[]"), "127.0.0.1")
	ip, err := netip.ParseAddr(host)
	switch {
	case err != nil:
		return host, hostName.MatchString(host)
	case ip.Zone() != "" && !hostName.MatchString(ip.Zone()):
		return host, false
	case ip.IsUnspecified() && ip.Is4():
		return "127.0.0.1", true
	case ip.IsUnspecified():
		return "::1", true
	}
	return host, true
}
