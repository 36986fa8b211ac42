package rules

import (
	"time"

	"github.com/dlclark/regexp2"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/schema"
)

// backtrackTime bounds one match of a backtracking pattern, and with it the memory that the match can take.
const backtrackTime = 250 * time.Millisecond

// compileSchemaPattern uses RE2, which takes linear time, unless the pattern needs more and the budget allows it.
func (b *budget) compileSchemaPattern(source string) (jsonschema.Regexp, error) {
	outline := schema.Outline(source)
	if !b.mayBacktrack || outline == source {
		return b.compile(source)
	}

	// The outline is held to the limits of any pattern, which keeps out huge counts and backreferences.
	if err := limits.Check("pattern bytes", len(source), limits.PatternBytes); err != nil {
		return nil, err
	}
	if _, err := b.compile(outline); err != nil {
		return nil, err
	}

	compiled, err := regexp2.Compile(source, regexp2.ECMAScript|regexp2.Unicode)
	if err != nil {
		return nil, err
	}
	compiled.MatchTimeout = backtrackTime
	return backtrackingPattern{compiled, b}, nil
}

type backtrackingPattern struct {
	*regexp2.Regexp
	budget *budget
}

// MatchString gives the whole check up if it runs out of time. "No match" would let a value pass under "not".
func (p backtrackingPattern) MatchString(s string) bool {
	p.budget.checkTime()
	matched, err := p.Regexp.MatchString(s)
	if err != nil {
		panic(overdraft{})
	}
	return matched
}
