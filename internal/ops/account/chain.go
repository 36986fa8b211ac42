package account

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/wrongcall"
)

// ErrNoChain means that the coordinator settles on no chain.
var ErrNoChain = wrongcall.Errorf("this network settles on no chain yet; " +
	"its coordinator must run `minerd settle deploy`, and run with settlement.rpc set")

// Payouts returns all of the account's payouts.
func (c *Client) Payouts(ctx context.Context) (ledger.Payouts, error) {
	return allPayouts(func(after int64, page *ledger.Payouts) error {
		return c.Call(ctx, http.MethodGet, fmt.Sprint("payouts?after=", after), nil, page)
	})
}

// WalletPayouts asks the coordinator at a URL for all the payouts to a wallet. That needs no key.
func WalletPayouts(ctx context.Context, url string, wallet common.Address) (ledger.Payouts, error) {
	return allPayouts(func(after int64, page *ledger.Payouts) error {
		return readPublic(ctx, url, fmt.Sprintf("/v1/payouts?wallet=%s&after=%d", wallet, after), page)
	})
}

// allPayouts reads pages until one brings nothing new.
func allPayouts(readPage func(after int64, page *ledger.Payouts) error) (ledger.Payouts, error) {
	all := ledger.Payouts{Payouts: []ledger.Payout{}}
	var after int64
	for {
		var page ledger.Payouts
		if err := readPage(after, &page); err != nil {
			return all, err
		}
		all.Chain = page.Chain
		if page.Chain == nil {
			return all, ErrNoChain
		}

		if len(page.Payouts) == 0 {
			return all, nil
		}
		last := page.Payouts[len(page.Payouts)-1].Seq
		if last <= after {
			return all, nil
		}
		all.Payouts = append(all.Payouts, page.Payouts...)
		after = last
	}
}

// DepositTarget returns the chain on which the ledger takes deposits, and the ID of the client's own account.
func (c *Client) DepositTarget(ctx context.Context) (chain *ledger.Chain, own string, _ error) {
	var terms ledger.Terms
	if err := c.Call(ctx, http.MethodGet, "terms", nil, &terms); err != nil {
		return nil, "", err
	}
	if terms.Chain == nil {
		return nil, "", ErrNoChain
	}

	statement, err := c.Statement(ctx, 0)
	return terms.Chain, statement.Account.Account, err
}

// Chain asks the coordinator at a URL for its chain. That needs no key.
func Chain(ctx context.Context, url string) (*ledger.Chain, error) {
	chain := new(ledger.Chain)
	err := readPublic(ctx, url, "/v1/settlement", chain)
	return chain, err
}

// readPublic reads one of a coordinator's routes about its chain. Those routes need no key.
func readPublic(ctx context.Context, url, path string, out any) error {
	err := client.Client{URL: url}.JSON(ctx, http.MethodGet, path, nil, out)
	refusal, refused := errors.AsType[*client.Refusal](err)
	if refused && refusal.Status == http.StatusNotFound {
		return ErrNoChain
	}
	return wrongcall.IfRefused(err)
}
