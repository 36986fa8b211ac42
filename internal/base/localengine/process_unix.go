//go:build unix

package localengine

import (
	"os"
	"syscall"
)

func killTree(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL) // It fails only if the whole group has already ended.
}
