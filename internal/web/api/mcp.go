package api

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/minerd/minerd/internal/base/limits"
)

// mcpRequestContextKey finds, in the context of a tool call, the HTTP request that brought the call.
type mcpRequestContextKey struct{}

func mcpRequestOf(ctx context.Context) *http.Request {
	return ctx.Value(mcpRequestContextKey{}).(*http.Request)
}

// mcpRoutes serves MCP without sessions, so every message carries its key and nothing is kept between messages.
func (s *server) mcpRoutes() {
	tools := NewTools(s.Version, s.callAsClient)
	tools.AddReceivingMiddleware(cancelWithConnection)
	handler := mcp.NewStreamableHTTPHandler(func(*http.Request) *mcp.Server { return tools }, &mcp.StreamableHTTPOptions{
		Stateless:                  true,
		JSONResponse:               true,
		MaxRequestBodyBytes:        limits.RequestBytes,
		DisableLocalhostProtection: true, // checkHost does the same, and allows for a proxy
	})

	message := content[map[string]any](s, jsonType)
	op := huma.Operation{
		OperationID: "mcp",
		Method:      http.MethodPost,
		Path:        "/mcp",
		Summary:     "Call tools over the Model Context Protocol's streamable HTTP",
		Description: "Each tool call needs the scope, and spends the rate, of the route that it stands for.",
		RequestBody: &huma.RequestBody{Required: true, Content: message},
		Errors:      []int{http.StatusForbidden},
		Responses: map[string]*huma.Response{
			"200": {Description: "A JSON-RPC response.", Content: message},
			"202": {Description: "A notification was taken."},
		},
	}

	s.rawRoute(anyScope, op, content[problem](s, problemType), func(w http.ResponseWriter, r *http.Request) {
		if p := s.checkHost(r); p != nil {
			writeProblem(w, p)
			return
		}
		r, p := s.admit(w, r, anyScope, false)
		if p != nil {
			writeProblem(w, p)
			return
		}

		ctx := context.WithValue(r.Context(), mcpRequestContextKey{}, r)
		handler.ServeHTTP(w, r.WithContext(ctx))
	})
}

// cancelWithConnection ends a call when its HTTP request ends. The SDK alone would let the call outlive the request.
func cancelWithConnection(next mcp.MethodHandler) mcp.MethodHandler {
	return func(ctx context.Context, method string, request mcp.Request) (mcp.Result, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stop := context.AfterFunc(mcpRequestOf(ctx).Context(), cancel)
		defer stop()

		return next(ctx, method, request)
	}
}

// checkHost keeps a web page from reaching /mcp. A page can point a host name of its own at this machine (DNS
// rebinding), so on a loopback connection the Host header is checked as well as the Origin.
func (s *server) checkHost(r *http.Request) *problem {
	local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	fromOutside := local != nil && !local.IP.IsLoopback()
	host := (&url.URL{Host: r.Host}).Hostname()
	if !fromOutside && !s.knowsHost(host) {
		return unknownHost(host)
	}

	origin := r.Header.Get("Origin")
	if origin == "" {
		return nil
	}
	page, err := url.Parse(origin)
	if err != nil || !s.knowsHost(page.Hostname()) {
		return unknownHost(origin)
	}
	return nil
}

// knowsHost reports whether a host name is loopback, or is listed in the setting api.hosts.
func (s *server) knowsHost(host string) bool {
	address, _ := netip.ParseAddr(host) // a failure gives the zero address, which is not loopback
	if address.IsLoopback() || strings.EqualFold(host, "localhost") {
		return true
	}
	return slices.ContainsFunc(s.Hosts, func(name string) bool { return strings.EqualFold(name, host) })
}

func unknownHost(name string) *problem {
	return problemf(http.StatusForbidden,
		"MCP does not answer for %.100q; if that host is the operator's, it belongs in the setting api.hosts", name)
}

// callAsClient is the [Caller] of tools that run inside the coordinator. It sends a request through the
// coordinator's own routes, as if the MCP client had sent it.
func (s *server) callAsClient(
	ctx context.Context, method, path string, header http.Header, body []byte,
) (int, http.Header, []byte, error) {
	r, err := http.NewRequestWithContext(ctx, method, path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, nil, err
	}

	outer := mcpRequestOf(ctx)
	r.Header = header
	r.Host = outer.Host
	r.RemoteAddr = outer.RemoteAddr
	r.TLS = outer.TLS
	if r.Header.Get("Authorization") == "" {
		r.Header.Set("Authorization", outer.Header.Get("Authorization"))
	}

	response := serveInProcess(s, r)
	return response.status, response.header, response.Bytes(), nil
}
