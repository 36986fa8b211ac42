package node

import (
	"errors"
	"time"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
)

// SettlementConfig is the [settlement] section.
type SettlementConfig struct {
	PayoutAddress string `toml:"payout_address" doc:"The wallet that a miner is paid to. Its key is not needed here."`
	ProvingKey    string `toml:"proving_key" path:"true" doc:"A miner puts a zero-knowledge proof in each receipt with this key, from minerd zk setup."`

	RPC           string   `toml:"rpc" doc:"The JSON-RPC URL of a node of an EVM chain. Without it, a coordinator settles on none."`
	WalletFile    string   `toml:"wallet_file" path:"true" doc:"A private key in hex, which sends this node's transactions. By default one that derives from the node's key."`
	Confirmations int      `toml:"confirmations" doc:"How many blocks make a transaction final. No reorganisation may be that deep."`
	Poll          Duration `toml:"poll" doc:"The time between two looks at the chain."`
	MaxFeeGwei    float64  `toml:"max_fee_gwei" doc:"The most to pay for a unit of gas. Above it, transactions wait."`

	BatchWindow  Duration `toml:"batch_window" doc:"How long receipts and payouts are gathered under one root."`
	Relay        bool     `toml:"relay" doc:"Send everyone's claims, at the coordinator's cost in gas."`
	MinTokens    int      `toml:"min_tokens" doc:"Reject claims for work of fewer tokens."`
	DailyLimit   int      `toml:"daily_limit" doc:"Issue at most this many claims to a wallet in a day; the rest wait. 0 is no limit."`
	Circuits     string   `toml:"circuits" path:"true" doc:"The registry of circuits against which receipts' proofs are verified."`
	RequireProof bool     `toml:"require_proof" doc:"Anchor and reward only receipts that carry a proof."`
	PublicURL    string   `toml:"public_url" doc:"Where outsiders reach the API, for x402 and the ERC-8004 registration."`

	X402               bool   `toml:"x402" doc:"Let clients pay for a request by x402, also without an API key."`
	X402Fee            string `toml:"x402_fee" doc:"Coins added to each payment, for its gas."`
	X402Confirmations  int    `toml:"x402_confirmations" doc:"How many blocks a client waits for before its work starts."`
	X402Facilitator    string `toml:"x402_facilitator" doc:"The URL of a service that sends payments to the chain. By default the wallet does."`
	X402FacilitatorKey string `toml:"x402_facilitator_key" doc:"A bearer token for it."`
}

func defaultSettlement() SettlementConfig {
	return SettlementConfig{
		Confirmations:     12,
		Poll:              Duration(5 * time.Second),
		MaxFeeGwei:        200,
		BatchWindow:       Duration(10 * time.Minute),
		X402Fee:           "0.001",
		X402Confirmations: 1,
	}
}

func (c SettlementConfig) check() error {
	// Settlement reads the state of the last final block, and a chain's nodes keep the state of only 128 blocks.
	const mostConfirmations = 120

	fee, err := ledger.ParseAmount(c.X402Fee)
	errs := []error{
		keyed("settlement.x402_fee", err),
		within("settlement.x402_fee", fee, 0, 1000*ledger.Coin),
		within("settlement.confirmations", c.Confirmations, 1, mostConfirmations),
		within("settlement.x402_confirmations", c.X402Confirmations, 1, mostConfirmations),
		within("settlement.poll", c.Poll, Duration(10*time.Millisecond), Duration(time.Minute)),
		within("settlement.max_fee_gwei", c.MaxFeeGwei, 0.000001, 1e6),
		within("settlement.batch_window", c.BatchWindow, 0, Duration(12*time.Hour)),
		within("settlement.min_tokens", c.MinTokens, 0, 10_000_000),
		within("settlement.daily_limit", c.DailyLimit, 0, 1<<30),
		optionalURL("settlement.rpc", c.RPC),
		optionalURL("settlement.public_url", c.PublicURL),
		optionalURL("settlement.x402_facilitator", c.X402Facilitator),
	}

	if c.PayoutAddress != "" {
		_, err := evm.ParseAddress(c.PayoutAddress)
		errs = append(errs, keyed("settlement.payout_address", err))
	}
	if c.X402 && c.RPC == "" {
		errs = append(errs, errors.New("settlement.x402 needs settlement.rpc"))
	}
	if c.RequireProof && c.Circuits == "" {
		errs = append(errs, errors.New("settlement.require_proof needs settlement.circuits"))
	}
	return errors.Join(errs...)
}

func optionalURL(key, url string) error {
	if url == "" {
		return nil
	}
	return keyed(key, evm.CheckURL(url))
}
