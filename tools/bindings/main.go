// Command bindings compiles Solidity files with npm's solc, and writes a Go binding for each contract in them.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/ethereum/go-ethereum/accounts/abi/abigen"
)

type compiled struct {
	Errors    []struct{ FormattedMessage string }
	Contracts map[string]map[string]struct {
		ABI json.RawMessage
		EVM struct{ Bytecode struct{ Object string } }
	}
}

func main() {
	modules := flag.String("modules", "node_modules", "the `folder` that holds solc and the imported packages")
	out := flag.String("out", ".", "the `folder` of the Go package")
	flag.Parse()
	log.SetFlags(0)

	result, err := compile(*modules, flag.Args())
	if err != nil {
		log.Fatal(err)
	}
	if err := write(result, *out); err != nil {
		log.Fatal(err)
	}
}

// compile compiles Solidity files. It treats a warning as an error.
func compile(modules string, files []string) (result compiled, _ error) {
	input, err := solcInput(files)
	if err != nil {
		return result, err
	}
	output, err := runSolc(modules, input)
	if err != nil {
		return result, err
	}

	// solcjs puts a line of its own before the JSON.
	start := max(0, bytes.IndexByte(output, '{'))
	if err := json.Unmarshal(output[start:], &result); err != nil {
		return result, err
	}

	var errs []error
	for _, e := range result.Errors {
		errs = append(errs, errors.New(e.FormattedMessage))
	}
	return result, errors.Join(errs...)
}

// solcInput returns a request in solc's "standard JSON" format.
func solcInput(files []string) ([]byte, error) {
	sources := map[string]any{}
	wanted := map[string]any{}
	for _, name := range files {
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		sources[name] = map[string]string{"content": string(text)}
		wanted[name] = map[string]any{"*": []string{"abi", "evm.bytecode.object"}}
	}

	settings := map[string]any{
		"optimizer":       map[string]any{"enabled": true, "runs": 200},
		"evmVersion":      "cancun",
		"outputSelection": wanted,
		"metadata":        map[string]any{"appendCBOR": false}, // so that a comment does not change the code
	}
	return json.Marshal(map[string]any{"language": "Solidity", "sources": sources, "settings": settings})
}

func runSolc(modules string, input []byte) ([]byte, error) {
	// solcjs exits before a pipe has taken all of its output, so the output goes to a file.
	file, err := os.CreateTemp("", "solc")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())

	program := filepath.Join(modules, ".bin", "solcjs")
	solc := exec.Command(program, "--standard-json", "--base-path", ".", "--include-path", modules)
	solc.Stdin = bytes.NewReader(input)
	solc.Stdout = file
	solc.Stderr = os.Stderr
	runErr := solc.Run()
	closeErr := file.Close()
	if err := errors.Join(runErr, closeErr); err != nil {
		return nil, err
	}
	return os.ReadFile(file.Name())
}

// write writes a Go file for each contract that is not abstract.
func write(result compiled, dir string) error {
	pkg := filepath.Base(dir)
	for _, contracts := range result.Contracts {
		for name, c := range contracts {
			bytecode := c.EVM.Bytecode.Object
			if bytecode == "" {
				continue
			}

			code, err := abigen.BindV2([]string{name}, []string{string(c.ABI)}, []string{bytecode}, pkg, nil, nil)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			path := filepath.Join(dir, strings.ToLower(name)+".gen.go")
			if err := os.WriteFile(path, []byte(code), 0o644); err != nil {
				return err
			}
		}
	}
	return nil
}
