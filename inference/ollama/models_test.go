package ollama

import (
	"errors"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/types/model"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func TestOnlyLocalGGUFModelsAreUsed(t *testing.T) {
	remote, mlx, adapted, damaged, vectors := modelOf("remote", "1"), modelOf("mlx", "2"), modelOf("adapted", "3"),
		modelOf("damaged", "4"), modelOf("vectors", "5")
	remote.entry.RemoteHost = "https://cloud.example"
	mlx.entry.Details.Format = "safetensors"
	adapted.shown.Modelfile += "ADAPTER /models/blobs/sha256-" + strings.Repeat("f", 64) + "\n"
	damaged.shown.Modelfile = ""
	vectors.shown.Capabilities = []model.Capability{model.CapabilityEmbedding}
	vision := modelOf("vision:4b", "a")
	vision.shown.Modelfile += "FROM /models/blobs/sha256-" + strings.Repeat("e", 64) + "\n" // its projector
	f := newFake(t, done)
	f.set(remote, mlx, adapted, damaged, vectors, modelOf("big:cloud", "6"), modelOf("big:120b-cloud", "7"), vision,
		modelOf("chat:latest", "a"))

	want := []inference.Model{
		{Name: "chat", Digest: digestOf("a"), Family: ClassicFamily, Context: 4096},
		{Name: "vision:4b", Digest: digestOf("a"), Family: ClassicFamily, Context: 4096},
	}
	if got := must.Get(f.Models(t.Context())); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	for name, why := range map[string]string{
		"remote": "cloud", "big:cloud": "cloud", "mlx": "GGUF", "adapted": "adapter", "damaged": "cannot be read",
		"vectors": "generate text", "absent": "ollama pull",
	} {
		if _, err := f.Describe(t.Context(), name); !errors.Is(err, inference.ErrNoModel) ||
			!strings.Contains(err.Error(), why) {
			t.Errorf("%s: %v", name, err)
		}
	}
	for _, asked := range []string{
		"chat", "big:cloud", digestOf("1"), digestOf("2"), digestOf("3"), digestOf("5"), digestOf("6"), digestOf("7"),
		digestOf("e"), "",
	} {
		req := request()
		req.Model = asked
		if _, err := f.Generate(t.Context(), req); !errors.Is(err, inference.ErrNoModel) || len(f.bodies) > 0 {
			t.Errorf("%q: %v", asked, err)
		}
	}
}

func TestTagThatMovesDuringARun(t *testing.T) {
	f := newFake(t)
	f.answer = func(w http.ResponseWriter, _ string) {
		f.set(modelOf("chat:latest", "b"), modelOf("copy", "a"))
		send(w, done)
	}
	if result, err := f.Generate(t.Context(), request()); !errors.Is(err, inference.ErrNoModel) || result != nil {
		t.Errorf("got %v, %v", result, err)
	}
	must.Get(f.Generate(t.Context(), request()))
	if !strings.Contains(f.bodies[1], `"model":"copy"`) {
		t.Errorf("the weights were not followed to their new name: %s", f.bodies[1])
	}
}

func TestTagThatMovesWhileItIsRead(t *testing.T) {
	f, moves := newFake(t), []fakeModel{modelOf("chat:latest", "b"), modelOf("chat:latest", "a")}
	f.onShow = func() { f.set(moves[0]) }
	if got := must.Get(f.Models(t.Context())); len(got) > 0 {
		t.Errorf("got %+v", got)
	}
	moves = moves[1:]
	f.set(moves[0])
	if got := must.Get(f.Models(t.Context())); len(got) != 1 || got[0].Digest != digestOf("a") {
		t.Errorf("once it has moved back: %+v", got)
	}
}

func TestOnCPU(t *testing.T) {
	f := newFake(t)
	f.running = []api.ProcessModelResponse{{Name: "whole", Size: 9, SizeVRAM: 9}, {Name: "spilt", Size: 9, SizeVRAM: 8}}
	if got := must.Get(f.OnCPU(t.Context())); !reflect.DeepEqual(got, []string{"spilt"}) {
		t.Errorf("got %q", got)
	}
}
