package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
)

// report sets a threshold on one half of the questions, and prints figures from the other half only.
func report(ctx context.Context, out io.Writer, title string, embedder inference.Embedder) error {
	setting, err := measure(ctx, embedder, settingHalf)
	if err != nil {
		return err
	}
	heldOut, err := measure(ctx, embedder, heldOutHalf)
	if err != nil {
		return err
	}
	threshold := pickThreshold(setting)

	fmt.Fprintf(out, "## %s\n\n", title)
	fmt.Fprintf(out, "%d questions give the threshold %.2f, and the default is %.2f. The figures are from %d others.\n\n",
		len(setting), threshold, validation.DefaultDistance(embedder.Name()), len(heldOut))
	printClasses(out, heldOut, threshold)
	printKinds(out, heldOut, threshold)

	nearer := 0
	for _, s := range heldOut {
		if s.distances[wrong] < s.distances[paraphrase] {
			nearer++
		}
	}
	fmt.Fprintf(out, "The wrong answer is nearer than the right one in %s.\n\n", rate(nearer, len(heldOut)))
	return nil
}

func printClasses(out io.Writer, samples []sample, threshold float64) {
	fmt.Fprintf(out, "| Candidate | Median distance | 5th to 95th percentile | Near at %.2f | Near at %.2f |\n",
		threshold, validation.UnmeasuredDistance)
	fmt.Fprintln(out, "|---|---|---|---|---|")

	for c := range classCount {
		var distances []float64
		for _, s := range samples {
			distances = append(distances, s.distances[c])
		}
		slices.Sort(distances)
		quantile := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, distances, nil) }

		fmt.Fprintf(out, "| %s | %.2f | %.2f–%.2f | %s | %s |\n",
			classNames[c], quantile(0.5), quantile(0.05), quantile(0.95),
			rate(accepted(samples, c, threshold), len(samples)),
			rate(accepted(samples, c, validation.UnmeasuredDistance), len(samples)))
	}
	fmt.Fprintln(out)
}

func printKinds(out io.Writer, samples []sample, threshold float64) {
	var kinds []string
	byKind := map[string][]sample{}
	for _, s := range samples {
		if byKind[s.kind] == nil {
			kinds = append(kinds, s.kind)
		}
		byKind[s.kind] = append(byKind[s.kind], s)
	}

	fmt.Fprintln(out, "| Kind | Questions | Right and near | Wrong and near | Off topic and near | Junk and near |")
	fmt.Fprintln(out, "|---|---|---|---|---|---|")
	for _, kind := range kinds {
		fmt.Fprintf(out, "| %s | %d |", kind, len(byKind[kind]))
		for _, c := range []class{paraphrase, wrong, offTopic, junk} {
			fmt.Fprintf(out, " %d |", accepted(byKind[kind], c, threshold))
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintln(out)
}

// rate words a share with its exact (Clopper-Pearson) 95% interval, rounded outwards.
func rate(hits, trials int) string {
	k := float64(hits)
	n := float64(trials)

	low := 0.0
	if hits > 0 {
		low = distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(0.025)
	}
	high := 1.0
	if hits < trials {
		high = distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(0.975)
	}
	return fmt.Sprintf("%d/%d = %.0f%% (%.0f–%.0f)", hits, trials, 100*k/n, math.Floor(100*low), math.Ceil(100*high))
}
