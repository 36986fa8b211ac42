package reftrace_test

import (
	"os"
	"testing"

	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/coordinator/reftrace"
	"github.com/minerd/minerd/verify"
)

func TestAnotherBuildPassesAndAnotherQuantisationFails(t *testing.T) {
	engine := func(server *localengine.Ollama, file string) *ollama.Engine {
		weights := simtest.Must(os.ReadFile(testenv.Shared(t, "models", file)))(t)
		simtest.Must(0, server.Import(t.Context(), "stories", weights, ""))(t)
		return simtest.Must(ollama.New(ollama.Options{URL: server.URL}))(t)
	}
	first, other := engine(testenv.Ollama(t), "stories-q8_0.gguf"), testenv.OtherOllama(t)
	model := simtest.Must(models.Entry(t.Context(), first, models.Admission{Name: "stories"}))(t).Model
	traces := simtest.Must(reftrace.Record(t.Context(), first, model))(t)
	honest := simtest.Must(reftrace.Distances(t.Context(), engine(other, "stories-q8_0.gguf"), model, traces))(t)
	swapped := simtest.Must(reftrace.Distances(t.Context(), &sim.Substitute{Engine: engine(other, "stories-q4_0.gguf")},
		model, traces))(t)
	t.Logf("honest %v, swapped %v", honest, swapped)
	if limits := verify.DefaultProfile(); len(honest) != 3 || len(swapped) != 3 || honest[2] > limits.Pass ||
		swapped[1] <= limits.Fail {
		t.Fail()
	}
}
