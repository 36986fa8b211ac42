package dashboard

import (
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

func TestACaseBecomesATimelineAndAComparison(t *testing.T) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 1, engine)
	broken := n.Add(simtest.Altered{Engine: engine, Alter: func(inference.Request, *inference.Result) error {
		return inference.ErrResources
	}}, nil)
	honest, twin, cheat := n.Add(engine, nil), n.Add(engine, nil), n.Add(simtest.Kit(t).Other, nil)
	result := simtest.Run(t, n, simtest.Job(0, broken, honest, twin, cheat))

	kinds := map[string]string{}
	for _, e := range timeline(result.Case, n.Self.Network) {
		kinds[e.Who] += e.Kind + " "
		if e.From > e.At {
			t.Errorf("%+v ends before it begins", e)
		}
	}
	own := kinds[n.Self.ID()]
	if kinds[broken] != "failure " || kinds[cheat] != "commit reveal check " ||
		!strings.HasPrefix(own, "assign seal replay ") || !strings.HasSuffix(own, "replay verdict ") {
		t.Errorf("%q", kinds)
	}

	answers := []Answer{
		answerOf(result.Of(broken)), answerOf(result.Of(honest)), answerOf(result.Of(twin)), answerOf(result.Of(cheat)),
	}
	compare(answers, result.Case, honest)
	lead, same, other := answers[1].Text, answers[2].Text, answers[3].Text
	if answers[0].Text != nil || *same != *lead || answers[2].Departs ||
		!answers[3].Departs || other.Shared != lead.Shared || other.Rest == lead.Rest || answers[3].Fork != answers[1].Fork {
		t.Errorf("%+v\n%+v\n%+v", lead, same, other)
	}
}
