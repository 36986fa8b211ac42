package node

import (
	"errors"
	"fmt"
	"net"
	"strconv"
)

// APIConfig is the [api] section.
type APIConfig struct {
	Listen  string   `toml:"listen" doc:"Where the node serves HTTP: its dashboard, metrics and health, and a coordinator's API. At the default, a node that is no coordinator takes the first free port from 4782."`
	TLSCert string   `toml:"tls_cert" path:"true" doc:"A PEM certificate chain, to serve HTTPS. It is read again when the file changes."`
	TLSKey  string   `toml:"tls_key" path:"true" doc:"The certificate's PEM key."`
	Hosts   []string `toml:"hosts" doc:"Host names, without ports, under which a proxy on this machine or a web page may reach /mcp. Loopback's need no listing."`
}

func defaultAPI() APIConfig { return APIConfig{Listen: "127.0.0.1:4781"} }

// Nodes other than a coordinator try sparePorts ports in turn, from firstSparePort. Up to that many such nodes on one
// machine therefore get a port that the operator can foresee.
const (
	firstSparePort = 4782
	sparePorts     = 8
)

// addresses returns the addresses on which to try to listen, in order.
func (c APIConfig) addresses(coordinator bool) []string {
	if coordinator || c.Listen != defaultAPI().Listen {
		return []string{c.Listen}
	}

	// A coordinator may start on this machine later, so other roles leave the default port free.
	var addresses []string
	for i := range sparePorts {
		addresses = append(addresses, fmt.Sprint("127.0.0.1:", firstSparePort+i))
	}
	// The operator asked for no particular port, so the lack of one must not stop the node.
	return append(addresses, "127.0.0.1:0")
}

func (c APIConfig) check() error {
	var errs []error
	_, port, _ := net.SplitHostPort(c.Listen)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		errs = append(errs, fmt.Errorf("api.listen: %q is not HOST:PORT", c.Listen))
	}
	if (c.TLSCert == "") != (c.TLSKey == "") {
		errs = append(errs, errors.New("api.tls_cert and api.tls_key go together"))
	}
	return errors.Join(errs...)
}
