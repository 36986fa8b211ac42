//go:build !linux || !cgo

package gpu

import "errors"

var errNoNVML = errors.New("this build cannot use NVML; for GPU telemetry, build on Linux with CGO_ENABLED=1 and a C compiler")

// absentDriver stands in where go-nvml does not compile.
type absentDriver struct{}

func newDriver(string) driver { return absentDriver{} }

func (absentDriver) start() error             { return errNoNVML }
func (absentDriver) read() ([]reading, error) { return nil, errNoNVML }
func (absentDriver) stop()                    {}
