// Package rules checks a candidate against a client's rules. It needs no model and does no I/O.
package rules

import (
	"cmp"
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

// Compile checks the rules themselves. An error begins with the name of the one at fault.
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
	return c, c.budget.guard(func() (err error) {
		if c.regex, err = c.budget.compile(r.Regex); err != nil {
			return fmt.Errorf("regex: %w", err)
		}
		if len(r.Schema) > 0 && string(r.Schema) != "null" {
			if c.schema, err = c.budget.compileSchema(r.Schema); err != nil {
				return fmt.Errorf("schema: %w", err)
			}
		}
		return nil
	})
}

func (r Rules) validate() error {
	for path, bounds := range r.Ranges {
		if bounds.Min == nil && bounds.Max == nil || bounds.Min != nil && bounds.Max != nil && *bounds.Min > *bounds.Max {
			return fmt.Errorf("ranges: %.80q needs a min, a max, or both in that order", path)
		}
	}
	if slices.ContainsFunc(slices.Concat(r.Keywords.Required, r.Keywords.Forbidden), func(word string) bool { return fold(word) == "" }) {
		return errors.New("keywords: one of them is blank")
	}
	encoded, err := json.Marshal(r)
	return cmp.Or(err, limits.Check("bytes of rules", len(encoded), limits.RulesBytes))
}

// Check applies every rule. If that is too costly, the candidate has neither passed nor any violation.
func (c *Checker) Check(candidate Candidate) *attest.RuleFindings {
	found := &attest.RuleFindings{Tokens: estimateTokens(candidate.Text), Violations: []string{}}
	violate := func(violated bool, format string, args ...any) {
		c.budget.spend(0)
		if violated && len(found.Violations) < limits.Violations {
			found.Violations = append(found.Violations, fmt.Sprintf(format, args...))
		}
	}
	err := c.budget.guard(func() error {
		r := c.rules
		violate(strings.TrimSpace(candidate.Text) == "", "text: it is blank")
		violate(r.MaxTokens > 0 && found.Tokens > r.MaxTokens, "max_tokens: about %d", found.Tokens)
		for _, path := range r.Required {
			violate(candidate.at(path) == nil, "required: %.200s", path)
		}
		for _, path := range slices.Sorted(maps.Keys(r.Ranges)) {
			n, ok := candidate.number(path)
			low := r.Ranges[path].Min
			high := r.Ranges[path].Max
			violate(!ok || low != nil && n < *low || high != nil && n > *high, "ranges: %.200s", path)
		}
		text := fold(candidate.Text)
		everything := new(strings.Builder)
		eachString(candidate.value, func(s string) { everything.WriteString(fold(s) + "\n") })
		for _, word := range r.Keywords.Required {
			violate(!hasWord(text, fold(word)), "keywords.required: %.200s", word)
		}
		for _, word := range r.Keywords.Forbidden {
			violate(hasWord(everything.String(), fold(word)), "keywords.forbidden: %.200s", word)
		}
		violate(!c.regex.MatchString(candidate.Text), "regex: no match")
		if c.schema != nil {
			for _, violation := range schemaViolations(c.schema, candidate.value) {
				violate(true, "%s", violation)
			}
		}
		return nil
	})
	found.Passed = err == nil && len(found.Violations) == 0
	return found
}
