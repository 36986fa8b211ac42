//go:build chaos

package chaos_test

import (
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

var subnets atomic.Int32

// lan is a bridge with a /24 of its own. Whoever holds the bridge has the address 254.
type lan struct {
	t      *testing.T
	owner  *host
	number int32
	hosts  int
}

// host is a network namespace. A host without a name is the namespace in which the tests themselves run.
type host struct {
	t        *testing.T
	name, ip string
}

func newLAN(owner *host) *lan {
	l := &lan{t: owner.t, owner: owner, number: subnets.Add(1)}
	owner.configure("link add %[1]s type bridge mcast_snooping 0\naddr add %[2]s/24 dev %[1]s\nlink set %[1]s up",
		l.bridge(), l.address(254))
	return l
}

func (l *lan) bridge() string       { return fmt.Sprint("lan", l.number) }
func (l *lan) address(n int) string { return fmt.Sprintf("10.77.%d.%d", l.number, n) }

// host adds a host that is cabled to the bridge.
func (l *lan) host() *host {
	h := l.unplugged()
	l.owner.configure("link add %[1]s type veth peer name eth0 netns %[1]s", h.name)
	return l.plug(h)
}

func (l *lan) unplugged() *host {
	l.hosts++
	h := &host{l.t, fmt.Sprintf("h%d-%d", l.number, l.hosts), l.address(l.hosts)}
	rig := &host{t: l.t}
	rig.configure("netns add %s", h.name)
	l.t.Cleanup(func() { rig.configure("netns delete %s", h.name) })
	return h
}

func (l *lan) plug(h *host) *host {
	l.owner.configure("link set %s master %s up", h.name, l.bridge())
	h.configure("link set lo up\naddr add %s/24 dev eth0\nlink set eth0 up", h.ip)
	return h
}

// enter runs fn on a thread in the namespace. What it opens or starts stays there.
func (h *host) enter(fn func() error) error {
	if h.name == "" {
		return fn()
	}
	namespace, err := os.Open("/run/netns/" + h.name)
	if err != nil {
		return err
	}
	defer namespace.Close()

	done := make(chan error)
	go func() {
		// The thread is never unlocked, so it ends with the goroutine and runs nothing else in the namespace.
		runtime.LockOSThread()
		err := unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET)
		if err == nil {
			err = fn()
		}
		done <- err
	}()
	return <-done
}

func (h *host) dial(ctx context.Context, address string) (conn net.Conn, err error) {
	err = h.enter(func() (err error) {
		conn, err = new(net.Dialer).DialContext(ctx, "tcp", address)
		return err
	})
	return conn, err
}

// dialLoopback reads a URL's host as the name of a namespace, and dials loopback there. So the tests can reach a node
// whose links are cut.
func dialLoopback(ctx context.Context, _, address string) (net.Conn, error) {
	name, port, _ := strings.Cut(address, ":")
	return (&host{name: name}).dial(ctx, "127.0.0.1:"+port)
}

func (h *host) run(input, program string, args ...string) string {
	h.t.Helper()
	var out strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stdin = strings.NewReader(input + "\n")
	cmd.Stdout = &out
	cmd.Stderr = &out

	if err := h.enter(cmd.Run); err != nil {
		h.t.Fatalf("%s %q %s: %v\n%s", program, args, input, err, &out)
	}
	return out.String()
}

func (h *host) configure(format string, args ...any) {
	h.t.Helper()
	h.run(fmt.Sprintf(format, args...), "ip", "-batch", "-")
}

func (h *host) nft(format string, args ...any) {
	h.t.Helper()
	h.run(fmt.Sprintf(format, args...), "nft", "-f", "-")
}

// counted returns the packets that a chain's counters have seen.
func (h *host) counted(table, chain string) (packets int) {
	rules := h.run("", "nft", "list", "chain", "ip", table, chain)
	for _, match := range regexp.MustCompile(`packets (\d+)`).FindAllStringSubmatch(rules, -1) {
		packets += simtest.Must(strconv.Atoi(match[1]))(h.t)
	}
	return packets
}

// random returns a stream that follows from the seed, the scenario and a purpose.
func random(t *testing.T, purpose string) *rand.Rand {
	h := fnv.New64()
	h.Write([]byte(t.Name() + purpose))
	return rand.New(rand.NewPCG(*seed, h.Sum64()))
}
