package score

import (
	"testing"

	"github.com/minerd/minerd/node"
)

func TestTheAnswersTokensSpellTheAnswer(t *testing.T) {
	c := node.DefaultConfig()
	c.Dir = t.TempDir()
	c.Engine.Kind = node.EngineBuiltin
	q := Query{Prompt: "Once upon a time", Answer: ", there was a dog.", Alternatives: 1}
	result, err := Answer(t.Context(), c, q)
	if err != nil {
		t.Fatal(err)
	}

	var spelled string
	for _, position := range result.Tokens {
		spelled += position.Text
	}
	if spelled != q.Answer || result.Logprob >= 0 {
		t.Errorf("got %+v", result)
	}
}
