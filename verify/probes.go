package verify

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

const (
	// spreadProbes lie one in each equal part of the answer, so that no long stretch goes unseen.
	spreadProbes = 3
	// contestedProbes lie where the trace claims a close call. That is where a cheaper model
	// chooses otherwise, and so where a forger must doctor the numbers.
	contestedProbes = 10
	// sitesPerShare is the length of answer for which those numbers are drawn. Longer ones get
	// more in proportion, up to maxShares times as many.
	sitesPerShare, maxShares = 256, 8
	// openingProbes is enough to convict the wrong model without replaying the whole answer.
	openingProbes = 24
	// deepProbes leaves room for the probe of the end.
	deepProbes = limits.Probes - 1
)

// plan says where to probe: indexes of sites in ascending order, and perhaps the end.
type plan struct {
	sites []int
	end   bool
	// chained plans cover consecutive sites and generate two tokens at each. See subject.link.
	chained bool
}

// sample is the cheap first replay: the first and last tokens, the end, the sites in focus, and a draw.
func (s *subject) sample(draw task.Hash, focus []int) plan {
	n := len(s.sites)
	sites := append([]int{0, n - 1}, focus...)
	random := rand.NewPCG(binary.BigEndian.Uint64(draw[:]), binary.BigEndian.Uint64(draw[8:]))
	shares := min(maxShares, 1+(n-1)/sitesPerShare)
	for part, parts := 0, spreadProbes*shares; part < parts; part++ {
		if from, to := part*n/parts, (part+1)*n/parts; to > from {
			sites = append(sites, from+int(random.Uint64()%uint64(to-from)))
		}
	}
	// The smallest keys are a weighted draw without replacement.
	keys := make([]uint64, n)
	order := make([]int, n)
	for i, at := range s.sites {
		keys[i] = random.Uint64() >> 16 / s.contest(at)
		order[i] = i
	}
	for _, i := range sites {
		keys[i] = math.MaxUint64
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	sites = append(sites, order[:min(n, contestedProbes*shares)]...)
	slices.Sort(sites)
	return plan{sites: slices.Compact(sites), end: s.probesEnd()}
}

// contest weighs a site by how likely a forgery there is to be both needed and visible.
func (s *subject) contest(at site) uint64 {
	if !at.full() {
		return 10
	}
	switch margin := int(at.position.Top[1].Cost) - int(at.position.Top[0].Cost); {
	case margin <= s.gapTrigger(): // either choice is honest
		return 2
	case margin <= task.CostsPerNat:
		return 100
	case margin <= 2*task.CostsPerNat:
		return 20
	}
	return 1
}

// probesEnd reports whether the answer claims that the model chose to stop.
func (s *subject) probesEnd() bool { return s.Finish == inference.FinishStop && s.input.Schema == "" }

// chain covers the sites from first on, as far as size allows.
func (s *subject) chain(first, size int) plan {
	last := min(first+size, len(s.sites))
	p := plan{chained: true, end: last == len(s.sites) && s.probesEnd()}
	for i := first; i < last; i++ {
		p.sites = append(p.sites, i)
	}
	return p
}

// deep covers the whole answer or, of a long one, the part that leads up to a site.
func (s *subject) deep(around int) plan {
	return s.chain(max(0, min(around-deepProbes*3/4, len(s.sites)-deepProbes)), deepProbes)
}

// siteAt returns the site that holds a byte offset.
func (s *subject) siteAt(offset int) int {
	return max(0, sort.Search(len(s.sites), func(i int) bool { return s.sites[i].offset > offset })-1)
}

func (s *subject) request(p plan) task.ReplayRequest {
	r := task.ReplayRequest{Task: s.task, Model: s.Model, Context: s.Context, Prompt: s.input.Prompt, Steps: 1}
	for _, i := range p.sites {
		r.Offsets = append(r.Offsets, s.sites[i].offset)
	}
	if p.end {
		r.Offsets = append(r.Offsets, len(s.Output))
	}
	if p.chained {
		r.Steps = 2
	}
	r.Text = s.Output[:r.Offsets[len(r.Offsets)-1]]
	r.Controls = s.controlStyle(r.Offsets)
	return r
}
