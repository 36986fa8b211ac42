package localengine

import "syscall"

// processAttributes gives the server its own process group, which its runners inherit. If this
// program dies without calling Stop, SIGTERM makes the server unload its runners and end.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
}
