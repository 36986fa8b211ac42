package scorer

import (
	"os"
	"os/exec"
	"syscall"
)

// inherit hands a file to a command, and returns its number there.
func inherit(command *exec.Cmd, file *os.File) (uintptr, error) {
	handle := syscall.Handle(file.Fd())
	command.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: []syscall.Handle{handle}}
	err := syscall.SetHandleInformation(handle, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT)
	return uintptr(handle), err
}
