package node

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/internal/web/monitor"
)

// startAPI serves HTTP at api.listen.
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
	if c.TLSCert != "" {
		pair := &keyPair{cert: c.TLSCert, key: c.TLSKey}
		if _, err := pair.get(nil); err != nil {
			_ = listener.Close()
			return keyed("api.tls_cert", err)
		}
		scheme = "https"
		listener = tls.NewListener(listener, &tls.Config{GetCertificate: pair.get, MinVersion: tls.VersionTLS12})
	} else if !address.IP.IsLoopback() {
		n.log.Warn("the API is open to the network without TLS, so keys and prompts travel in the clear; " +
			"set api.tls_cert or put a proxy before it")
	}

	reachable := *address
	if address.IP.IsUnspecified() {
		reachable.IP = net.IPv4(127, 0, 0, 1)
	}
	n.apiURL = scheme + "://" + reachable.String()
	n.serve(listener, routes)
	return nil
}

// listenOnFirst listens on the first address that is free. If none is, it returns the last address's error.
func listenOnFirst(ctx context.Context, addresses []string) (listener net.Listener, err error) {
	for _, address := range addresses {
		listener, err = new(net.ListenConfig).Listen(ctx, "tcp", address)
		if err == nil {
			break
		}
	}
	return listener, err
}

// routes returns the routes of the dashboard, metrics and health. On a coordinator, other requests go to its API.
func (n *Node) routes(ctx context.Context) (http.Handler, error) {
	var coordinatorAPI http.Handler
	if n.coordinator != nil {
		var err error
		coordinatorAPI, err = n.startCoordinatorAPI(ctx)
		if err != nil {
			return nil, err
		}
	}

	m, err := monitor.Start(ctx, n.monitorConfig())
	if err != nil {
		return nil, err
	}
	n.onClose(m.Close)

	config := api.Config{
		Self:        n.folder.Self(),
		Coordinator: n.coordinator,
		Store:       api.StoreOf(n.store),
		Ledger:      n.ledgerDB,
		Evidence:    n.evidence,
		Log:         n.log,
	}
	pages := dashboard.Pages{Monitor: m, Store: dashboard.StoreOf(n.store)}
	return api.NewMonitoring(config, pages, coordinatorAPI), nil
}

func (n *Node) monitorConfig() monitor.Config {
	return monitor.Config{
		Self:         n.folder.Self(),
		Name:         n.config.Name,
		Version:      Version(),
		Roles:        n.config.Roles,
		Started:      n.started,
		Coordinators: coordinators(n.config, n.folder),

		Coordinator: n.coordinator,
		Miner:       n.miner,
		Auditor:     n.auditor,
		Settlement:  n.settlement.Service,

		GPU:           n.gpu,
		EngineProblem: func() string { return n.catalog.Status().Problem },
		Net:           n.net,
		Store:         monitor.StoreOf(n.store),
		Ledger:        n.ledgerDB,
		Evidence:      n.evidence,
		EvidenceQuota: int64(n.config.Evidence.Quota),
	}
}

// serve runs an HTTP server until the node closes.
func (n *Node) serve(listener net.Listener, handler http.Handler) {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		BaseContext:       func(net.Listener) context.Context { return n.group.Context() },
		ErrorLog:          slog.NewLogLogger(n.log.Handler(), slog.LevelDebug),
	}
	go func() { _ = server.Serve(listener) }() // Serve returns when the server is shut down.

	n.onClose(func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if err := server.Shutdown(ctx); err != nil {
			_ = server.Close()
		}
	})
}
