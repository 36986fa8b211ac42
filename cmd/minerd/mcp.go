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

// unclosed is a writer whose Close does nothing.
type unclosed struct{ io.Writer }

func (unclosed) Close() error { return nil }

func (a *app) mcp() *cobra.Command {
	const help = `Serve a coordinator's tools to an agent, by MCP on standard input and output
The key comes from MINERD_API_KEY; without one, calls have to be paid for by x402.
A client that speaks streamable HTTP can use the coordinator's /mcp instead.`

	var url string
	cmd := a.command("mcp", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.apiClient(url)
		if err != nil && !errors.Is(err, errNoKey) {
			return err
		}

		transport := &mcp.IOTransport{
			Reader:        io.NopCloser(a.in),
			Writer:        unclosed{a.out},
			MaxLineLength: limits.RequestBytes,
		}
		err = api.NewTools(node.Version(), c.Call).Run(ctx, transport)
		if ctx.Err() != nil || errors.Is(err, io.EOF) {
			return nil // A signal or the end of the input is the usual way to stop.
		}
		return err
	})
	apiFlag(cmd, &url)
	return cmd
}
