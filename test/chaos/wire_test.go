//go:build chaos

package chaos_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// wire is a bad cable: it loses a share of the frames in each direction, and delays the rest.
// The kernel's netem would do the same, but not every kernel has it.
type wire struct {
	loss          float64
	delay         time.Duration
	carried, lost atomic.Int64
}

// hostOver adds a host whose frames all pass through a wire.
func (l *lan) hostOver(w *wire) *host {
	h := l.unplugged()
	near := l.owner.tap(h.name)
	far := h.tap("eth0")
	l.plug(h)
	go w.carry(near, far, random(l.t, "to "+h.name))
	go w.carry(far, near, random(l.t, "from "+h.name))
	return h
}

func (h *host) tap(name string) *os.File {
	var fd int
	check(h.t, h.enter(func() error {
		request, err := unix.NewIfreq(name)
		if err != nil {
			return err
		}
		if fd, err = unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0); err != nil {
			return err
		}
		request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
		return unix.IoctlIfreq(fd, unix.TUNSETIFF, request)
	}))
	tap := os.NewFile(uintptr(fd), name)
	h.t.Cleanup(func() { _ = tap.Close() })
	return tap
}

func (w *wire) carry(from, to *os.File, chance *rand.Rand) {
	type frame struct {
		data []byte
		due  time.Time
	}
	inFlight := make(chan frame, 4096)
	defer close(inFlight)
	go func() {
		for f := range inFlight {
			time.Sleep(time.Until(f.due))
			_, _ = to.Write(f.data) // it fails once the scenario is over
		}
	}()

	buffer := make([]byte, 1<<16)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		w.carried.Add(1)
		if chance.Float64() < w.loss {
			w.lost.Add(1)
		} else {
			inFlight <- frame{slices.Clone(buffer[:n]), time.Now().Add(w.delay)}
		}
	}
}
