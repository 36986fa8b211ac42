package verify

import (
	"math"
	"slices"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

// maxDistance is higher than any distance. Pass it as a ceiling to turn the cap off.
const maxDistance = math.MaxUint16

// Noise is how far another engine's replay of a whole answer lies from it, in nats. It is what
// a [task.Profile] sets limits on.
type Noise struct {
	// Distance is the worst mean over 16 consecutive positions.
	Distance float64 `json:"distance"`
	// Gap is the furthest that a chosen token stood below the replay's likeliest.
	Gap float64 `json:"gap"`
	// Positions counts those at which the replay had the answer's exact context.
	Positions int `json:"positions"`
}

// Survey measures an answer against another engine, to which replay puts the request.
func Survey(
	input task.Input, model task.Model, b *format.Bundle, replay func(task.ReplayRequest) ([]task.Probe, error),
) (Noise, error) {
	model.Profile = nil // the limits are what is being measured
	s := newSubject(b.Task, input, model, b)
	if len(s.sites) == 0 {
		return Noise{}, nil
	}
	chain, err := s.measure(s.deep(0), replay)
	if err != nil {
		return Noise{}, err
	}
	exact := where(chain, observation.certain)
	distances := distancesOf(exact)
	if len(distances) == 0 {
		return Noise{}, nil
	}
	gap := slices.MaxFunc(exact, func(a, b observation) int { return a.gap - b.gap }).gap
	return Noise{Distance: nats(worstWindow(distances, maxDistance)), Gap: nats(gap), Positions: len(distances)}, nil
}
