//go:build linux && cgo

package gpu

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/NVIDIA/go-nvml/pkg/nvml"

	"github.com/minerd/minerd/internal/base/limits"
)

// The highest believable readings. NVML writes all ones for "not available", and that must not pass for a value.
const (
	maxPercent      = 100
	maxBytes        = 1 << 50
	maxMilliwatts   = math.MaxInt32
	maxMillijoules  = 1 << 53
	maxTemperatureC = 255
)

// metrics are read in this order. Each call stores its value only on success.
var metrics = []struct {
	name, symbol string
	read         func(nvml.Device, *reading) nvml.Return
}{
	{metricUtilization, symbolUtilization, func(d nvml.Device, r *reading) nvml.Return {
		rates, ret := d.GetUtilizationRates()
		return store(&r.sample.UtilizationPercent, uint64(rates.Gpu), maxPercent, ret)
	}},
	{metricMemory, symbolMemory, func(d nvml.Device, r *reading) nvml.Return {
		const mib = 1 << 20
		memory, ret := d.GetMemoryInfo()
		ret = store(&r.device.MemoryMB, memory.Total/mib, maxBytes/mib, ret)
		return store(&r.sample.MemoryMB, memory.Used/mib, maxBytes/mib, ret)
	}},
	{metricPower, symbolPower, func(d nvml.Device, r *reading) nvml.Return {
		power, ret := d.GetPowerUsage()
		return store(&r.sample.PowerMilliwatts, uint64(power), maxMilliwatts, ret)
	}},
	{metricEnergy, symbolEnergy, func(d nvml.Device, r *reading) nvml.Return {
		energy, ret := d.GetTotalEnergyConsumption()
		return store(&r.sample.EnergyMillijoules, energy, maxMillijoules, ret)
	}},
	{metricTemperature, symbolTemperature, func(d nvml.Device, r *reading) nvml.Return {
		temperature, ret := d.GetTemperature(nvml.TEMPERATURE_GPU)
		return store(&r.sample.TemperatureC, uint64(temperature), maxTemperatureC, ret)
	}},
}

// store sets *dst to v if the call that gave v succeeded. A value above highest counts as not supported.
func store(dst **int64, v, highest uint64, ret nvml.Return) nvml.Return {
	if ret != nvml.SUCCESS {
		return ret
	}
	if v > highest {
		return nvml.ERROR_NOT_SUPPORTED
	}
	*dst = new(int64(v))
	return ret
}

func unsupported(ret nvml.Return) bool {
	return ret == nvml.ERROR_NOT_SUPPORTED || ret == nvml.ERROR_FUNCTION_NOT_FOUND ||
		ret == nvml.ERROR_NO_PERMISSION || ret == nvml.ERROR_DEPRECATED
}

func fatal(ret nvml.Return) bool {
	return ret == nvml.ERROR_GPU_IS_LOST || ret == nvml.ERROR_RESET_REQUIRED
}

func (*nvmlDriver) read() ([]reading, error) {
	shared.mu.Lock()
	defer shared.mu.Unlock()

	count, ret := shared.api.DeviceGetCount()
	if ret != nvml.SUCCESS {
		return nil, errors.New("NVML cannot list the GPUs: " + explain(ret))
	}

	readings := make([]reading, min(max(count, 0), limits.GPUs))
	for index := range readings {
		readings[index] = shared.readCard(index)
	}
	return readings, nil
}

// handle returns a fresh handle, and the UUID of whichever card has that index now.
func (l *library) handle(index int) (nvml.Device, string, nvml.Return) {
	d, ret := l.api.DeviceGetHandleByIndex(index)
	if ret != nvml.SUCCESS {
		return nil, "", ret
	}
	uuid, ret := d.GetUUID()
	if ret != nvml.SUCCESS {
		return nil, "", ret
	}
	return d, strings.ToValidUTF8(uuid, "?"), ret
}

func (l *library) readCard(index int) reading {
	d, uuid, ret := l.handle(index)
	if ret != nvml.SUCCESS {
		device := Device{Name: fmt.Sprintf("GPU %d", index), Problem: explain(ret)}
		return reading{device: device, lost: !unsupported(ret)}
	}
	r := reading{device: Device{UUID: uuid}}

	// survives takes the result of a call, and reports whether the card can still be read.
	// A handle is not safe to use after an error, so survives notes the error and replaces the handle.
	survives := func(what string, ret nvml.Return) bool {
		if ret == nvml.SUCCESS || unsupported(ret) {
			return true
		}
		r.device.Problem = "reading its " + what + ": " + explain(ret)
		r.lost = fatal(ret)
		if !r.lost {
			d, uuid, ret = l.handle(index)
			r.lost = ret != nvml.SUCCESS || uuid != r.device.UUID
		}
		return !r.lost
	}

	if l.present[symbolName] {
		name, ret := d.GetName()
		if !survives("name", ret) {
			return r
		}
		r.device.Name = strings.ToValidUTF8(name, "?")
	}

	answered := false
	for _, metric := range metrics {
		ret := nvml.ERROR_FUNCTION_NOT_FOUND
		if l.present[metric.symbol] {
			ret = metric.read(d, &r)
		}
		if unsupported(ret) {
			r.device.Unsupported = append(r.device.Unsupported, metric.name)
		}
		if !survives(metric.name, ret) {
			return r
		}
		answered = answered || ret == nvml.SUCCESS
	}

	// One faulty sensor does not make a card unfit, but a card that gives only errors is.
	r.lost = !answered && r.device.Problem != ""
	return r
}
