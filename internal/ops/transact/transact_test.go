package transact

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofrs/flock"

	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/node"
)

func TestASecondCommandMustWait(t *testing.T) {
	c := node.Config{Dir: t.TempDir()}
	first := flock.New(filepath.Join(c.Dir, commandLock))
	if err := first.Lock(); err != nil {
		t.Fatal(err)
	}
	defer first.Close()

	err := WithSender(t.Context(), c, AnyChain, nil)
	if err == nil || !strings.Contains(err.Error(), "another command") || wrongcall.Is(err) {
		t.Error(err)
	}
}

func TestAFolderWithoutANodeNeedsAWalletFile(t *testing.T) {
	if _, err := Wallet(node.Config{Dir: t.TempDir()}); !wrongcall.Is(err) {
		t.Error(err)
	}
}
