package settlement

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// anchor sees one batch onto the chain at a time, so that an outage ends in a few large ones.
func (s *Service) anchor(ctx context.Context, l *link) error {
	batch, err := s.Store.LastAnchorBatch(ctx)
	if errors.Is(err, store.ErrNotFound) || err == nil && batch.Tx != "" {
		return s.gatherReceipts(ctx)
	} else if err != nil {
		return err
	}
	call := evm.To(common.HexToAddress(l.Anchors), evm.Anchors().PackAnchor(common.HexToHash(batch.Root), big.NewInt(batch.Size)))
	tx, err := l.Ensure(ctx, "anchor "+batch.Root, call)
	if err != nil || tx.State != evm.Done {
		return errors.Join(err, held(tx))
	}
	batch.Tx = tx.Hash.Hex()
	batch.Block = int64(tx.Block)
	batch.At = tx.Time
	return s.Store.FinishAnchorBatch(ctx, batch)
}

// gatherReceipts makes a batch of the passing receipts, once the oldest has waited for the window.
func (s *Service) gatherReceipts(ctx context.Context) error {
	from, err := store.AnchoredTo.Get(ctx, s.Store)
	if err != nil {
		return err
	}
	var receipts []*attest.Receipt
	var places []store.Anchor
	var refusal error
	through := from
	for size := 1; len(receipts)+size*limits.Replicas <= limits.AnchorBatch; size = limits.FeedPage {
		page, err := s.Store.Records(ctx, "", through, size)
		if err != nil {
			return err
		} else if len(page) == 0 {
			break
		}
		for _, raw := range page {
			record, passed, err := s.passed(raw)
			if err != nil || through == from && !s.due(time.UnixMilli(record.ClosedAt)) {
				return err
			}
			for _, r := range passed {
				if err := s.CheckProof(r); err != nil {
					refusal = err
					continue
				}
				receipts = append(receipts, r)
				places = append(places, store.Anchor{Seq: record.Seq, Miner: r.Fields().Provider})
			}
			through = record.Seq
		}
	}
	if refusal != nil {
		s.Log.Warn("some receipts are not anchored", "error", refusal)
	}
	if len(receipts) > 0 {
		anchors, err := attest.NewAnchors(receipts)
		if err != nil {
			return err
		}
		for i := range places {
			places[i].Anchor = anchors[i]
		}
	} else if through == from {
		return nil
	}
	return s.Store.AddAnchors(ctx, places, through)
}

// due reports whether something has waited for the window, or the clock has been set back past it.
func (s *Service) due(since time.Time) bool { return time.Since(since).Abs() >= s.Window }

// passed returns a record with its passing receipts.
func (s *Service) passed(raw task.Signed) (task.Record, []*attest.Receipt, error) {
	record, err := task.Open[task.Record](raw, s.Self.Network)
	if err != nil {
		return task.Record{}, nil, err
	}
	var receipts []*attest.Receipt
	for _, data := range record.Body.Receipts {
		r, err := attest.ParseReceipt(data)
		if err != nil {
			return task.Record{}, nil, err
		}
		if m, _ := record.Body.Outcome.Miner(r.Fields().Provider); m.Verdict == task.Pass {
			receipts = append(receipts, r)
		}
	}
	return record.Body, receipts, nil
}

// receiptOf returns a miner's passing receipt in a record, or store.ErrNotFound.
func (s *Service) receiptOf(raw task.Signed, miner string) (task.Record, *attest.Receipt, error) {
	record, passed, err := s.passed(raw)
	if i := slices.IndexFunc(passed, func(r *attest.Receipt) bool { return r.Fields().Provider == miner }); i >= 0 {
		return record, passed[i], nil
	} else if err == nil {
		err = store.ErrNotFound
	}
	return record, nil, err
}

// anchored gives a miner its receipts with their anchors.
func (s *Service) anchored(ctx context.Context, miner string, c protocol.Cursor) (map[int64][]byte, error) {
	anchors, err := s.Store.AnchorsOf(ctx, miner, c.After, limits.PayoutPage)
	if err != nil {
		return nil, err
	}
	page := map[int64][]byte{}
	for _, a := range anchors {
		records, err := s.Store.Records(ctx, "", a.Seq-1, 1)
		if err != nil || len(records) == 0 {
			return nil, err
		}
		record, receipt, err := s.receiptOf(records[0], miner)
		if record.Seq != a.Seq { // pruned just now
			continue
		} else if err == nil {
			receipt, err = receipt.WithAnchor(a.Anchor)
		}
		if err == nil {
			page[a.Seq], err = receipt.MarshalJSON()
		}
		if err != nil {
			return nil, err
		}
	}
	return page, nil
}

// ConfirmAnchor returns an error unless an anchor's transaction published its root, in the block and at the time
// that it states. contract, unless it is zero, is the one that must have done so.
func ConfirmAnchor(ctx context.Context, c *evm.Client, contract common.Address, a attest.Anchor) error {
	if a.TxHash == "" {
		return errors.New("it names no transaction")
	}
	receipt, block, err := c.Receipt(ctx, common.HexToHash(a.TxHash))
	if err != nil {
		return err
	} else if receipt == nil {
		return fmt.Errorf("the chain at %s has no such transaction", c.Host)
	}
	for _, log := range receipt.Logs {
		e, err := evm.Anchors().UnpackAnchoredEvent(log)
		switch {
		case err != nil || e.Root != common.HexToHash(a.Root) || contract != common.Address{} && log.Address != contract:
		case e.TreeSize.Cmp(big.NewInt(a.TreeSize)) != 0 || a.AnchoredAt != int64(block.Time) || a.BlockHeight != 0 && a.BlockHeight != int64(block.Height()):
			return fmt.Errorf("the chain has its root over %s receipts, in block %d at time %d", e.TreeSize, block.Height(), block.Time)
		default:
			return nil
		}
	}
	return errors.New("its transaction did not publish its root, or did so in another contract")
}
