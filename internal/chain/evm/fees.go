package evm

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/rpc"
)

// price is an offer for a unit of gas. On a chain without EIP-1559, both are the gas price.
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

// price returns the going offer, which allows the base fee to double.
func (s *Sender) price(ctx context.Context, head Block) (p price, err error) {
	if head.BaseFee == nil {
		p.tip, err = s.SuggestGasPrice(ctx)
		p.most = p.tip
	} else if p.tip, err = s.SuggestGasTipCap(ctx); err == nil {
		p.most = new(big.Int).Add(p.tip, new(big.Int).Lsh(head.BaseFee.ToInt(), 1))
	}
	if err != nil {
		return p, err
	}
	return price{lower(p.tip, s.MaxFee), lower(p.most, s.MaxFee)}, nil
}

// obstacle says why a transaction should not be signed now, if so. Once signed, it holds up all later ones.
func (s *Sender) obstacle(ctx context.Context, head Block, p price, gas uint64) (string, error) {
	if head.BaseFee != nil && head.BaseFee.ToInt().Cmp(s.MaxFee) > 0 {
		return "gas costs more than settlement.max_fee_gwei; wait, or raise that", nil
	}
	balance, err := s.BalanceAt(ctx, s.Wallet.Address, nil)
	if err == nil && balance.Cmp(new(big.Int).Mul(p.most, number(gas))) < 0 {
		return s.wantsGas(), nil
	}
	return "", err
}

// Ready returns an error unless a call that needs this much gas could be sent at once.
func (s *Sender) Ready(ctx context.Context, head Block, gas uint64) error {
	p, err := s.price(ctx, head)
	if err != nil {
		return err
	}
	obstacle, err := s.obstacle(ctx, head, p, gas+gas/4)
	if obstacle != "" {
		return errors.New(obstacle)
	}
	return err
}

func (s *Sender) wantsGas() string {
	return fmt.Sprintf("the wallet %s cannot pay for the gas; send it some of the chain's own coin", s.Wallet.Address)
}

func (s *Sender) sign(e *entry, head Block, p price, gas uint64) error {
	var data types.TxData = &types.DynamicFeeTx{Nonce: e.Nonce, GasTipCap: p.tip, GasFeeCap: p.most, Gas: gas, To: e.Call.To, Data: e.Call.Data}
	if head.BaseFee == nil {
		data = &types.LegacyTx{Nonce: e.Nonce, GasPrice: p.most, Gas: gas, To: e.Call.To, Data: e.Call.Data}
	}
	tx, err := types.SignNewTx(s.Wallet.key, types.LatestSignerForChainID(big.NewInt(s.ChainID)), data)
	if err != nil {
		return err
	}
	raw, err := tx.MarshalBinary()
	if err == nil {
		e.Signed = append(e.Signed, raw)
		e.Tx.State = Sent
		e.Since = time.Now().UnixMilli()
		e.Height = head.Height()
	}
	return err
}

// hurry replaces a transaction that blocks have passed over with a dearer one.
func (s *Sender) hurry(ctx context.Context, e *entry, head Block) error {
	if time.Since(time.UnixMilli(e.Since)) < s.patience() || head.Height() < e.Height+2 {
		return nil
	}
	p, err := s.price(ctx, head)
	if err != nil {
		return err
	}
	// Nodes take a replacement only if both figures rise, most of them by a tenth.
	last := decode(e.Signed[len(e.Signed)-1])
	raise := func(n *big.Int) *big.Int {
		return new(big.Int).Add(n, new(big.Int).Add(new(big.Int).Rsh(n, 3), big.NewInt(1)))
	}
	p = price{higher(p.tip, raise(last.GasTipCap())), higher(p.most, raise(last.GasFeeCap()))}
	if p.most.Cmp(s.MaxFee) > 0 {
		e.Tx.Problem = "it is not mined at the price that settlement.max_fee_gwei allows; wait, or raise that"
		return nil
	}
	if e.Tx.Problem, err = s.obstacle(ctx, head, p, last.Gas()); err != nil || e.Tx.Problem != "" {
		return err
	}
	return s.sign(e, head, price{lower(p.tip, p.most), p.most}, last.Gas())
}

// broadcast offers a call's latest transaction, again and again, since a node can drop it without a word.
func (s *Sender) broadcast(ctx context.Context, e entry) error {
	err := s.SendTransaction(ctx, decode(e.Signed[len(e.Signed)-1]))
	if !errors.As(err, new(rpc.Error)) {
		return err
	}
	problem := fmt.Sprintf("the node refuses it: %.200s", err)
	switch words := strings.ToLower(err.Error()); {
	case strings.Contains(words, "already") || strings.Contains(words, "known") || strings.Contains(words, "nonce too low"):
		return nil
	case strings.Contains(words, "insufficient funds"):
		problem = s.wantsGas()
	}
	if e.Tx.Problem != "" {
		return nil
	}
	e.Tx.Problem = problem
	return s.put(ctx, e)
}
