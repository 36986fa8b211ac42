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
		if s.HeldOut {
			if byEngine[s.Engine] == nil {
				order = append(order, s.Engine)
			}
			byEngine[s.Engine] = append(byEngine[s.Engine], s)
			if !s.Cheat {
				honest = append(honest, s)
			}
		}
	}
	for _, name := range order {
		g := r.group(byEngine[name], honest)
		r.Groups = append(r.Groups, g)
		if !g.Cheat && g.OverPass > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %s's held-out answers are over the pass limit; calibrate again with more prompts", g.OverPass, name))
		} else if g.Cheat && 10*g.OverFail < 9*g.Answers {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s lies too near honest noise to be convicted reliably from one answer", name))
		}
	}
	if !slices.ContainsFunc(honest, func(s Sample) bool { return s.Distance > 0 }) {
		r.Warnings = append(r.Warnings, "the engines agree exactly, so these limits would convict honest miners on any other hardware")
	}
	if file.Profile.Pass > verify.DefaultProfile().Pass {
		r.Warnings = append(r.Warnings, "these engines are noisier than the default limits allow: without this profile, honest miners are at risk")
	}
	return r
}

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
	for i := 0; g.Cheat && len(honest) > 0 && i < len(signals); i++ {
		g.Curves = append(g.Curves, roc(signals[i].name, signals[i].suspicion, honest, samples))
	}
	return g
}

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
		if i == len(all)-1 || suspicion(all[i+1]) != suspicion(s) { // no threshold parts equal scores
			last := c.Points[len(c.Points)-1]
			at := [2]float64{alarms / float64(len(honest)), catches / float64(len(cheats))}
			c.Area += (at[0] - last[0]) * (at[1] + last[1]) / 2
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
