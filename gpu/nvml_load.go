//go:build linux && cgo

package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"github.com/NVIDIA/go-nvml/pkg/dl"
	"github.com/NVIDIA/go-nvml/pkg/nvml"
)

const systemLibrary = "libnvidia-ml.so.1"

// Calling a function that the library lacks ends the process, beyond the reach of recover.
// Every function that this package calls is therefore in one of these lists, and is looked up first.
var (
	requiredSymbols = []string{
		"nvmlInit_v2", "nvmlShutdown", "nvmlDeviceGetCount_v2", "nvmlDeviceGetHandleByIndex_v2", "nvmlDeviceGetUUID",
	}
	optionalSymbols = []string{symbolName, symbolUtilization, symbolMemory, symbolPower, symbolEnergy, symbolTemperature}
)

const (
	symbolName        = "nvmlDeviceGetName"
	symbolUtilization = "nvmlDeviceGetUtilizationRates"
	symbolMemory      = "nvmlDeviceGetMemoryInfo"
	symbolPower       = "nvmlDeviceGetPowerUsage"
	symbolEnergy      = "nvmlDeviceGetTotalEnergyConsumption"
	symbolTemperature = "nvmlDeviceGetTemperature"
)

// library is NVML as the whole process sees it. The dynamic linker binds each symbol once, and go-nvml keeps
// unguarded globals, so all Monitors share one library, take turns to call it, and never unload it.
type library struct {
	mu      sync.Mutex
	path    string // "" until loaded
	api     nvml.Interface
	present map[string]bool // optional symbols
	users   int             // started drivers; NVML is initialized while there are any
}

var shared library

// nvmlDriver is one Monitor's hold on the shared library.
type nvmlDriver struct {
	path    string
	started bool
}

func newDriver(path string) driver { return &nvmlDriver{path: cmp.Or(path, systemLibrary)} }

func (d *nvmlDriver) start() error {
	if d.started {
		return nil
	}
	shared.mu.Lock()
	defer shared.mu.Unlock()
	if err := shared.load(d.path); err != nil {
		return err
	}
	if shared.users == 0 {
		if ret := shared.api.Init(); ret != nvml.SUCCESS {
			return errors.New("NVML did not start: " + explain(ret))
		}
	}

	shared.users++
	d.started = true
	return nil
}

func (d *nvmlDriver) stop() {
	if !d.started {
		return
	}
	shared.mu.Lock()
	defer shared.mu.Unlock()
	d.started = false
	shared.users--
	if shared.users == 0 {
		_ = shared.api.Shutdown() // a failure leaves NVML initialized, which a later Init tolerates
	}
}

// load opens the library at path and looks up its symbols, unless that is done already. The caller holds mu.
func (l *library) load(path string) error {
	if l.path == path {
		return nil
	}
	if l.path != "" {
		return fmt.Errorf("this process already uses NVML from %s and cannot also load %s; name one library throughout",
			l.path, path)
	}

	// go-nvml's Init calls into the library unchecked, and hides the loader's error. So the library is examined first.
	// RTLD_LOCAL keeps the symbols of an unfit library from becoming visible to the process.
	probe := dl.New(path, dl.RTLD_LAZY|dl.RTLD_LOCAL)
	if err := probe.Open(); err != nil {
		return fmt.Errorf("cannot load NVML (%w); install the NVIDIA driver, or set gpu.library to its %s",
			err, systemLibrary)
	}
	for _, symbol := range requiredSymbols {
		if probe.Lookup(symbol) != nil {
			err := fmt.Errorf("%s lacks %s; update the NVIDIA driver, or set gpu.library to its %s",
				path, symbol, systemLibrary)
			return errors.Join(err, probe.Close())
		}
	}

	l.present = map[string]bool{}
	for _, symbol := range optionalSymbols {
		l.present[symbol] = probe.Lookup(symbol) == nil
	}

	// The probe stays open, so that Shutdown does not unmap code to which symbols are bound.
	l.path = path
	l.api = nvml.New(nvml.WithLibraryPath(path))
	return nil
}

// explain gives the cause of an NVML error and its remedy. Return.Error is avoided: it calls into the library.
func explain(ret nvml.Return) string {
	switch ret {
	case nvml.ERROR_LIB_RM_VERSION_MISMATCH:
		return "driver and library versions differ, as after an upgrade; reboot needed"
	case nvml.ERROR_DRIVER_NOT_LOADED:
		return "the NVIDIA kernel driver is not loaded; run nvidia-smi to see why"
	case nvml.ERROR_NO_PERMISSION:
		return "permission denied; give this user or container access to /dev/nvidia*"
	case nvml.ERROR_GPU_IS_LOST:
		return "the GPU has fallen off the bus; reset it or reboot"
	case nvml.ERROR_RESET_REQUIRED:
		return "the GPU needs a reset; run nvidia-smi --gpu-reset or reboot"
	case nvml.ERROR_INSUFFICIENT_POWER:
		return "the GPU lacks power; check its cables"
	case nvml.ERROR_UNKNOWN:
		return "unknown NVML error; a container that has lost its GPU needs a restart"
	}
	return fmt.Sprintf("NVML error %d; run nvidia-smi to see the driver's state", int32(ret))
}
