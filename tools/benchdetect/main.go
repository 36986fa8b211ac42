// Command benchdetect measures how often minerd catches each cheat and how often it wrongs an honest miner.
//
// It runs whole tasks through the coordinator's state machine, on two builds of Ollama and the
// built-in engine, and prints Markdown tables. It exits 1 if a target is missed.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
)

func main() {
	binaries := flag.String("ollama", "", "two Ollama binaries that round differently, separated by a comma")
	weights := flag.String("model", "../shared/models/stories-f16.gguf", "a small Llama in F16 that continues stories")
	scale := flag.Float64("scale", 1, "multiplies the number of tasks in each case")
	seed := flag.Uint64("seed", 1, "chooses the prompts and the draws")
	only := flag.String("only", "honest,weights,cheats,drain,cost", "the parts to run")
	flag.Parse()

	// Ollama's client takes 8 MiB for each request, which would keep the collector running.
	debug.SetGCPercent(1000)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, strings.Split(*binaries, ","), *weights, *scale, *seed, strings.Split(*only, ","))
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, binaries []string, weights string, scale float64, seed uint64, parts []string) error {
	if len(binaries) != 2 {
		return errors.New("-ollama needs two binaries; `make bench-detect` builds them")
	}

	r := &rig{scale: scale, seed: seed}
	defer r.close()
	if err := r.start(ctx, binaries, weights); err != nil {
		return err
	}
	if err := r.calibrate(ctx); err != nil {
		return err
	}

	allParts := []struct {
		name string
		run  func(context.Context) error
	}{
		{"honest", r.honest},
		{"weights", r.wrongWeights},
		{"cheats", r.cheats},
		{"drain", r.drain},
		{"cost", r.cost},
	}
	for _, part := range allParts {
		if !slices.Contains(parts, part.name) {
			continue
		}
		log.Printf("measuring: %s", part.name)
		if err := part.run(ctx); err != nil {
			return fmt.Errorf("%s: %w", part.name, err)
		}
	}

	if r.missed > 0 {
		return fmt.Errorf("%d targets were missed", r.missed)
	}
	return nil
}
