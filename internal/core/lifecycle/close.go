package lifecycle

import (
	"errors"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// recordLife is how long a record may be acted on: as long as its evidence is kept by default.
const recordLife = 30 * 24 * time.Hour

// ErrNotReady means that the standings have changed so that a replay is now due. Advance will request the replay.
var ErrNotReady = errors.New("the task needs another replay")

// Place is where in the feed a record goes, and on what terms.
type Place struct {
	Seq      int64
	Previous task.Hash
	// Standings must be those that the feed so far gives.
	Standings map[string]task.Standing
	Cosign    bool
	// Entry is the ledger entry that will enter the record.
	Entry int64
	// Encrypt, if set, encrypts the case. Close then returns the encrypted case in place of the plain one.
	Encrypt func(*format.Tree) (*format.Tree, error)
}

// Close judges the task and returns its record and case. Store the case, then the record, then
// publish. The machine is spent afterwards, unless the error is ErrNotReady.
func (m *Machine) Close(p Place, now time.Time) (*task.Verified[task.Record], *format.Tree, error) {
	standings := map[string]task.Standing{}
	for _, r := range m.Replicas() {
		standings[r.ID] = p.Standings[r.ID]
	}
	outcome, asks := m.Judge(standings)
	if len(asks) > 0 {
		return nil, nil, ErrNotReady
	}

	if err := m.addEntry(verify.Entry{Standings: standings}, now); err != nil {
		return nil, nil, err
	}
	tree, err := m.Pack()
	if err != nil {
		return nil, nil, err
	}

	record := task.Record{
		Seq:      p.Seq,
		Previous: p.Previous,
		ClosedAt: now.UnixMilli(),
		Header:   m.Header().Body,
		Case:     tree.Root().String(),
		Outcome:  outcome,
		Cosign:   p.Cosign,
		Entry:    p.Entry,
	}
	if p.Encrypt != nil {
		tree, err = p.Encrypt(tree)
		if err != nil {
			return nil, nil, err
		}
		record.Vault = tree.Root().String()
	}
	record.Receipts, err = m.receipts(outcome, now)
	if err != nil {
		return nil, nil, err
	}

	signed, err := task.Sign(m.self.Key, m.self.Network, now.Add(recordLife), record)
	return signed, tree, err
}

// receipts returns the replicas' receipts as they go into the record.
func (m *Machine) receipts(outcome task.Outcome, now time.Time) (all [][]byte, _ error) {
	for i, r := range m.Replicas() {
		if r.Receipt == nil {
			continue
		}
		encoded, err := m.encodeReceipt(r, outcome.Miners[i].Verdict, now)
		if err != nil {
			return nil, err
		}
		all = append(all, encoded)
	}
	return all, nil
}

// encodeReceipt adds the coordinator's signature to the receipt of an answer that passed, unless the coordinator is
// itself the miner. It returns the receipt as JSON.
func (m *Machine) encodeReceipt(r *verify.Replica, verdict task.Verdict, now time.Time) ([]byte, error) {
	if verdict != task.Pass || r.ID == m.self.ID() {
		return r.Receipt.MarshalJSON()
	}

	signer := verify.Signer(m.self.Key, attest.RoleCoordinator)
	receipt, err := r.Receipt.Sign(attest.ProfileSpec, signer, now)
	if err != nil {
		return nil, err
	}
	return receipt.MarshalJSON()
}
