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
	if err == nil {
		err = write(result, *out)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func compile(modules string, files []string) (result compiled, _ error) {
	sources := map[string]any{}
	wanted := map[string]any{}
	for _, name := range files {
		text, err := os.ReadFile(name)
		if err != nil {
			return result, err
		}
		sources[name] = map[string]string{"content": string(text)}
		wanted[name] = map[string]any{"*": []string{"abi", "evm.bytecode.object"}}
	}
	input, err := json.Marshal(map[string]any{"language": "Solidity", "sources": sources, "settings": map[string]any{
		"optimizer": map[string]any{"enabled": true, "runs": 200}, "evmVersion": "cancun", "outputSelection": wanted,
		"metadata": map[string]any{"appendCBOR": false}, // so that a comment does not change the code
	}})
	if err != nil {
		return result, err
	}
	solc := exec.Command(filepath.Join(modules, ".bin", "solcjs"), "--standard-json", "--base-path", ".", "--include-path", modules)
	file, err := os.CreateTemp("", "solc") // solcjs exits before a pipe has taken all of its output
	if err != nil {
		return result, err
	}
	defer os.Remove(file.Name())
	solc.Stdin = bytes.NewReader(input)
	solc.Stdout = file
	solc.Stderr = os.Stderr
	if err := errors.Join(solc.Run(), file.Close()); err != nil {
		return result, err
	}
	output, err := os.ReadFile(file.Name())
	if err != nil {
		return result, err
	}
	// solcjs puts a line of its own before the JSON.
	errs := []error{json.Unmarshal(output[max(0, bytes.IndexByte(output, '{')):], &result)}
	for _, e := range result.Errors { // warnings too
		errs = append(errs, errors.New(e.FormattedMessage))
	}
	return result, errors.Join(errs...)
}

func write(result compiled, dir string) error {
	for _, contracts := range result.Contracts {
		for name, c := range contracts {
			if c.EVM.Bytecode.Object == "" { // abstract
				continue
			}
			code, err := abigen.BindV2([]string{name}, []string{string(c.ABI)}, []string{c.EVM.Bytecode.Object}, filepath.Base(dir), nil, nil)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			if err := os.WriteFile(filepath.Join(dir, strings.ToLower(name)+".gen.go"), []byte(code), 0o644); err != nil {
				return err
			}
		}
	}
	return nil
}
