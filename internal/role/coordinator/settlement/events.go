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

// cursor is the last block whose events have been entered. Entering an event again changes nothing.
type cursor struct {
	mark
	// Whole is the last block at which the ledger had as many deposits as the vault.
	Whole mark `json:"whole"`
}

const readTo store.Setting[cursor] = "chain_read_to"

var errGap = errors.New("the node left out a deposit, so its events are read again; " +

	"if that lasts, set another settlement.rpc")

// follow enters the final events of the vault and of the claims contract in the database and the ledger.
func (s *Service) follow(ctx context.Context, l *link, head evm.Block) error {
	at, err := readTo.Get(ctx, s.Store)
	if err != nil {
		return err
	}
	final := head.Confirmed(l.Confirmations)
	if at.Height >= final || final < l.Block {
		return nil
	}

	if at.Height == 0 {
		at.Height = l.Block - 1
	} else if err := s.haltIfReplaced(ctx, l, at.mark); err != nil {
		return err
	}

	// A lagging node of the chain finds no events and reports no error. It cannot give the state of a block that it
	// lacks, though, so the vault's own count of deposits is read as a check.
	vault := contractOf(l.Chain, ledger.RouteVault)
	finalBlock := new(big.Int).SetUint64(final)
	made, err := evm.ReadAt(ctx, l.Client, finalBlock, vault, evm.Vault().PackDeposits(), evm.Vault().UnpackDeposits)
	if err != nil {
		return err
	}

	for at.Height < final {
		last, err := s.enterBlocks(ctx, l, at.Height+1, final, made.Int64())
		if errors.Is(err, errGap) {
			rewindErr := readTo.Set(ctx, s.Store, cursor{mark: at.Whole, Whole: at.Whole})
			return errors.Join(errGap, rewindErr)
		}
		if err != nil {
			return err
		}

		block, err := l.BlockAt(ctx, last)
		if err != nil {
			return err
		}
		at.mark = mark{Height: last, Hash: block.Hash}
		if last == final {
			at.Whole = at.mark
		}
		if err := readTo.Set(ctx, s.Store, at); err != nil {
			return err
		}
	}
	return nil
}

// haltIfReplaced checks that the chain still has a block whose events were entered. If the block has been replaced,
// it halts the payouts, rewinds the cursor to the start and returns an error.
func (s *Service) haltIfReplaced(ctx context.Context, l *link, entered mark) error {
	block, err := l.BlockAt(ctx, entered.Height)
	if err != nil {
		return err
	}
	if block.Hash == entered.Hash {
		return nil
	}

	// The halt is stored before the cursor moves. If that write fails, the next round finds the replaced block again.
	why := fmt.Sprintf("the chain has replaced block %d, which had its confirmations, "+
		"so the vault may not hold every deposit that was entered", entered.Height)
	if err := store.Halt.Set(ctx, s.Store, why); err != nil {
		return err
	}
	rewindErr := readTo.Set(ctx, s.Store, cursor{})
	return errors.Join(errors.New(why), rewindErr)
}

// enterBlocks enters the events of as many blocks as one query covers, and returns the last of those blocks.
// The vault had counted depositsMade at the block final. If the events lack a deposit, the error is errGap.
func (s *Service) enterBlocks(ctx context.Context, l *link, from, final uint64, depositsMade int64) (uint64, error) {
	contracts := []common.Address{contractOf(l.Chain, ledger.RouteVault), contractOf(l.Chain, ledger.RouteClaims)}
	logs, last, err := l.Logs(ctx, from, final, contracts)
	if err != nil {
		return 0, err
	}
	if err := s.enterEvents(ctx, l, logs); err != nil {
		return 0, err
	}

	entered, err := s.deposits(ctx)
	if err != nil {
		return 0, err
	}
	if last == final && entered < depositsMade {
		return 0, errGap
	}
	return last, nil
}

// enterEvents enters events in order, up to the first that fails. Collected payouts are stored together at the end.
func (s *Service) enterEvents(ctx context.Context, l *link, logs []types.Log) (err error) {
	collected := map[string][]string{} // payout IDs by route
	for i := range logs {
		log := &logs[i]
		route := ledger.RouteClaims
		if log.Address == contractOf(l.Chain, ledger.RouteVault) {
			route = ledger.RouteVault
		}

		if event, unpackErr := evm.Vault().UnpackRewardClaimedEvent(log); unpackErr == nil {
			collected[route] = append(collected[route], common.Hash(event.ReceiptId).Hex())
			continue
		}
		if err = s.enterEvent(ctx, l, route, log); err != nil {
			break
		}
	}

	for route, ids := range collected {
		err = errors.Join(err, s.Store.MarkCollected(ctx, route, ids))
	}
	return err
}

// enterEvent enters a published root, a revoked root or a deposit. It ignores any other event.
func (s *Service) enterEvent(ctx context.Context, l *link, route string, log *types.Log) error {
	vault := evm.Vault()
	if event, err := vault.UnpackMerkleRootPublishedEvent(log); err == nil {
		haltIfUnknown := fmt.Sprintf("transaction %s published a root that is not in this database; "+
			"either that is an old backup, which would pay some coins twice, "+
			"or someone else has the wallet's key, and the owner must revoke the root", log.TxHash)
		return s.Store.PublishRoot(ctx, store.Root{Route: route, Root: common.Hash(event.Root).Hex()}, haltIfUnknown)
	}

	if event, err := vault.UnpackMerkleRootRevokedEvent(log); err == nil {
		return s.Store.RevokeRoot(ctx, store.Root{Route: route, Root: common.Hash(event.Root).Hex()})
	}

	if event, err := vault.UnpackDepositedEvent(log); err == nil {
		coins, _ := coinsOf(l.Chain, event.Amount) // the vault takes only amounts that convert exactly
		return s.enterDeposit(ctx, ledger.Deposit{
			Number: event.Number.Int64(),
			Tx:     log.TxHash.Hex(),
			To:     strings.TrimSpace(event.Account),
			From:   event.From.Hex(),
			Amount: coins,
			Bond:   event.Bond,
		})
	}
	return nil
}

// enterDeposit enters the vault's next deposit in the ledger. It skips a deposit that has been entered.
func (s *Service) enterDeposit(ctx context.Context, d ledger.Deposit) error {
	entered, err := s.deposits(ctx)
	switch {
	case err != nil:
		return err
	case d.Number <= entered:
		return nil
	case d.Number > entered+1:
		return errGap
	}

	// A deposit that names no usable account is entered without one, and becomes a payout to its sender. That also
	// keeps a stranger's text out of the ledger.
	if d.To != ledger.Reserve && ledger.CheckAccount(d.To) != nil {
		d.To = ""
	} else if err := s.Ledger.CheckPayee(ctx, ledger.Action{Deposit: &d}); errors.Is(err, store.ErrPayee) {
		d.To = ""
	} else if err != nil {
		return err
	}
	return s.Ledger.Act(ctx, s.Self.ID(), ledger.Action{Deposit: &d})
}

// deposits returns how many deposits the ledger has entered.
func (s *Service) deposits(ctx context.Context) (int64, error) {
	return ledgerdb.Stored(ctx, s.Ledger, func(s *ledger.State) int64 { return s.Deposits })
}
