// Command testreport runs `go test` with its own arguments, and ends by listing the skipped tests by what they need.
//
// It prints what `go test` would: a line for each package, and the output of what failed. It exits with the status of
// `go test`. `make test` runs it, so it imports only the standard library and works while the rest does not compile.
package main

import (
	"errors"
	"log"
	"os"
	"os/exec"
)

func main() {
	log.SetFlags(0)
	err := run(os.Args[1:])

	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		os.Exit(failed.ExitCode())
	}
	if err != nil {
		log.Fatal("testreport: ", err)
	}
}

func run(args []string) error {
	tests := exec.Command("go", append([]string{"test", "-json"}, args...)...)
	tests.Stderr = os.Stderr
	events, err := tests.StdoutPipe()
	if err != nil {
		return err
	}
	if err := tests.Start(); err != nil {
		return err
	}

	readErr := report(os.Stdout, events)
	if err := tests.Wait(); err != nil {
		return err
	}
	return readErr
}
