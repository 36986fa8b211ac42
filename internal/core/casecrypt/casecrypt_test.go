package casecrypt_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
)

var (
	ref    = task.Ref{Coordinator: "c", Task: "t"}
	secret = []byte("the prompt and the answers")
)

func seal(tb testing.TB, custodians int) (*evidence.Tree, map[string]*task.Key) {
	keys := map[string]*task.Key{}
	var ids []string
	for i := range custodians {
		key := task.NewKey(task.Sum("custodian", i))
		keys[key.ID()], ids = key, append(ids, key.ID())
	}
	return simtest.Must(casecrypt.Encrypt(ref, simtest.Must(evidence.Pack("case", secret))(tb), ids))(tb), keys
}

func TestAMajorityOpensAndNoFewer(t *testing.T) {
	for custodians, threshold := range map[int]int{2: 2, 3: 2, 5: 3, 20: 4} {
		tree, keys := seal(t, custodians)
		v, unlocked := simtest.Must(casecrypt.Load(tree))(t), map[string][]byte{}
		if bytes.Contains(tree.Blocks()[0].Data, secret) {
			t.Fatal("the encrypted case holds the plain text")
		}
		for i, locked := range slices.Backward(v.Shares) {
			share := simtest.Must(casecrypt.Unlock(keys[locked.Custodian], ref, locked.Sealed))(t)
			if len(v.Shares) > threshold && i == len(v.Shares)-1 {
				share[0]++ // a custodian that lies
				threshold++
			}
			unlocked[locked.Custodian] = share
			opened, err := v.Open(unlocked)
			if (err == nil) != (len(unlocked) >= threshold) ||
				err == nil && !bytes.Equal(simtest.Must(opened.Unpack("case"))(t), secret) {
				t.Errorf("%d of %d shares: %v", len(unlocked), custodians, err)
			}
		}
	}
}

func TestAShareOpensOnlyForItsCustodianAndTask(t *testing.T) {
	tree, keys := seal(t, 2)
	shares := simtest.Must(casecrypt.Load(tree))(t).Shares
	if _, err := casecrypt.Unlock(keys[shares[1].Custodian], ref, shares[0].Sealed); err == nil {
		t.Error("another custodian read it")
	}
	if _, err := casecrypt.Unlock(keys[shares[0].Custodian], task.Ref{Coordinator: "c", Task: "disputed"},
		shares[0].Sealed); err == nil {
		t.Error("a dispute over another task opened it")
	}
}

func FuzzLoad(f *testing.F) {
	tree, _ := seal(f, 3)
	f.Add(simtest.Must(tree.Unpack(casecrypt.Kind))(f))
	f.Fuzz(func(t *testing.T, body []byte) {
		v, err := casecrypt.Load(simtest.Must(evidence.Pack(casecrypt.Kind, body))(t))
		if err != nil {
			return
		}
		guesses := map[string][]byte{}
		for _, locked := range v.Shares {
			guesses[locked.Custodian] = make([]byte, 32)
		}
		if _, err := v.Open(guesses); err == nil {
			t.Fatal("it opened without its key")
		}
	})
}
