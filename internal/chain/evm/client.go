// Package evm reads an EVM chain over JSON-RPC, and gets transactions into it whatever happens on the way.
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

// CheckURL returns an error, which does not quote it, unless address can be a node's.
func CheckURL(address string) error {
	if u, err := url.Parse(address); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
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

// secretURL puts the whole URL into a request only after the layers that quote it in their errors.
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

// Block is the little of a header that is needed. Its hash is the node's word, since chains differ in how they compute it.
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
	} else if b == nil {
		return Block{}, fmt.Errorf("%s does not have block %s; it may be catching up", c.Host, name)
	}
	return *b, nil
}

// Receipt returns a transaction's receipt and block, or nil if it is in no block of the chain as it is now.
func (c *Client) Receipt(ctx context.Context, hash common.Hash) (*types.Receipt, Block, error) {
	r, err := c.TransactionReceipt(ctx, hash)
	if errors.Is(err, ethereum.NotFound) || err == nil && r.BlockNumber == nil {
		return nil, Block{}, nil
	} else if err != nil {
		return nil, Block{}, err
	}
	b, err := c.BlockAt(ctx, r.BlockNumber.Uint64())
	if err != nil || b.Hash != r.BlockHash {
		return nil, Block{}, err
	}
	return r, b, nil
}

// Logs returns the logs from block from on that match, and the last block that it looked at, which is at most to.
func (c *Client) Logs(ctx context.Context, from, to uint64, addresses []common.Address, topics ...[]common.Hash) ([]types.Log, uint64, error) {
	for span := uint64(LogSpan); ; span /= 10 {
		last := min(to, from+span-1)
		logs, err := c.FilterLogs(ctx, ethereum.FilterQuery{FromBlock: number(from), ToBlock: number(last), Addresses: addresses, Topics: topics})
		// A node that answers with an error may take a shorter range.
		if span == 1 || !errors.As(err, new(rpc.Error)) && !errors.As(err, new(rpc.HTTPError)) {
			return logs, last, err
		}
	}
}

func number(n uint64) *big.Int { return new(big.Int).SetUint64(n) }

// Read calls a contract's view function in the latest block.
func Read[T any](ctx context.Context, c *Client, contract common.Address, data []byte, unpack func([]byte) (T, error)) (T, error) {
	return ReadAt(ctx, c, nil, contract, data, unpack)
}

// ReadAt is Read in a block, which must be recent for the node to have its state.
func ReadAt[T any](ctx context.Context, c *Client, block *big.Int, contract common.Address, data []byte, unpack func([]byte) (T, error)) (v T, _ error) {
	out, err := c.CallContract(ctx, ethereum.CallMsg{To: &contract, Data: data}, block)
	if err != nil {
		return v, explain(err)
	} else if len(out) == 0 {
		return v, fmt.Errorf("%w: there is no such contract at %s on this chain", ErrReverted, contract)
	}
	return unpack(out)
}

// Try returns an error that wraps ErrReverted if a call would fail now, and otherwise the gas that it needs.
func (c *Client) Try(ctx context.Context, from common.Address, call Call) (uint64, error) {
	gas, err := c.EstimateGas(ctx, ethereum.CallMsg{From: from, To: call.To, Data: call.Data})
	return gas, explain(err)
}
