package localengine

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

func processAttributes() *syscall.SysProcAttr { return nil }

func killTree(p *os.Process) {
	if exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(p.Pid)).Run() != nil {
		_ = p.Kill() // It fails only if the server has already ended.
	}
}
