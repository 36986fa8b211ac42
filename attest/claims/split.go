package claims

import (
	"encoding/json"
	"errors"

	"github.com/minerd/minerd/attest/internal/strict"
)

// Split finds the claims in a file: any sequence of JSON values, each a claim, an array of claims, or an object
// that has them under "receipts". They come back unparsed, so that a malformed one does not hide the others.
func Split(data []byte) (found []json.RawMessage, err error) {
	keep := func(claim json.RawMessage) error {
		found = append(found, claim)
		return nil
	}
	visit := func(value json.RawMessage) error {
		members, err := strict.Members(value)
		if err != nil {
			return err
		}
		if members["receiptId"] != nil || members["receipts"] == nil {
			return keep(value)
		}
		return strict.EachIn(members, "receipts", keep)
	}

	if err := strict.Sequence(data, visit); err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, errors.New(`no claims found; give a claim, an array of them, or an export with "receipts"`)
	}
	return found, nil
}
