package settlement

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

// mark is a final block.
type mark struct {
	Height uint64      `json:"height"`
	Hash   common.Hash `json:"hash"`
}

// cursor is the last block whose events have been entered. Entering one again changes nothing.
type cursor struct {
	mark
	// Whole is the last at which the ledger had as many deposits as the vault.
	Whole mark `json:"whole"`
}

const readTo store.Setting[cursor] = "chain_read_to"

var errGap = errors.New("the node left out a deposit, so its events are read again; if that lasts, set another settlement.rpc")

// follow enters the final events of the vault and the claims.
func (s *Service) follow(ctx context.Context, l *link, head evm.Block) error {
	at, err := readTo.Get(ctx, s.Store)
	final := head.Confirmed(l.Confirmations)
	vault := contractOf(l.Chain, ledger.RouteVault)
	if err != nil || at.Height >= final || final < l.Block {
		return err
	}
	if at.Height == 0 {
		at.Height = l.Block - 1
	} else if block, err := l.BlockAt(ctx, at.Height); err != nil {
		return err
	} else if block.Hash != at.Hash {
		why := fmt.Sprintf("the chain has replaced block %d, which had its confirmations, so the vault may not hold every deposit that was entered", at.Height)
		if err := store.Halt.Set(ctx, s.Store, why); err != nil { // and the next round finds it again
			return err
		}
		return errors.Join(errors.New(why), readTo.Set(ctx, s.Store, cursor{}))
	}
	// A node that lags finds no events, without an error. Asked for a block's state, it has to own up.
	made, err := evm.ReadAt(ctx, l.Client, new(big.Int).SetUint64(final), vault, evm.Vault().PackDeposits(), evm.Vault().UnpackDeposits)
	if err != nil {
		return err
	}
	for at.Height < final {
		logs, last, err := l.Logs(ctx, at.Height+1, final, []common.Address{vault, contractOf(l.Chain, ledger.RouteClaims)})
		if err == nil {
			err = s.enter(ctx, l, logs)
		}
		var entered int64
		if err == nil {
			entered, err = s.deposits(ctx)
		}
		if errors.Is(err, errGap) || err == nil && last == final && entered < made.Int64() {
			return errors.Join(errGap, readTo.Set(ctx, s.Store, cursor{at.Whole, at.Whole}))
		} else if err != nil {
			return err
		}
		block, err := l.BlockAt(ctx, last)
		if err != nil {
			return err
		}
		at.mark = (mark{last, block.Hash})
		if last == final {
			at.Whole = at.mark
		}
		if err := readTo.Set(ctx, s.Store, at); err != nil {
			return err
		}
	}
	return nil
}

// deposits returns how many the ledger has entered.
func (s *Service) deposits(ctx context.Context) (int64, error) {
	return ledgerdb.Stored(ctx, s.Ledger, func(s *ledger.State) int64 { return s.Deposits })
}

func (s *Service) enter(ctx context.Context, l *link, logs []types.Log) (err error) {
	vault := evm.Vault()
	claimed := map[string][]string{}
	for i := 0; i < len(logs) && err == nil; i++ {
		log := &logs[i]
		route := ledger.RouteClaims
		if log.Address == contractOf(l.Chain, ledger.RouteVault) {
			route = ledger.RouteVault
		}
		if e, other := vault.UnpackRewardClaimedEvent(log); other == nil {
			claimed[route] = append(claimed[route], common.Hash(e.ReceiptId).Hex())
		} else if e, other := vault.UnpackMerkleRootPublishedEvent(log); other == nil {
			root := store.Root{Route: route, Root: common.Hash(e.Root).Hex()}
			err = s.Store.PublishRoot(ctx, root, fmt.Sprintf("transaction %s published a root that is not in this database; "+
				"either that is an old backup, which would pay some coins twice, or someone else has the wallet's key, and the owner must revoke the root", log.TxHash))
		} else if e, other := vault.UnpackMerkleRootRevokedEvent(log); other == nil {
			err = s.Store.RevokeRoot(ctx, store.Root{Route: route, Root: common.Hash(e.Root).Hex()})
		} else if e, other := vault.UnpackDepositedEvent(log); other == nil {
			coins, _ := coinsOf(l.Chain, e.Amount) // the vault takes no other amounts
			err = s.deposit(ctx, ledger.Deposit{Number: e.Number.Int64(), Tx: log.TxHash.Hex(), To: strings.TrimSpace(e.Account), From: e.From.Hex(), Amount: coins, Bond: e.Bond})
		}
	}
	for route, ids := range claimed {
		err = errors.Join(err, s.Store.ClaimPayouts(ctx, route, ids))
	}
	return err
}

func (s *Service) deposit(ctx context.Context, d ledger.Deposit) error {
	switch entered, err := s.deposits(ctx); {
	case err != nil:
		return err
	case d.Number <= entered:
		return nil
	case d.Number > entered+1:
		return errGap
	}
	if d.To != ledger.Reserve && ledger.CheckAccount(d.To) != nil {
		d.To = "" // and so a stranger's text stays out of the log
	} else if err := s.Ledger.CheckPayee(ctx, ledger.Action{Deposit: &d}); errors.Is(err, store.ErrPayee) {
		d.To = ""
	} else if err != nil {
		return err
	}
	return s.Ledger.Act(ctx, s.Self.ID(), ledger.Action{Deposit: &d})
}
