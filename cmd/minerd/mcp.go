package main

import (
	"context"
	"errors"
	"io"

	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
)

type unclosed struct{ io.Writer }

func (unclosed) Close() error { return nil }

func (a *app) mcp() *cobra.Command {
	var url string
	cmd := a.command("mcp", `Serve a coordinator's tools to an agent, by MCP on standard input and output
The key comes from MINERD_API_KEY; without one, calls have to be paid for by x402.
A client that speaks streamable HTTP can use the coordinator's /mcp instead.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.apiClient(url)
		if err != nil && !errors.Is(err, errNoKey) {
			return err
		}
		transport := &mcp.IOTransport{Reader: io.NopCloser(a.in), Writer: unclosed{a.out}, MaxLineLength: limits.RequestBytes}
		if err := api.NewTools(node.Version(), c.Call).Run(ctx, transport); ctx.Err() == nil && !errors.Is(err, io.EOF) {
			return err
		}
		return nil
	})
	apiFlag(cmd, &url)
	return cmd
}
