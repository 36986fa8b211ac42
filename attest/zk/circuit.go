package zk

import (
	"crypto/sha256"
	"errors"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	cs "github.com/consensys/gnark/constraint/bn254"
	"github.com/consensys/gnark/frontend"
	"github.com/consensys/gnark/frontend/cs/r1cs"

	"github.com/minerd/minerd/attest"
)

// receiptCircuit states that Hash is the Poseidon hash of Data, as AITBC's SimpleReceipt does.
// A change to its constraints needs a new proverVersion.
type receiptCircuit struct {
	Hash frontend.Variable `gnark:",public"`
	Data [inputs]frontend.Variable
}

func (c *receiptCircuit) Define(api frontend.API) error {
	onWires := arithmetic[frontend.Variable]{
		constant: func(c fr.Element) frontend.Variable { return c },
		add:      func(a, b frontend.Variable) frontend.Variable { return api.Add(a, b) },
		mul:      func(a, b frontend.Variable) frontend.Variable { return api.Mul(a, b) },
	}
	api.AssertIsEqual(c.Hash, onWires.poseidon(c.Data))
	return nil
}

// constraints compiles the circuit, once.
var constraints = sync.OnceValues(func() (*cs.R1CS, error) {
	system, err := frontend.Compile(fr.Modulus(), r1cs.NewBuilder, new(receiptCircuit))
	if err != nil {
		return nil, err
	}
	return system.(*cs.R1CS), nil
})

// dataOf returns the values that a receipt's hash is made of. Each is the first half of the SHA-256 of a text.
func dataOf(f attest.Fields) (data [inputs]fr.Element, err error) {
	if f.ArtifactHash == "" {
		return data, errors.New("the receipt has no artifact_hash, which is part of the receipt hash; " +
			"issue it with one")
	}

	millionths := strconv.FormatFloat(math.Trunc(f.Units*1e6), 'f', 0, 64)
	artifact := strings.TrimPrefix(f.ArtifactHash, "sha256:")
	for i, text := range []string{f.JobID + f.ReceiptID, f.Provider, artifact, millionths} {
		sum := sha256.Sum256([]byte(text))
		data[i].SetBytes(sum[:16])
	}
	return data, nil
}
