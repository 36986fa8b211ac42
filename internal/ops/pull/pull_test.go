package pull

import (
	"context"
	"slices"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// oneFile is an engine that gets the weights with one digest, whatever it is told to pull.
type oneFile struct {
	inference.Engine
	digest string
	held   []inference.Model
}

func (e *oneFile) Models(context.Context) ([]inference.Model, error) { return e.held, nil }

func (e *oneFile) Pull(_ context.Context, name string, _ inference.PullOptions) error {
	e.held = append(e.held, inference.Model{Name: name, Digest: e.digest})
	return nil
}

func TestWhatArrivesMustHaveTheNetworksWeights(t *testing.T) {
	admitted := []task.Model{
		{Name: "chat", Source: "maker/chat", Digest: "sha256:aa"},
		{Name: "changed", Digest: "sha256:bb"},
	}
	engine := &oneFile{digest: "sha256:aa"}

	var got []string
	for _, m := range Pick(admitted, []string{"maker/chat", "chat", "changed", "unadmitted"}) {
		got = append(got, Model(t.Context(), engine, m, inference.PullOptions{}).Status)
	}
	if want := []string{Pulled, Present, Failed, Pulled}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
