package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
)

// coolDownC is how far below the limit a hot card must fall, so that a node does not flap around it.
const coolDownC = 5

var (
	errHung = errors.New("NVML has stopped answering; " +
		"look for Xid errors in the kernel log, then reset the GPU or reboot")
	errNoCards = errors.New("the NVIDIA driver reports no usable GPU; if this is a container, give it access to one")
)

// Status is the state of a machine's GPUs.
type Status struct {
	Devices []Device `json:"devices,omitempty"`
	// Unavailable says why there is no telemetry and how to get it; "" if there is.
	Unavailable string `json:"unavailable,omitempty"`
	// Paused says why no new task should be taken: a card is too hot or is lost. Having no driver does not pause.
	Paused string `json:"paused,omitempty"`
}

// Device is one card.
type Device struct {
	UUID     string `json:"uuid"` // "" if the card has never answered
	Name     string `json:"name"`
	MemoryMB *int64 `json:"memory_mb,omitempty"` // installed, in MiB; nil is unknown
	// Unsupported lists what the card or driver cannot measure: utilization, memory, power, energy, temperature.
	Unsupported []string `json:"unsupported,omitempty"`
	Problem     string   `json:"problem,omitempty"` // what went wrong in the last poll
}

func (s Status) clone() Status {
	s.Devices = slices.Clone(s.Devices)
	for i := range s.Devices {
		d := &s.Devices[i]
		d.Unsupported = slices.Clone(d.Unsupported)
		d.MemoryMB = cloneValue(d.MemoryMB)
	}
	return s
}

// health turns polls into a Status. It remembers cards by UUID, because their indices shift when one drops out.
type health struct {
	maxTemperature int64
	cards          []*card // in the order first seen
}

type card struct {
	device    Device
	hot, lost bool
}

// update takes one poll's readings, or the reason why the poll has none, and returns the new status.
func (h *health) update(readings []reading, err error) Status {
	seen := map[string]bool{}
	var nameless []*card // cards that gave no UUID
	for _, r := range readings {
		if r.device.UUID == "" {
			nameless = append(nameless, &card{device: r.device, lost: r.lost})
		} else if c := h.find(r.device); c != nil {
			seen[c.device.UUID] = true
			c.observe(r, h.maxTemperature)
		}
	}

	problem := "the driver no longer lists it"
	if err != nil {
		problem = err.Error()
	}
	nameless = h.markMissing(seen, nameless, problem)

	var s Status
	if len(seen) == 0 {
		s.Unavailable = cmp.Or(err, errNoCards).Error()
	}
	for _, c := range slices.Concat(h.cards, nameless) {
		if len(s.Devices) < limits.GPUs {
			s.Devices = append(s.Devices, c.device)
		}
		if s.Paused == "" {
			s.Paused = c.pause(h.maxTemperature)
		}
	}
	return s
}

// markMissing marks as lost each known card that a poll did not see. A lost card that cannot give its UUID is most
// likely one of those, so the two are merged. markMissing returns the nameless cards that are left.
func (h *health) markMissing(seen map[string]bool, nameless []*card, problem string) []*card {
	for _, c := range h.cards {
		if seen[c.device.UUID] {
			continue
		}
		c.lost = true
		c.device.Problem = problem

		if i := slices.IndexFunc(nameless, func(n *card) bool { return n.lost }); i >= 0 {
			c.device.Problem = nameless[i].device.Problem
			nameless = slices.Delete(nameless, i, i+1)
		}
	}
	return nameless
}

// find returns the card with d's UUID, adding it if there is room.
func (h *health) find(d Device) *card {
	for _, c := range h.cards {
		if c.device.UUID == d.UUID {
			return c
		}
	}

	if len(h.cards) == limits.GPUs {
		return nil
	}
	c := &card{device: d}
	h.cards = append(h.cards, c)
	return c
}

// observe updates the card from a reading. If the reading lacks the name or the memory size, the earlier one stays.
func (c *card) observe(r reading, maxTemperature int64) {
	r.device.Name = cmp.Or(r.device.Name, c.device.Name)
	r.device.MemoryMB = cmp.Or(r.device.MemoryMB, c.device.MemoryMB)
	c.device = r.device
	c.lost = r.lost

	switch t := r.sample.TemperatureC; {
	case t == nil:
		// A failed reading is no sign of cooling. But a sensor that is gone must not pause the node for ever.
		if slices.Contains(r.device.Unsupported, metricTemperature) {
			c.hot = false
		}
	case *t >= maxTemperature:
		c.hot = true
	case *t <= maxTemperature-coolDownC:
		c.hot = false
	}
}

// pause says why the card is unfit for work. It quotes no readings, so it changes only when the state does.
func (c *card) pause(maxTemperature int64) string {
	name := cmp.Or(c.device.UUID, c.device.Name)
	switch {
	case c.lost:
		return fmt.Sprintf("%s is lost (%s); work resumes when it answers, or on a restart without it",
			name, c.device.Problem)
	case c.hot:
		return fmt.Sprintf("%s reached the temperature limit of %d °C; work resumes at %d °C. Check its cooling",
			name, maxTemperature, maxTemperature-coolDownC)
	}
	return ""
}
