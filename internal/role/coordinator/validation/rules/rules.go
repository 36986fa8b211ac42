// Package rules checks a candidate against a client's rules. It needs no model and does no I/O.
package rules

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
)

// Rules are what a client demands of a candidate. A path is a JSON Pointer, or names and indexes joined by dots.
type Rules struct {
	Schema    json.RawMessage  `json:"schema,omitempty" doc:"A JSON Schema for the whole candidate. It cannot refer to other documents."`
	Required  []string         `json:"required,omitempty" doc:"Paths that must be present and not null, such as items.0.name or /items/0/name."`
	Ranges    map[string]Range `json:"ranges,omitempty" doc:"Paths that must hold a number within bounds."`
	Regex     string           `json:"regex,omitempty" doc:"An RE2 pattern that the text must contain a match of."`
	MaxTokens int              `json:"max_tokens,omitempty" minimum:"1" doc:"The longest text, at four bytes a token and at least one a word."`
	Keywords  Keywords         `json:"keywords,omitzero"`
}

// Range includes its bounds.
type Range struct {
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`
}

// Keywords are whole words or phrases, in any case.
type Keywords struct {
	Required  []string `json:"required,omitempty" doc:"Each must be in the text."`
	Forbidden []string `json:"forbidden,omitempty" doc:"None may be in any string value of the candidate."`
}

// Checker is rules that are ready to apply. It is not safe for concurrent use.
type Checker struct {
	rules  Rules
	budget budget
	schema *jsonschema.Schema
	regex  pattern
}

// Compile checks the rules themselves. An error begins with the name of the rule at fault.
func (r Rules) Compile() (*Checker, error) {
	return r.compile(budget{})
}

// CompileResponseFormat is like Compile for rules that are one schema. Its patterns may also look ahead and behind,
// as those do that Zod and Pydantic write.
func CompileResponseFormat(schema string) (*Checker, error) {
	return Rules{Schema: json.RawMessage(schema)}.compile(budget{mayBacktrack: true})
}

func (r Rules) compile(b budget) (*Checker, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}

	c := &Checker{rules: r, budget: b}
	return c, c.budget.guard(c.compile)
}

// compile compiles the regular expression and the schema. It must run under the budget's guard.
func (c *Checker) compile() (err error) {
	if c.regex, err = c.budget.compile(c.rules.Regex); err != nil {
		return fmt.Errorf("regex: %w", err)
	}

	schema := c.rules.Schema
	if len(schema) == 0 || string(schema) == "null" {
		return nil
	}
	if c.schema, err = c.budget.compileSchema(schema); err != nil {
		return fmt.Errorf("schema: %w", err)
	}
	return nil
}

func (r Rules) validate() error {
	for path, bounds := range r.Ranges {
		unbounded := bounds.Min == nil && bounds.Max == nil
		reversed := bounds.Min != nil && bounds.Max != nil && *bounds.Min > *bounds.Max
		if unbounded || reversed {
			return fmt.Errorf("ranges: %.80q needs a min, a max, or both in that order", path)
		}
	}

	for _, word := range slices.Concat(r.Keywords.Required, r.Keywords.Forbidden) {
		if fold(word) == "" {
			return errors.New("keywords: one of them is blank")
		}
	}

	encoded, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return limits.Check("bytes of rules", len(encoded), limits.RulesBytes)
}

// Check applies every rule. If the budget runs out, the candidate does not pass, and the findings list only the
// violations that were found until then, which may be none.
func (c *Checker) Check(candidate Candidate) *attest.RuleFindings {
	found := &attest.RuleFindings{Tokens: estimateTokens(candidate.Text), Violations: []string{}}
	err := c.budget.guard(func() error {
		c.apply(candidate, found)
		return nil
	})
	found.Passed = err == nil && len(found.Violations) == 0
	return found
}

// apply adds a candidate's violations to the findings. It must run under the budget's guard.
func (c *Checker) apply(candidate Candidate, found *attest.RuleFindings) {
	r := c.rules
	violateIf := func(violated bool, format string, args ...any) {
		c.budget.checkTime()
		if violated && len(found.Violations) < limits.Violations {
			found.Violations = append(found.Violations, fmt.Sprintf(format, args...))
		}
	}

	violateIf(strings.TrimSpace(candidate.Text) == "", "text: it is blank")
	violateIf(r.MaxTokens > 0 && found.Tokens > r.MaxTokens, "max_tokens: about %d", found.Tokens)

	for _, path := range r.Required {
		violateIf(candidate.at(path) == nil, "required: %.200s", path)
	}
	for _, path := range slices.Sorted(maps.Keys(r.Ranges)) {
		n, isNumber := candidate.number(path)
		violateIf(!isNumber || r.Ranges[path].excludes(n), "ranges: %.200s", path)
	}

	text := fold(candidate.Text)
	var allStrings strings.Builder
	eachString(candidate.value, func(s string) { allStrings.WriteString(fold(s) + "\n") })
	for _, word := range r.Keywords.Required {
		violateIf(!hasWord(text, fold(word)), "keywords.required: %.200s", word)
	}
	for _, word := range r.Keywords.Forbidden {
		violateIf(hasWord(allStrings.String(), fold(word)), "keywords.forbidden: %.200s", word)
	}

	violateIf(!c.regex.MatchString(candidate.Text), "regex: no match")
	if c.schema != nil {
		for _, violation := range schemaViolations(c.schema, candidate.value) {
			violateIf(true, "%s", violation)
		}
	}
}

func (r Range) excludes(n float64) bool {
	below := r.Min != nil && n < *r.Min
	above := r.Max != nil && n > *r.Max
	return below || above
}
