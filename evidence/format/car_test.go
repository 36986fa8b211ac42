package format

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	car "github.com/ipld/go-car/v2"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

func carOf(tree *Tree) []byte {
	var file bytes.Buffer
	must.Do(tree.WriteCAR(&file))
	return file.Bytes()
}

func TestCARSpecificationFixture(t *testing.T) {
	file := must.Get(os.ReadFile(testenv.Shared(t, "vectors", "car", "carv1-basic.car")))
	var want struct {
		Header struct{ Roots []map[string]string }
		Blocks []struct {
			CID                      map[string]string
			BlockOffset, BlockLength int
		}
	}
	must.Do(json.Unmarshal(must.Get(os.ReadFile(testenv.Shared(t, "vectors", "car", "carv1-basic.json"))), &want))
	roots, blocks, err := ReadCAR(bytes.NewReader(file))
	if err != nil || len(roots) != len(want.Header.Roots) || len(blocks) != len(want.Blocks) {
		t.Fatalf("%d roots, %d blocks, %v", len(roots), len(blocks), err)
	}
	for i, root := range roots {
		if root.String() != want.Header.Roots[i]["/"] {
			t.Errorf("root %d is %s", i, root)
		}
	}
	for i, w := range want.Blocks {
		if blocks[i].CID.String() != w.CID["/"] || !bytes.Equal(blocks[i].Data, file[w.BlockOffset:][:w.BlockLength]) {
			t.Errorf("block %d is %v", i, blocks[i])
		}
	}
	var again bytes.Buffer
	if err := WriteCAR(&again, roots, blocks); err != nil || !bytes.Equal(again.Bytes(), file) {
		t.Errorf("written again, it differs: %v", err)
	}
}

func TestCARVersion2IsRead(t *testing.T) {
	tree := noise(1, 10)
	var wrapped bytes.Buffer
	must.Do(car.WrapV1(bytes.NewReader(carOf(tree)), &wrapped))
	if got, err := ReadTree(&wrapped); err != nil || got.Root() != tree.Root() {
		t.Error(err)
	}
}

func TestDamagedCARIsRefused(t *testing.T) {
	file, whole := carOf(noise(1, 200, noise(2, 200))), 0
	for i := range file {
		if _, err := ReadTree(bytes.NewReader(file[:i])); err == nil {
			t.Errorf("a tree from the first %d bytes", i)
		}
		if _, _, err := ReadCAR(bytes.NewReader(file[:i])); err == nil {
			whole++
		}
	}
	if whole != 2 {
		t.Errorf("%d cuts went unnoticed; only those before each block can", whole)
	}
	file[len(file)-1] ^= 1
	if _, _, err := ReadCAR(bytes.NewReader(file)); err == nil {
		t.Error("a changed block was read")
	}
}
