// Package chaintest runs a real local chain for tests.
package chaintest

import (
	"bytes"
	"context"
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/chain/evm"
)

// ID is the chain's ID.
const ID = 31337

// Anvil is a chain that mines each transaction at once, unless it is told otherwise.
type Anvil struct {
	*evm.Client
	// URL reaches the chain through a proxy, which fails while Down is set. Client reaches the chain directly.
	URL  string
	Down atomic.Bool
	// While Lagging is set, the proxy finds no logs, like a node of a pool that is behind the others.
	Lagging atomic.Bool
	tb      testing.TB
}

// Start runs the binary in $MINERD_TEST_ANVIL until the test ends.
func Start(tb testing.TB) *Anvil {
	tb.Helper()
	binary := os.Getenv("MINERD_TEST_ANVIL")
	if binary == "" {
		testenv.Missing(tb, "this test needs a local chain: export MINERD_TEST_ANVIL=$(contracts/install.sh anvil)")
	}

	a := &Anvil{tb: tb}
	port := testenv.Port(tb)
	cmd := exec.Command(binary, "--host", "127.0.0.1", "--port", port, "--silent", "--accounts", "1")
	cmd.Env = append(os.Environ(), "HOME="+tb.TempDir())
	a.check(cmd.Start())
	tb.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})

	direct := &url.URL{Scheme: "http", Host: "127.0.0.1:" + port}
	client, err := evm.Dial(direct.String())
	a.check(err)
	a.Client = client

	ctx, cancel := context.WithTimeout(tb.Context(), time.Minute)
	defer cancel()
	routine.While(ctx, func() bool { return a.Expect(ctx, ID) != nil })
	a.check(ctx.Err())

	server := httptest.NewServer(a.proxyTo(direct))
	tb.Cleanup(server.Close)
	a.URL = server.URL
	return a
}

// proxyTo returns the proxy that acts out Down and Lagging.
func (a *Anvil) proxyTo(target *url.URL) http.HandlerFunc {
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }

	return func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.URL.Path = "/"
		r.Body = io.NopCloser(bytes.NewReader(body))

		switch {
		case a.Down.Load():
			http.Error(w, "down", http.StatusServiceUnavailable)
		case a.Lagging.Load() && bytes.Contains(body, []byte("eth_getLogs")):
			_, _ = io.WriteString(w, `{"jsonrpc":"2.0","id":1,"result":[]}`)
		default:
			proxy.ServeHTTP(w, r)
		}
	}
}

func (a *Anvil) check(err error) {
	a.tb.Helper()
	if err != nil {
		a.tb.Fatal(err)
	}
}

// Do calls one of anvil's own methods.
func (a *Anvil) Do(method string, args ...any) (result any) {
	a.tb.Helper()
	a.check(a.Client.Client.Client().CallContext(a.tb.Context(), &result, method, args...))
	return result
}

// Mine adds blocks.
func (a *Anvil) Mine(blocks int) { a.Do("anvil_mine", blocks) }

// Fund gives an address a hundred of the chain's coins.
func (a *Anvil) Fund(address common.Address) {
	a.Do("anvil_setBalance", address, "0x56bc75e2d63100000")
}

// Wallet returns a funded wallet, always the same for a name.
func (a *Anvil) Wallet(name string) evm.Wallet {
	w, err := evm.NewWallet(crypto.Keccak256([]byte(name)))
	a.check(err)
	a.Fund(w.Address)
	return w
}

// Terms returns a sender's terms that suit a test.
func Terms(confirmations int) evm.Terms {
	return evm.Terms{ChainID: ID, Confirmations: confirmations, MaxFee: big.NewInt(500e9), Poll: 10 * time.Millisecond}
}

// Script returns a script for the wallet with a name.
func (a *Anvil) Script(name string) evm.Script { return a.ScriptOf(a.Wallet(name)) }

// ScriptOf funds a wallet, and returns a script with a journal of its own.
func (a *Anvil) ScriptOf(w evm.Wallet) evm.Script {
	a.Fund(w.Address)
	s, err := evm.OpenSender(a.tb.Context(), filepath.Join(a.tb.TempDir(), "journal"), a.Client, w, Terms(1))
	a.check(err)
	a.tb.Cleanup(func() { _ = s.Close() })
	return evm.Script{Sender: s, Progress: func(string, evm.Tx) {}}
}

// Send makes a call, also one that has been made before, and returns its error.
func Send(tb testing.TB, s evm.Script, call evm.Call) (evm.Tx, error) {
	tb.Helper()
	if err := s.Forget(tb.Context(), time.Now()); err != nil {
		tb.Fatal(err)
	}
	return s.Run(tb.Context(), "a test's call", call, evm.Done)
}
