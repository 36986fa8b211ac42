// Package evm reads an EVM chain over JSON-RPC, and gets transactions into it whatever happens on the way.
//
// In this package, a node is a node of the chain, and not a minerd.
package evm

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"net/http"
	"net/url"
	"time"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/rpc"
)

const (
	// callTime is how long one request may take.
	callTime = 20 * time.Second
	// LogSpan is the most blocks that one query for logs covers. Hosted nodes refuse long ones.
	LogSpan = 1000
)

// Client is a connection to a node.
type Client struct {
	*ethclient.Client
	// Host is the node's address without its path and password, which often hold a key.
	Host string
}

// CheckURL returns an error unless address can be a node's. The error does not quote the address.
func CheckURL(address string) error {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return errors.New("it must be a URL that begins with http:// or https://")
	}
	return nil
}

// Dial prepares a client. It makes no request yet.
func Dial(address string) (*Client, error) {
	if err := CheckURL(address); err != nil {
		return nil, err
	}

	u, _ := url.Parse(address)
	host := u.Scheme + "://" + u.Host
	web := &http.Client{Timeout: callTime, Transport: secretURL{u}}
	c, err := rpc.DialOptions(context.Background(), host, rpc.WithHTTPClient(web))
	if err != nil {
		return nil, err
	}
	return &Client{ethclient.NewClient(c), host}, nil
}

// secretURL is a transport that adds the URL's path and password to a request. The layers above it quote the URL in
// their errors, so they are given only the host.
type secretURL struct{ *url.URL }

func (u secretURL) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.Response != nil {
		return nil, errors.New("the node redirects; give the URL that it leads to")
	}

	r = r.Clone(r.Context())
	r.URL = u.URL
	if u.User != nil {
		password, _ := u.User.Password()
		r.SetBasicAuth(u.User.Username(), password)
	}

	response, err := http.DefaultTransport.RoundTrip(r)
	if err != nil && r.Context().Err() == nil {
		err = fmt.Errorf("%w; is a node of the chain running there?", err)
	}
	return response, err
}

// Expect returns an error unless the node is one of the chain with this ID.
func (c *Client) Expect(ctx context.Context, chainID int64) error {
	id, err := c.ChainID(ctx)
	if err == nil && id.Cmp(big.NewInt(chainID)) != 0 {
		return fmt.Errorf("%s is a node of chain %s, but the contracts are on chain %d", c.Host, id, chainID)
	}
	return err
}

// Block is the part of a block's header that is needed. Chains differ in how they compute a block's hash, so the hash
// is taken from the node.
type Block struct {
	Number  hexutil.Uint64 `json:"number"`
	Hash    common.Hash    `json:"hash"`
	Time    hexutil.Uint64 `json:"timestamp"`
	BaseFee *hexutil.Big   `json:"baseFeePerGas"`
}

// Height returns the block's number.
func (b Block) Height() uint64 { return uint64(b.Number) }

// Confirmed returns the highest block that has a number of confirmations, itself included, when b is the head.
func (b Block) Confirmed(confirmations int) uint64 {
	return b.Height() - min(b.Height(), uint64(confirmations-1))
}

// Head returns the latest block.
func (c *Client) Head(ctx context.Context) (Block, error) { return c.block(ctx, "latest") }

// BlockAt returns the block at a height.
func (c *Client) BlockAt(ctx context.Context, height uint64) (Block, error) {
	return c.block(ctx, hexutil.EncodeUint64(height))
}

func (c *Client) block(ctx context.Context, name string) (Block, error) {
	var b *Block
	if err := c.Client.Client().CallContext(ctx, &b, "eth_getBlockByNumber", name, false); err != nil {
		return Block{}, err
	}
	if b == nil {
		return Block{}, fmt.Errorf("%s does not have block %s; it may be catching up", c.Host, name)
	}
	return *b, nil
}

// Receipt returns a transaction's receipt and block, or nil if it is in no block of the chain as it is now.
func (c *Client) Receipt(ctx context.Context, hash common.Hash) (*types.Receipt, Block, error) {
	r, err := c.TransactionReceipt(ctx, hash)
	switch {
	case errors.Is(err, ethereum.NotFound):
		return nil, Block{}, nil
	case err != nil:
		return nil, Block{}, err
	case r.BlockNumber == nil:
		return nil, Block{}, nil
	}

	// A receipt counts only if its block is still the chain's block at that height.
	b, err := c.BlockAt(ctx, r.BlockNumber.Uint64())
	if err != nil || b.Hash != r.BlockHash {
		return nil, Block{}, err
	}
	return r, b, nil
}

// Logs returns the matching logs in a range of blocks. It may stop before the end of the range, so it also returns
// the last block that it looked at.
func (c *Client) Logs(
	ctx context.Context, from, to uint64, addresses []common.Address, topics ...[]common.Hash,
) ([]types.Log, uint64, error) {
	for span := uint64(LogSpan); ; span /= 10 {
		last := min(to, from+span-1)
		query := ethereum.FilterQuery{
			FromBlock: number(from),
			ToBlock:   number(last),
			Addresses: addresses,
			Topics:    topics,
		}
		logs, err := c.FilterLogs(ctx, query)

		// A node that answers with an error may accept a shorter range.
		refused := errors.As(err, new(rpc.Error)) || errors.As(err, new(rpc.HTTPError))
		if !refused || span == 1 {
			return logs, last, err
		}
	}
}

func number(n uint64) *big.Int { return new(big.Int).SetUint64(n) }

// Read calls a contract's view function in the latest block.
func Read[T any](
	ctx context.Context, c *Client, contract common.Address, data []byte, unpack func([]byte) (T, error),
) (T, error) {
	return ReadAt(ctx, c, nil, contract, data, unpack)
}

// ReadAt is like Read, in a given block. The block must be recent, or the node may no longer have its state.
func ReadAt[T any](
	ctx context.Context, c *Client, block *big.Int, contract common.Address,
	data []byte, unpack func([]byte) (T, error),
) (T, error) {
	var zero T
	out, err := c.CallContract(ctx, ethereum.CallMsg{To: &contract, Data: data}, block)
	if err != nil {
		return zero, explain(err)
	}
	if len(out) == 0 {
		return zero, fmt.Errorf("%w: there is no such contract at %s on this chain", ErrReverted, contract)
	}
	return unpack(out)
}

// Try returns an error that wraps ErrReverted if a call would fail now, and otherwise the gas that it needs.
func (c *Client) Try(ctx context.Context, from common.Address, call Call) (uint64, error) {
	gas, err := c.EstimateGas(ctx, ethereum.CallMsg{From: from, To: call.To, Data: call.Data})
	return gas, explain(err)
}
