package inspect

import (
	"bytes"
	"fmt"
	"os"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/verify"
)

// Fault checks a proof of a coordinator's fault, and returns what it proves. It takes one or two CAR files. The first
// holds the proof. The second holds the task's case, which a proof of a wrong verdict needs.
func Fault(files []string) (verify.Finding, error) {
	var trees [2]*evidence.Tree
	for i, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			return verify.Finding{}, wrongcall.Mark(err)
		}
		trees[i], err = evidence.ReadTree(bytes.NewReader(data))
		if err != nil {
			return verify.Finding{}, fmt.Errorf("%s: %w", file, err)
		}
	}

	proof, err := verify.LoadProof(trees[0])
	if err != nil {
		return verify.Finding{}, err
	}
	finding, err := ledger.Check(proof, verify.Within(trees[1]))
	if err != nil {
		return verify.Finding{}, fmt.Errorf("the proof does not hold: %w", err)
	}
	return finding, nil
}
