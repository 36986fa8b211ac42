package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

func heading(title string, columns ...any) {
	fmt.Printf("\n### %s\n\n", title)
	row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func row(cells ...any) {
	for _, cell := range cells {
		fmt.Printf("| %v ", cell)
	}
	fmt.Println("|")
}

// rate counts hits among trials.
type rate struct{ hits, trials atomic.Int64 }

func (r *rate) add(hit bool) {
	r.trials.Add(1)
	if hit {
		r.hits.Add(1)
	}
}

func (r *rate) value() float64 { return float64(r.hits.Load()) / float64(r.trials.Load()) }

// String gives the rate with its exact (Clopper-Pearson) 95% interval.
func (r *rate) String() string {
	k := float64(r.hits.Load())
	n := float64(r.trials.Load())

	low := 0.0
	high := 1.0
	if k > 0 {
		low = distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(0.025)
	}
	if k < n {
		high = distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(0.975)
	}

	// The bounds are rounded outwards, to a tenth of a percent.
	lowPercent := math.Floor(1000*low) / 10
	highPercent := math.Ceil(1000*high) / 10
	return fmt.Sprintf("%.0f/%.0f = %.1f%% (%.1f–%.1f)", k, n, 100*r.value(), lowPercent, highPercent)
}

// target returns the table cell for a goal, and counts the goal if it was missed.
func (r *rig) target(goal string, met bool) string {
	if met {
		return goal + ": met"
	}
	r.missed++
	return goal + ": **missed**"
}

// atLeast is like target for a rate that should reach a goal. Pass 0 if there is no goal.
func (r *rig) atLeast(goal float64, got *rate) string {
	if goal == 0 {
		return "none"
	}
	return r.target(fmt.Sprintf("%.0f%%", 100*goal), got.value() >= goal)
}

func limitsName(calibrated bool) string {
	if calibrated {
		return "calibrated"
	}
	return "default"
}

// medianOf sorts values, and returns their median. Its text adds a distribution-free 95% interval.
func medianOf[T int | float64](values []T, format string) (T, string) {
	slices.Sort(values)
	n := len(values)

	belowMedian := distuv.Binomial{N: float64(n), P: 0.5}
	low := 0
	for belowMedian.CDF(float64(low+1)) <= 0.025 {
		low++
	}
	return values[n/2], fmt.Sprintf(format+" ("+format+"–"+format+")", values[n/2], values[low], values[n-1-low])
}
