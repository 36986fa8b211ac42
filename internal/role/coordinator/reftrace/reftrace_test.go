package reftrace_test

import (
	"errors"
	"testing"

	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator/reftrace"
)

func FuzzTraces(f *testing.F) {
	engine, model := simtest.Engine(f), simtest.Model(f)
	trace := simtest.Must(reftrace.Record(f.Context(), engine, model))(f)[0]
	f.Add(trace.Prompt, trace.Evidence[0])
	f.Add("", []byte{0xa0})
	f.Fuzz(func(t *testing.T, prompt string, root []byte) {
		distances, err := reftrace.Distances(t.Context(), engine, model,
			[]protocol.Trace{{Prompt: prompt, Evidence: [][]byte{root}}})
		if err != nil && !errors.Is(err, reftrace.ErrMalformed) {
			t.Errorf("a bad trace passes for a bad engine: %v", err)
		}
		if prompt == trace.Prompt && string(root) == string(trace.Evidence[0]) &&
			(len(distances) != 1 || distances[0] > 0.001) {
			t.Errorf("an engine lies %v from itself", distances)
		}
	})
}
