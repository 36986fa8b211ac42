//go:build !windows

package scorer

import (
	"os"
	"os/exec"
)

// inherit hands a file to a command, and returns its number there.
func inherit(command *exec.Cmd, file *os.File) (uintptr, error) {
	const afterStandardError = 3
	command.ExtraFiles = []*os.File{file}
	return afterStandardError, nil
}
