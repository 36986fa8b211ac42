// Package bench measures what the network adds to an engine, on real nodes in processes of their own.
package bench

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// Options say what to measure.
type Options struct {
	// Program is the path of this program. Dir is where the nodes keep their data.
	// For the cost of writes to count, Dir must be on a real disk.
	Program, Dir string
	// Parts names some of [Parts]. If it is empty, the quick parts run.
	Parts []string
	// Size scales the number of tasks and nodes. The targets are for 1.
	Size float64
	// Profiles, if set, is a folder for each process's CPU and heap profile.
	Profiles string
	// Log gets the nodes' errors, and Progress the name of each part as it begins.
	Log      io.Writer
	Progress func(part string)
}

// Figure is one measurement, with a baseline from the same run.
type Figure struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	// AtMost or AtLeast is the target, if there is one.
	AtMost   float64 `json:"at_most,omitempty"`
	AtLeast  float64 `json:"at_least,omitempty"`
	Met      bool    `json:"met"`
	Measured Reading `json:"measured"`
	Baseline Reading `json:"baseline"`
}

// Reading is one side of a figure.
type Reading struct {
	Value float64 `json:"value"`
	What  string  `json:"what"`
}

func reading(value float64, format string, args ...any) Reading {
	return Reading{round(value), fmt.Sprintf(format, args...)}
}

func round(v float64) float64 { return math.Round(v*1000) / 1000 }

type runner struct {
	Options
	part     string
	networks []*network
	figures  []Figure
}

func (r *runner) add(f Figure) {
	lowEnough := f.AtMost == 0 || f.Value <= f.AtMost
	highEnough := f.AtLeast == 0 || f.Value >= f.AtLeast
	f.Met = lowEnough && highEnough
	f.Value = round(f.Value)
	r.figures = append(r.figures, f)
}

// ratio adds the figure that is one reading over another.
func (r *runner) ratio(name string, atMost float64, measured, baseline Reading) {
	value := measured.Value / max(baseline.Value, 0.001)
	r.add(Figure{Name: name, Value: value, AtMost: atMost, Measured: measured, Baseline: baseline})
}

// difference adds the figure that is one reading less another.
func (r *runner) difference(name string, atMost float64, measured, baseline Reading) {
	value := measured.Value - baseline.Value
	r.add(Figure{Name: name, Value: value, AtMost: atMost, Measured: measured, Baseline: baseline})
}

// sized scales a count by Options.Size, but not below least.
func (r *runner) sized(n, least int) int { return max(least, int(float64(n)*r.Size)) }

var parts = []struct {
	name string
	long bool
	run  func(*runner, context.Context) error
}{
	{"latency", false, (*runner).latency},
	{"throughput", false, (*runner).throughput},
	{"idle", false, (*runner).idle},
	{"large", false, (*runner).large},
	{"scale", true, (*runner).scale},
	{"endurance", true, (*runner).endurance},
}

// Parts lists the parts' names.
func Parts() (names []string) {
	for _, p := range parts {
		names = append(names, p.name)
	}
	return names
}

// Validate returns an error that names the option which is wrong.
func (o Options) Validate() error {
	for _, name := range o.Parts {
		if !slices.Contains(Parts(), name) {
			return fmt.Errorf("there is no part %.40q; there are %s", name, strings.Join(Parts(), ", "))
		}
	}
	if !(o.Size > 0 && o.Size <= 5) { // this form also refuses NaN
		return fmt.Errorf("the size must be more than 0 and at most 5, not %v", o.Size)
	}
	return nil
}

// Run measures. With an error, it returns the figures so far.
func Run(ctx context.Context, o Options) ([]Figure, error) {
	r := &runner{Options: o, figures: []Figure{}}
	for _, p := range parts {
		named := slices.Contains(o.Parts, p.name)
		byDefault := len(o.Parts) == 0 && !p.long
		if !named && !byDefault {
			continue
		}

		o.Progress(p.name)
		r.part = p.name
		r.networks = nil
		err := p.run(r, ctx)
		for _, n := range r.networks {
			n.close()
		}
		if err != nil {
			return r.figures, fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return r.figures, nil
}
