// Command convertmodel writes a GGUF file from a folder in the layout of the transformers library.
//
// It converts the models that tests use: GPT-2, and uncased BERT with mean pooling. The same folder gives the same
// bytes on every machine. scripts/models.sh runs it; see docs/test-models.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
)

const usage = "usage: convertmodel [-quantization F16|Q8_0|Q4_0] FOLDER OUTPUT.gguf"

func main() {
	quantization := flag.String("quantization", "F16", "the encoding of the matrices: F16, Q8_0 or Q4_0")
	flag.Parse()

	if err := run(*quantization, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "convertmodel:", err)
		os.Exit(1)
	}
}

func run(quantization string, arguments []string) error {
	if len(arguments) != 2 {
		return errors.New(usage)
	}
	folder := arguments[0]
	output := arguments[1]

	file, err := convert(os.DirFS(folder), quantization)
	if err != nil {
		return fmt.Errorf("%s: %w", folder, err)
	}
	data, err := file.Marshal()
	if err != nil {
		return err
	}
	return os.WriteFile(output, data, 0o644)
}
