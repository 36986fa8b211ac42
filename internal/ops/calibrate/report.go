package calibrate

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/minerd/minerd/verify"
)

// Report is a profile and how it did on the prompts that did not set it.
type Report struct {
	File
	Embedder string   `json:"embedder"`
	Groups   []Group  `json:"held_out"`
	Warnings []string `json:"warnings"`
	Samples  []Sample `json:"-"`
}

// Group is one engine's held-out answers.
type Group struct {
	Engine   string `json:"engine"`
	Cheat    bool   `json:"cheat"`
	Answers  int    `json:"answers"`
	SameText int    `json:"same_text"`
	// Distance is the least, the median and the greatest.
	Distance [3]float64 `json:"distance"`
	OverPass int        `json:"over_pass"`
	OverFail int        `json:"over_fail"`
	// Curves tell a cheat from all the honest engines, by each signal.
	Curves []Curve `json:"roc,omitempty"`
}

// Curve is a receiver operating characteristic.
type Curve struct {
	Signal string  `json:"signal"`
	Area   float64 `json:"area"`
	// Points are the shares of honest and of cheating answers that are flagged, as the threshold falls.
	Points [][2]float64 `json:"-"`
}

// signals are the ways of telling a cheat from an honest engine. A higher suspicion is more like a cheat.
var signals = []struct {
	name      string
	suspicion func(Sample) float64
}{
	{"exact match", func(s Sample) float64 {
		if s.SameText {
			return 0
		}
		return 1
	}},
	{"embedding cosine", func(s Sample) float64 { return -s.Cosine }},
	{"log-probability distance", func(s Sample) float64 { return s.Distance }},
}

func newReport(file File, embedder string, samples []Sample) *Report {
	r := &Report{File: file, Embedder: embedder, Samples: samples, Warnings: []string{}}

	var order []string
	var honest []Sample
	byEngine := map[string][]Sample{}
	for _, s := range samples {
		if !s.HeldOut {
			continue
		}
		if byEngine[s.Engine] == nil {
			order = append(order, s.Engine)
		}
		byEngine[s.Engine] = append(byEngine[s.Engine], s)
		if !s.Cheat {
			honest = append(honest, s)
		}
	}

	for _, name := range order {
		r.Groups = append(r.Groups, r.group(byEngine[name], honest))
	}
	r.addWarnings(honest)
	return r
}

// addWarnings says where the profile should not be relied on. honest are the honest held-out samples.
func (r *Report) addWarnings(honest []Sample) {
	warnf := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }

	for _, g := range r.Groups {
		switch {
		case !g.Cheat && g.OverPass > 0:
			warnf("%d of %s's held-out answers are over the pass limit; calibrate again with more prompts",
				g.OverPass, g.Engine)
		case g.Cheat && 10*g.OverFail < 9*g.Answers: // fewer than nine in ten would be convicted
			warnf("%s lies too near honest noise to be convicted reliably from one answer", g.Engine)
		}
	}

	if !slices.ContainsFunc(honest, func(s Sample) bool { return s.Distance > 0 }) {
		warnf("the engines agree exactly, so these limits would convict honest miners on any other hardware")
	}
	if r.Profile.Pass > verify.DefaultProfile().Pass {
		warnf("these engines are noisier than the default limits allow: " +
			"without this profile, honest miners are at risk")
	}
}

// group sums up one engine's held-out samples.
func (r *Report) group(samples, honest []Sample) Group {
	g := Group{Engine: samples[0].Engine, Cheat: samples[0].Cheat, Answers: len(samples)}
	slices.SortFunc(samples, func(a, b Sample) int { return cmp.Compare(a.Distance, b.Distance) })
	g.Distance = [3]float64{samples[0].Distance, samples[len(samples)/2].Distance, samples[len(samples)-1].Distance}
	for _, s := range samples {
		if s.SameText {
			g.SameText++
		}
		if s.Distance > r.Profile.Pass {
			g.OverPass++
		}
		if s.Distance > r.Profile.Fail {
			g.OverFail++
		}
	}

	if g.Cheat && len(honest) > 0 {
		for _, signal := range signals {
			g.Curves = append(g.Curves, roc(signal.name, signal.suspicion, honest, samples))
		}
	}
	return g
}

// roc traces a signal's curve by lowering the threshold past each sample in turn.
func roc(signal string, suspicion func(Sample) float64, honest, cheats []Sample) Curve {
	all := slices.Concat(honest, cheats)
	slices.SortFunc(all, func(a, b Sample) int { return cmp.Compare(suspicion(b), suspicion(a)) })

	c := Curve{Signal: signal, Points: [][2]float64{{0, 0}}}
	var alarms, catches float64
	for i, s := range all {
		if s.Cheat {
			catches++
		} else {
			alarms++
		}

		// No threshold parts equal scores, so only the last of them makes a point.
		if i == len(all)-1 || suspicion(all[i+1]) != suspicion(s) {
			last := c.Points[len(c.Points)-1]
			at := [2]float64{alarms / float64(len(honest)), catches / float64(len(cheats))}
			c.Area += (at[0] - last[0]) * (at[1] + last[1]) / 2 // a trapezoid
			c.Points = append(c.Points, at)
		}
	}
	return c
}

//go:embed report.html
var page string

var pageTemplate = template.Must(template.New("").Funcs(template.FuncMap{
	"polyline": func(points [][2]float64) string {
		var b strings.Builder
		for _, p := range points {
			fmt.Fprintf(&b, "%.1f,%.1f ", 200*p[0], 200-200*p[1])
		}
		return b.String()
	},
}).Parse(page))

// WriteHTML writes the report as one page that needs nothing else.
func (r *Report) WriteHTML(w io.Writer) error { return pageTemplate.Execute(w, r) }
