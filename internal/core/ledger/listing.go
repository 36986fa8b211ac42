package ledger

import (
	"errors"

	"github.com/minerd/minerd/task"
)

// Listing is a model's price. A model that is not listed is free and has the weight 1.
type Listing struct {
	Digest string `json:"digest"`
	// Price is charged for each answer, and TokenPrice for each token of the answer.
	Price      Amount `json:"price"`
	TokenPrice Amount `json:"token_price"`
	// Weight is the credits that a token earns. With 0, the model earns none.
	Weight BasisPoints `json:"weight_bp"`
}

// Value is the price of one answer of some length.
func (l Listing) Value(tokens int) Amount { return l.Price + scale(l.TokenPrice, int64(tokens), 1) }

// Listing returns a model's listing, or the free one if the model is not listed.
func (s *State) Listing(digest string) Listing {
	if l, ok := s.Models[digest]; ok {
		return l
	}
	return Listing{Digest: digest, Weight: whole}
}

func (s *State) setListing(l Listing) error {
	// Only the digest is to be checked, so the model's other fields are placeholders.
	model := task.Model{Name: "listed", Digest: l.Digest, Context: 1}
	err := errors.Join(
		model.Validate(),
		between("a price", 0, MaxSupply, l.Price, l.TokenPrice),
		between("weight_bp", 0, 1000*whole, l.Weight),
	)
	if err != nil {
		return err
	}

	s.Models[l.Digest] = l
	return nil
}
