package evm

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/rpc"
)

// price is an offer for a unit of gas: the tip, and the most that is paid in all. On a chain without EIP-1559, both
// figures are the gas price.
type price struct{ tip, most *big.Int }

func lower(a, b *big.Int) *big.Int {
	if a.Cmp(b) < 0 {
		return a
	}
	return b
}

func higher(a, b *big.Int) *big.Int {
	if a.Cmp(b) > 0 {
		return a
	}
	return b
}

// price returns the going offer, which allows the base fee to double. The offer is capped at MaxFee.
func (s *Sender) price(ctx context.Context, head Block) (price, error) {
	if head.BaseFee == nil {
		gasPrice, err := s.SuggestGasPrice(ctx)
		if err != nil {
			return price{}, err
		}
		gasPrice = lower(gasPrice, s.MaxFee)
		return price{tip: gasPrice, most: gasPrice}, nil
	}

	tip, err := s.SuggestGasTipCap(ctx)
	if err != nil {
		return price{}, err
	}
	doubledBase := new(big.Int).Lsh(head.BaseFee.ToInt(), 1)
	most := new(big.Int).Add(tip, doubledBase)
	return price{tip: lower(tip, s.MaxFee), most: lower(most, s.MaxFee)}, nil
}

// obstacle says why a transaction should not be signed now, or is empty. A signed transaction that is not mined holds
// up all later ones, so this check comes before signing.
func (s *Sender) obstacle(ctx context.Context, head Block, p price, gas uint64) (string, error) {
	if head.BaseFee != nil && head.BaseFee.ToInt().Cmp(s.MaxFee) > 0 {
		return "gas costs more than settlement.max_fee_gwei; wait, or raise that", nil
	}

	balance, err := s.BalanceAt(ctx, s.Wallet.Address, nil)
	if err != nil {
		return "", err
	}
	cost := new(big.Int).Mul(p.most, number(gas))
	if balance.Cmp(cost) < 0 {
		return s.wantsGas(), nil
	}
	return "", nil
}

// Ready returns an error unless a call that needs this much gas could be sent at once.
func (s *Sender) Ready(ctx context.Context, head Block, gas uint64) error {
	p, err := s.price(ctx, head)
	if err != nil {
		return err
	}

	obstacle, err := s.obstacle(ctx, head, p, withMargin(gas))
	if obstacle != "" {
		return errors.New(obstacle)
	}
	return err
}

func (s *Sender) wantsGas() string {
	return fmt.Sprintf("the wallet %s cannot pay for the gas; send it some of the chain's own coin", s.Wallet.Address)
}

// sign adds a transaction at a price to a call's entry, and marks the call as sent.
func (s *Sender) sign(e *entry, head Block, p price, gas uint64) error {
	var data types.TxData
	if head.BaseFee == nil {
		data = &types.LegacyTx{Nonce: e.Nonce, GasPrice: p.most, Gas: gas, To: e.Call.To, Data: e.Call.Data}
	} else {
		data = &types.DynamicFeeTx{
			Nonce:     e.Nonce,
			GasTipCap: p.tip,
			GasFeeCap: p.most,
			Gas:       gas,
			To:        e.Call.To,
			Data:      e.Call.Data,
		}
	}

	tx, err := types.SignNewTx(s.Wallet.key, types.LatestSignerForChainID(big.NewInt(s.ChainID)), data)
	if err != nil {
		return err
	}
	raw, err := tx.MarshalBinary()
	if err != nil {
		return err
	}

	e.Signed = append(e.Signed, raw)
	e.Tx.State = Sent
	e.Since = time.Now().UnixMilli()
	e.Height = head.Height()
	return nil
}

// raiseFee replaces a transaction that blocks have passed over with a dearer one.
func (s *Sender) raiseFee(ctx context.Context, e *entry, head Block) error {
	if e.age() < s.patience() || head.Height() < e.Height+2 {
		return nil
	}
	going, err := s.price(ctx, head)
	if err != nil {
		return err
	}

	// Nodes take a replacement only if both figures rise. Most nodes demand a tenth more.
	last := e.latest()
	p := price{
		tip:  higher(going.tip, raised(last.GasTipCap())),
		most: higher(going.most, raised(last.GasFeeCap())),
	}
	if p.most.Cmp(s.MaxFee) > 0 {
		e.Tx.Problem = "it is not mined at the price that settlement.max_fee_gwei allows; wait, or raise that"
		return nil
	}

	e.Tx.Problem, err = s.obstacle(ctx, head, p, last.Gas())
	if err != nil || e.Tx.Problem != "" {
		return err
	}
	p.tip = lower(p.tip, p.most)
	return s.sign(e, head, p, last.Gas())
}

// raised returns a fee plus an eighth of it, plus 1.
func raised(fee *big.Int) *big.Int {
	eighth := new(big.Int).Rsh(fee, 3)
	sum := new(big.Int).Add(fee, eighth)
	return sum.Add(sum, big.NewInt(1))
}

// harmlessRefusal matches the refusals which mean that the node has the transaction, or that its nonce is used.
var harmlessRefusal = regexp.MustCompile(`already|\bknown|nonce too low`)

// broadcast offers a call's latest transaction to the node. A node can drop a transaction without a word, so every
// step offers it again.
func (s *Sender) broadcast(ctx context.Context, e entry) error {
	err := s.SendTransaction(ctx, e.latest())
	if !errors.As(err, new(rpc.Error)) {
		return err
	}

	message := strings.ToLower(err.Error())
	if harmlessRefusal.MatchString(message) {
		return nil
	}
	if e.Tx.Problem != "" {
		return nil
	}

	e.Tx.Problem = fmt.Sprintf("the node refuses it: %.200s", err)
	if strings.Contains(message, "insufficient funds") {
		e.Tx.Problem = s.wantsGas()
	}
	return s.put(ctx, e)
}

// withMargin returns the gas limit for a call with this estimate.
func withMargin(gas uint64) uint64 { return gas + gas/4 }
