package builtin

import (
	"context"
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func similarity(a, b string) (float64, error) {
	vectors := must.Get(Lexical{}.Embed(context.Background(), []string{a, b}))
	return inference.Cosine(vectors[0], vectors[1])
}

func TestLexicalTellsRewordedFromUnrelated(t *testing.T) {
	for _, c := range []struct{ text, reworded, unrelated string }{
		{
			"The sky looks blue because air scatters light.", "the sky is blue, because the air scatters sunlight",
			"Warm your pot first, and add one spoon for each guest.",
		},
		{"天空是蓝色的，因为空气散射阳光。", "因为空气散射光线，天空看起来是蓝色的。", "先把茶壶温热，再放一勺茶叶。"},
		{"🦊🌲🌙🐇", "🦊🌲🌙🦉", "🍵🍞🧈🍯"},
		{
			"Небо синее, потому что воздух рассеивает свет.", "Воздух рассеивает свет, и небо синее.",
			"Залейте чай горячей водой.",
		},
	} {
		near, far := must.Get(similarity(c.text, c.reworded)), must.Get(similarity(c.text, c.unrelated))
		if near < 0.5 || far > 0.2 {
			t.Errorf("%q: %.2f reworded, %.2f unrelated", c.text, near, far)
		}
	}
}

func TestLexicalEmbedsEveryTextThatIsNotBlank(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[\pL\pP\pS\pN].*`).Draw(t, "text")
		if got, err := similarity(text, "\n"+text+"  "); err != nil || math.Abs(got-1) > 1e-6 {
			t.Fatalf("got %v, %v", got, err)
		}
	})
	if _, err := similarity("", " \n"); !errors.Is(err, inference.ErrUnusable) {
		t.Errorf("two blank texts: got %v", err)
	}
}
