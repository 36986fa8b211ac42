package main

import (
	"cmp"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/client"
)

func apiFlag(cmd *cobra.Command, url *string) {
	const usage = "the coordinator's `URL` (default MINERD_API, else the data folder's api.listen)"
	cmd.Flags().StringVar(url, "api", "", usage)
}

var errNoKey = wrongf("set MINERD_API_KEY to a key from `minerd init`, `minerd devnet` or `minerd key create`")

// apiClient returns a client of the coordinator at url, or at the default of [apiFlag] if url is empty.
// With errNoKey, the client still works for calls that need no key.
func (a *app) apiClient(url string) (client.Client, error) {
	url = cmp.Or(url, os.Getenv("MINERD_API"))
	if url == "" {
		config, err := a.config()
		if err != nil {
			return client.Client{}, err
		}
		url = config.API.Listen
		if config.API.TLSCert != "" {
			url = "https://" + url
		}
	}
	c := client.Client{URL: url, Key: strings.TrimSpace(os.Getenv("MINERD_API_KEY"))}
	if c.Key == "" {
		return c, errNoKey
	}
	return c, nil
}
