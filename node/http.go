package node

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/internal/web/monitor"
)

func (n *Node) startAPI(ctx context.Context, _ Options) error {
	routes, err := n.routes(ctx)
	if err != nil {
		return err
	}
	c := n.config.API
	listener, err := listenOnFirst(ctx, c.addresses(n.coordinator != nil))
	if err != nil {
		return fmt.Errorf("cannot serve the API; if another program has the port, change api.listen: %w", err)
	}
	address, _ := listener.Addr().(*net.TCPAddr)
	scheme := "http"
	reachable := *address
	if c.TLSCert != "" {
		pair := &keyPair{cert: c.TLSCert, key: c.TLSKey}
		if _, err := pair.get(nil); err != nil {
			_ = listener.Close()
			return keyed("api.tls_cert", err)
		}
		scheme = "https"
		listener = tls.NewListener(listener, &tls.Config{GetCertificate: pair.get, MinVersion: tls.VersionTLS12})
	} else if !address.IP.IsLoopback() {
		n.log.Warn("the API is open to the network without TLS, so keys and prompts travel in the clear; set api.tls_cert or put a proxy before it")
	}
	if address.IP.IsUnspecified() {
		reachable.IP = net.IPv4(127, 0, 0, 1)
	}
	n.apiURL = scheme + "://" + reachable.String()
	n.serve(listener, routes)
	return nil
}

func listenOnFirst(ctx context.Context, addresses []string) (listener net.Listener, err error) {
	for _, address := range addresses {
		if listener, err = new(net.ListenConfig).Listen(ctx, "tcp", address); err == nil {
			break
		}
	}
	return listener, err
}

// routes returns the dashboard, metrics and health, and behind them a coordinator's doors.
func (n *Node) routes(ctx context.Context) (doors http.Handler, err error) {
	if n.coordinator != nil {
		if doors, err = n.openDoors(ctx); err != nil {
			return nil, err
		}
	}
	m, err := monitor.Start(ctx, monitor.Config{
		Self: n.folder.Self(), Name: n.config.Name, Version: Version(), Roles: n.config.Roles, Started: n.started,
		Coordinators: coordinators(n.config, n.folder), Coordinator: n.coordinator, Miner: n.miner, Auditor: n.auditor, GPU: n.gpu,
		Settlement: n.settlement.Service, Ledger: n.ledgerDB,
		EngineProblem: func() string { return n.catalog.Status().Problem },
		Net:           n.net, Store: monitor.StoreOf(n.store), Evidence: n.evidence, EvidenceQuota: int64(n.config.Evidence.Quota),
	})
	if err != nil {
		return nil, err
	}
	n.onClose(m.Close)
	config := api.Config{
		Self: n.folder.Self(), Coordinator: n.coordinator, Store: api.StoreOf(n.store), Ledger: n.ledgerDB,
		Evidence: n.evidence, Log: n.log,
	}
	return api.NewWatch(config, dashboard.Pages{Monitor: m, Store: dashboard.StoreOf(n.store)}, doors), nil
}

// serve runs an HTTP server until the node closes.
func (n *Node) serve(listener net.Listener, handler http.Handler) {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		BaseContext: func(net.Listener) context.Context { return n.group.Context() },
		ErrorLog:    slog.NewLogLogger(n.log.Handler(), slog.LevelDebug),
	}
	go func() { _ = server.Serve(listener) }() // it returns when the server is shut down
	n.onClose(func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if server.Shutdown(ctx) != nil {
			_ = server.Close()
		}
	})
}

// keyPair is a certificate that is renewed on disk while the node runs for months.
type keyPair struct {
	cert, key string
	mu        sync.Mutex
	modified  time.Time
	loaded    *tls.Certificate
}

func (p *keyPair) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	info, err := os.Stat(p.cert)
	if err == nil && !info.ModTime().Equal(p.modified) {
		var pair tls.Certificate
		if pair, err = tls.LoadX509KeyPair(p.cert, p.key); err == nil {
			p.loaded = &pair
			p.modified = info.ModTime()
		}
	}
	if p.loaded == nil {
		return nil, err
	}
	return p.loaded, nil // halfway through a renewal, the old pair still serves
}
