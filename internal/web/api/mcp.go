package api

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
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

type mcpRequest struct{}

// mcpRoutes serves MCP without sessions, so that every message shows its key and nothing is kept between two.
func (s *server) mcpRoutes() {
	tools := NewTools(s.Version, s.callAsClient)
	tools.AddReceivingMiddleware(func(next mcp.MethodHandler) mcp.MethodHandler {
		return func(ctx context.Context, method string, request mcp.Request) (mcp.Result, error) {
			// The SDK lets a call outlive its connection.
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			defer context.AfterFunc(ctx.Value(mcpRequest{}).(*http.Request).Context(), cancel)()
			return next(ctx, method, request)
		}
	})
	handler := mcp.NewStreamableHTTPHandler(func(*http.Request) *mcp.Server { return tools }, &mcp.StreamableHTTPOptions{
		Stateless: true, JSONResponse: true, MaxRequestBodyBytes: limits.RequestBytes,
		DisableLocalhostProtection: true, // checkHost does the same, and allows for a proxy
	})
	message := content[map[string]any](s, jsonType)
	s.rawRoute(anyScope, huma.Operation{
		OperationID: "mcp", Method: http.MethodPost, Path: "/mcp", Summary: "Call tools over the Model Context Protocol's streamable HTTP",
		Description: "Each tool call needs the scope, and spends the rate, of the route that it stands for.",
		RequestBody: &huma.RequestBody{Required: true, Content: message}, Errors: []int{http.StatusForbidden},
		Responses: map[string]*huma.Response{"200": {Description: "A JSON-RPC response.", Content: message}, "202": {Description: "A notification was taken."}},
	}, content[problem](s, problemType), func(w http.ResponseWriter, r *http.Request) {
		p := s.checkHost(r)
		if p == nil {
			r, p = s.admit(w, r, anyScope, false)
		}
		if p != nil {
			writeProblem(w, p)
			return
		}
		handler.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), mcpRequest{}, r)))
	})
}

// checkHost keeps a web page from reaching /mcp, also under a name of its own that it has pointed at this machine.
func (s *server) checkHost(r *http.Request) *problem {
	known := func(host string) bool {
		address, _ := netip.ParseAddr(host) // the zero address is not loopback
		return address.IsLoopback() || strings.EqualFold(host, "localhost") ||
			slices.ContainsFunc(s.Hosts, func(name string) bool { return strings.EqualFold(name, host) })
	}
	local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	stranger := (&url.URL{Host: r.Host}).Hostname()
	origin := r.Header.Get("Origin")
	if known(stranger) || local != nil && !local.IP.IsLoopback() {
		page, err := url.Parse(origin)
		if origin == "" || err == nil && known(page.Hostname()) {
			return nil
		}
		stranger = origin
	}
	return newProblem(http.StatusForbidden, fmt.Sprintf("MCP does not answer for %.100q; if that host is the operator's, it belongs in the setting api.hosts", stranger))
}

// callAsClient is the Caller of tools that run in the coordinator. It goes through the routes with the MCP client's key.
func (s *server) callAsClient(ctx context.Context, method, path string, header http.Header, body []byte) (int, http.Header, []byte, error) {
	r, err := http.NewRequestWithContext(ctx, method, path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, nil, err
	}
	outer := ctx.Value(mcpRequest{}).(*http.Request)
	r.Header = header
	r.Host = outer.Host
	r.RemoteAddr = outer.RemoteAddr
	r.TLS = outer.TLS
	r.Header.Set("Authorization", cmp.Or(header.Get("Authorization"), outer.Header.Get("Authorization")))
	answer := record(s, r)
	return answer.status, answer.header, answer.Bytes(), nil
}
