package settlement

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/chain/evm"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// anchor brings one batch of receipts onto the chain at a time, so that an outage ends in a few large batches.
func (s *Service) anchor(ctx context.Context, l *link) error {
	batch, err := s.Store.LastAnchorBatch(ctx)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return s.gatherReceipts(ctx)
	case err != nil:
		return err
	case batch.Tx != "": // the last batch is anchored
		return s.gatherReceipts(ctx)
	}

	data := evm.Anchors().PackAnchor(common.HexToHash(batch.Root), big.NewInt(batch.Size))
	tx, err := l.Ensure(ctx, "anchor "+batch.Root, evm.To(common.HexToAddress(l.Anchors), data))
	if err != nil || tx.State != evm.Done {
		return errors.Join(err, problemOf(tx))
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

	// The first page is a single record, which is enough to tell whether a batch is due. A page is read only if the
	// batch has room for all the receipts that the page could hold.
	batch := receiptBatch{through: from}
	for size := 1; len(batch.receipts)+size*limits.Replicas <= limits.AnchorBatch; size = limits.FeedPage {
		page, err := s.Store.Records(ctx, "", batch.through, size)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			break
		}

		for _, raw := range page {
			record, passed, err := s.passed(raw)
			if err != nil {
				return err
			}
			isOldest := batch.through == from
			if isOldest && !s.due(time.UnixMilli(record.ClosedAt)) {
				return nil
			}
			batch.add(record.Seq, passed, s.CheckProof)
		}
	}

	if batch.refusal != nil {
		s.Log.Warn("some receipts are not anchored", "error", batch.refusal)
	}
	if len(batch.receipts) == 0 && batch.through == from {
		return nil
	}
	if err := batch.buildTree(); err != nil {
		return err
	}
	return s.Store.AddAnchors(ctx, batch.places, batch.through)
}

// receiptBatch is the receipts that will share an anchor.
type receiptBatch struct {
	receipts []*attest.Receipt
	// places has the record and the miner of each receipt.
	places []store.Anchor
	// through is the last record that the batch covers.
	through int64
	// refusal is why the last refused receipt was left out.
	refusal error
}

// add takes a record's receipts, except those that checkProof refuses.
func (b *receiptBatch) add(seq int64, receipts []*attest.Receipt, checkProof func(*attest.Receipt) error) {
	for _, r := range receipts {
		if err := checkProof(r); err != nil {
			b.refusal = err
			continue
		}
		b.receipts = append(b.receipts, r)
		b.places = append(b.places, store.Anchor{Seq: seq, Miner: r.Fields().Provider})
	}
	b.through = seq
}

// buildTree puts the receipts under one Merkle root, and gives each place its anchor.
func (b *receiptBatch) buildTree() error {
	if len(b.receipts) == 0 {
		return nil
	}
	anchors, err := attest.NewAnchors(b.receipts)
	if err != nil {
		return err
	}

	for i := range b.places {
		b.places[i].Anchor = anchors[i]
	}
	return nil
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
	if err != nil {
		return record, nil, err
	}

	for _, receipt := range passed {
		if receipt.Fields().Provider == miner {
			return record, receipt, nil
		}
	}
	return record, nil, store.ErrNotFound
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
		if record.Seq != a.Seq { // the anchor's record has just been pruned
			continue
		}
		if err != nil {
			return nil, err
		}

		if receipt, err = receipt.WithAnchor(a.Anchor); err != nil {
			return nil, err
		}
		if page[a.Seq], err = receipt.MarshalJSON(); err != nil {
			return nil, err
		}
	}
	return page, nil
}

// ConfirmAnchor returns an error unless an anchor's transaction published its root, in the block and at the time
// that the anchor states. If contract is not zero, the root must have been published in that contract.
func ConfirmAnchor(ctx context.Context, c *evm.Client, contract common.Address, a attest.Anchor) error {
	if a.TxHash == "" {
		return errors.New("it names no transaction")
	}
	receipt, block, err := c.Receipt(ctx, common.HexToHash(a.TxHash))
	if err != nil {
		return err
	}
	if receipt == nil {
		return fmt.Errorf("the chain at %s has no such transaction", c.Host)
	}

	for _, log := range receipt.Logs {
		event, err := evm.Anchors().UnpackAnchoredEvent(log)
		if err != nil || event.Root != common.HexToHash(a.Root) {
			continue
		}
		if contract != (common.Address{}) && log.Address != contract {
			continue
		}

		sameSize := event.TreeSize.Cmp(big.NewInt(a.TreeSize)) == 0
		sameTime := a.AnchoredAt == int64(block.Time)
		sameBlock := a.BlockHeight == 0 || a.BlockHeight == int64(block.Height())
		if !sameSize || !sameTime || !sameBlock {
			return fmt.Errorf("the chain has its root over %s receipts, in block %d at time %d",
				event.TreeSize, block.Height(), block.Time)
		}
		return nil
	}
	return errors.New("its transaction did not publish its root, or did so in another contract")
}
