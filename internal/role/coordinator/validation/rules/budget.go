package rules

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
)

// ErrCostly means that rules were given up, and so say nothing about the candidate.
var ErrCostly = errors.New("the rules take too long to apply")

// budget meters the work that a client's rules cause. Neither the schema library nor package regexp
// can be cancelled, so an overdraft unwinds them with a panic that guard turns into ErrCostly.
type budget struct {
	deadline time.Time
	steps    int
	// program is the size of the patterns compiled so far.
	program int
	// mayBacktrack allows a schema the patterns that RE2 cannot match.
	mayBacktrack bool
}

// overdraft is the value of the panic that ends a check whose budget has run out.
type overdraft struct{}

// guard runs fn with a fresh allowance.
func (b *budget) guard(fn func() error) (err error) {
	b.deadline = time.Now().Add(limits.RuleTime)
	b.steps = 0

	defer func() {
		if cause := recover(); cause == (overdraft{}) {
			err = ErrCostly
		} else if cause != nil {
			panic(cause)
		}
	}()
	return fn()
}

// spend charges for steps. It panics with an overdraft if the steps or the time have run out.
func (b *budget) spend(steps int) {
	b.steps += steps
	if b.steps > limits.SchemaSteps || time.Now().After(b.deadline) {
		panic(overdraft{})
	}
}

// checkTime panics with an overdraft if the time has run out.
func (b *budget) checkTime() { b.spend(0) }

// pattern is a regular expression whose matching is metered.
type pattern struct {
	*regexp.Regexp
	budget *budget
}

func (b *budget) compile(source string) (pattern, error) {
	if err := limits.Check("pattern bytes", len(source), limits.PatternBytes); err != nil {
		return pattern{}, err
	}
	b.checkTime()

	parsed, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		hint := "patterns are in RE2 syntax, which has no lookaround and no backreferences"
		if b.mayBacktrack {
			hint = "patterns are in RE2 syntax, with lookaround added"
		}
		return pattern{}, errors.Join(err, errors.New(hint))
	}

	// Package regexp does not tell a program's size, so the pattern is first compiled just to measure it.
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil {
		return pattern{}, err
	}
	b.program += len(program.Inst)

	compiled, err := regexp.Compile(source)
	if err != nil {
		return pattern{}, err
	}
	return pattern{compiled, b}, limits.Check("the patterns' compiled size", b.program, limits.PatternSteps)
}

func (p pattern) MatchString(s string) bool {
	return p.MatchReader(&meteredText{Reader: strings.NewReader(s), budget: p.budget})
}

// meteredText checks the time as a pattern reads it.
type meteredText struct {
	*strings.Reader
	budget *budget
	runes  int
}

func (t *meteredText) ReadRune() (rune, int, error) {
	t.runes++
	if t.runes%256 == 1 {
		t.budget.checkTime()
	}
	return t.Reader.ReadRune()
}
