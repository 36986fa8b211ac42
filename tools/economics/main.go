// Command economics sets each cheat's profit beside honesty's, in each verification tier.
//
// The real adversaries run through the real verdict rules on the built-in model, and their records
// go into the real ledger with its default parameters. It prints a Markdown table.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"

	"golang.org/x/sync/errgroup"
)

func main() {
	seed := flag.Uint64("seed", 1, "chooses the keys, the prompts and the draws")
	runs := flag.Int("runs", 6, "how many careers to average")
	tasks := flag.Int("tasks", 200, "how many tasks each miner is offered")
	cost := flag.Float64("cost", 0.5, "what an honest answer costs a miner, as a share of its price")
	flag.Parse()

	if err := run(context.Background(), world{seed: *seed, runs: *runs, tasks: *tasks, cost: *cost}); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w world) error {
	if err := w.load(ctx); err != nil {
		return err
	}
	printHeading()

	var honest []float64
	for _, s := range strategies {
		profits, err := w.profitsByTier(ctx, s)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		if honest == nil {
			honest = profits // the first strategy is honesty
		}
		printRow(s, profits, honest)
	}
	return nil
}

func (w *world) profitsByTier(ctx context.Context, s strategy) ([]float64, error) {
	profits := make([]float64, len(tiers))
	var group errgroup.Group
	for i, t := range tiers {
		group.Go(func() (err error) {
			profits[i], err = w.meanProfit(ctx, s, t)
			return err
		})
	}
	err := group.Wait()
	return profits, err
}

func printHeading() {
	fmt.Print("| Strategy | Its cost |")
	for _, t := range tiers {
		fmt.Printf(" %s: %s, k=%d, bond %s |", t.name, t.price, t.name.Replicas(), t.bond)
	}
	fmt.Println("\n|---|---|" + strings.Repeat("---|", len(tiers)))
}

// printRow prints a strategy's profits, in bold where they beat honesty's.
func printRow(s strategy, profits, honest []float64) {
	fmt.Printf("| %s | %.0f%% |", s.name, 100*s.cost)
	for i, profit := range profits {
		if profit > 1.001*honest[i] {
			fmt.Printf(" **%.2f** |", profit)
		} else {
			fmt.Printf(" %.2f |", profit)
		}
	}
	fmt.Println()
}
