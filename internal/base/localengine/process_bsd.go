//go:build unix && !linux

package localengine

import "syscall"

// processAttributes gives the server its own process group, which its runners inherit.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true}
}
