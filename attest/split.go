package attest

import (
	"encoding/json"
	"errors"

	"github.com/minerd/minerd/attest/internal/strict"
)

// SplitReceipts finds the receipts in a file: any sequence of JSON values, each a receipt, an array of them,
// a task's result {"receipts":[…]}, or several results {"tasks":[…]}. Finding none is an error.
//
// The receipts come back unparsed, so that a malformed one does not hide the others.
func SplitReceipts(data []byte) ([]json.RawMessage, error) {
	var s splitter
	if err := strict.Sequence(data, s.item); err != nil {
		return nil, err
	}
	if len(s.found) == 0 {
		return nil, errors.New(`no receipts found; give a receipt, an array of them, ` +
			`or a task's result with "receipts"`)
	}
	return s.found, nil
}

type splitter struct{ found []json.RawMessage }

// item takes a receipt or a container of receipts. Any object with a receipt_id counts as a receipt, so that a forged
// receipt cannot pass by carrying a real one inside.
func (s *splitter) item(value json.RawMessage) error {
	members, err := strict.Members(value)
	if err != nil {
		return err
	}

	hasLists := members["receipts"] != nil || members["tasks"] != nil
	if members["receipt_id"] != nil || !hasLists {
		return s.receipt(value)
	}
	if err := strict.EachIn(members, "receipts", s.receipt); err != nil {
		return err
	}
	return strict.EachIn(members, "tasks", s.task)
}

func (s *splitter) task(value json.RawMessage) error {
	members, err := strict.Members(value)
	if err != nil {
		return err
	}
	return strict.EachIn(members, "receipts", s.receipt)
}

func (s *splitter) receipt(value json.RawMessage) error {
	s.found = append(s.found, value)
	return nil
}
