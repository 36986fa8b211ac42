package verify_test

import (
	"math"
	"slices"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/verify"
)

func meanOf(points []verify.Point) (mean float64) {
	for _, p := range points {
		mean += p.Distance / float64(len(points))
	}
	return mean
}

func TestSeriesAreWhatTheFiguresWereMadeOf(t *testing.T) {
	const rounding = 0.001
	engine, kit := simtest.Engine(t), simtest.Kit(t)
	for i, reference := range []inference.Engine{engine, nil} {
		n := simtest.Network(t, 1, reference)
		job := simtest.Job(i, n.Add(engine, nil), n.Add(kit.Other, nil), n.Add(kit.Quantized, nil))
		job.Sampling.MaxTokens = 40
		n.Add(engine, nil)
		idle := n.Add(engine, nil)
		result := simtest.Run(t, n, job)
		c := simtest.Must(verify.LoadCase(result.Tree))(t)
		for _, miner := range job.Miners {
			var replicas, explained int
			for _, s := range c.Series(miner) {
				if !slices.IsSortedFunc(s.Points, func(a, b verify.Point) int { return a.Token - b.Token }) {
					t.Errorf("out of order: %+v", s)
				}
				if !s.Replay {
					want := verify.Compare(c.Replica(miner).Bundle, c.Replica(s.Witness).Bundle)
					replicas++
					if len(s.Points) != want.Positions || math.Abs(meanOf(s.Points)-want.Distance) > rounding {
						t.Errorf("%+v, but the cross-check has %+v", s, want)
					}
					continue
				}
				worst, size := 0.0, min(16, len(s.Points))
				for from := range len(s.Points) - size + 1 {
					worst = max(worst, meanOf(s.Points[from:from+size]))
				}
				if math.Abs(worst-*result.Of(miner).Figures.ReplayDistance) <= rounding {
					explained++
				}
			}
			if replicas != 2 || explained == 0 {
				t.Errorf("%d replicas, and %d replays that give the figures of %+v", replicas, explained, result.Of(miner))
			}
		}
		if series := c.Series(idle); series != nil {
			t.Errorf("a miner without an answer has %+v", series)
		}
	}
}
