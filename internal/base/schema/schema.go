// Package schema turns a client's JSON Schema into one that is safe to give to an engine.
//
// Engines compile a schema into a grammar, in C++ that trusts its input: an ordinary pattern can end the process, and
// an ambiguous union can take exponential time. Reduce therefore reads the schema into a graph of a few shapes, bounds
// what that graph costs, and writes a new schema from it. What the graph cannot express is left out, so the caller has
// to check the answer against the original.
package schema

import (
	"errors"
	"fmt"

	"github.com/minerd/minerd/internal/base/limits"
)

const (
	// maxSteps bounds the work of Reduce itself, since allOf and anyOf multiply.
	maxSteps = 200_000
	// bytesPerStep is how much text is read for one step.
	bytesPerStep = 64
	// maxDepth bounds the recursion of the engines, which follow $ref on their call stacks.
	maxDepth = 100
	// maxChoices bounds the ways in which a grammar may go on at one place. Each is tried on the whole vocabulary.
	maxChoices = 512
	// maxOptional bounds an object's optional properties, which llama.cpp converts in cubic time.
	maxOptional = 128
	// maxNameBytes bounds a property's name, on which llama.cpp runs a regular expression that recurses on every byte.
	maxNameBytes = 256
	// maxLength and maxItems are the largest counts that every llama.cpp accepts.
	maxLength = 2000
	maxItems  = 500
	// maxRepeats bounds the sum of all counts, since a grammar has one rule for each repetition.
	maxRepeats = 50_000
	// newStringWeight is how many times more a string's length or pattern counts at its first use.
	newStringWeight = 15
	// maxInteger is the largest bound on an integer. The grammars write at most 16 digits.
	maxInteger = 1e15 - 1
	// maxRounds is how often a rewrite is repeated in search of a text that it leaves unchanged.
	maxRounds = 6
)

// refusal is an error about one keyword of the subschema at.
type refusal struct {
	keyword string
	at      *value
	// problem ends with the fix.
	problem string
	// impossible is set if no value fits the subschema. An optional property or a union's branch can then be left out.
	impossible bool
}

func (r *refusal) Error() string {
	return fmt.Sprintf("%s at %.200q %s", r.keyword, "#"+r.at.pointer(), r.problem)
}

func refuse(at *value, keyword, format string, args ...any) error {
	return &refusal{keyword: keyword, at: at, problem: fmt.Sprintf(format, args...)}
}

func impossible(at *value, keyword, problem string) error {
	return &refusal{keyword: keyword, at: at, problem: problem, impossible: true}
}

func isImpossible(err error) bool {
	var r *refusal
	return errors.As(err, &r) && r.impossible
}

// Reduce returns the schema to give to an engine in the place of source, or "" if source is "".
// Reducing the result again changes nothing. Properties keep their order. An error names the keyword at fault, the
// JSON Pointer of its subschema and the fix.
func Reduce(source string) (string, error) {
	if source == "" {
		return "", nil
	}

	// A miner reduces what its coordinator has reduced, so only a text that passes unchanged is returned.
	for range maxRounds {
		reduced, err := reduceOnce(source)
		if err != nil || reduced == source {
			return reduced, err
		}
		source = reduced
	}
	return "", errors.New("the schema has no stable reduced form; simplify it")
}

func reduceOnce(source string) (string, error) {
	document, err := parse(source)
	if err != nil {
		return "", err
	}
	root, err := read(document)
	if err != nil {
		return "", err
	}
	if err := checkRecursion(root); err != nil {
		return "", err
	}
	if err := checkChoices(root); err != nil {
		return "", err
	}

	// A grammar that is too large leaves more and more to the check on the answer.
	for _, loosen := range []func(*node){func(*node) {}, (*node).dropLongLength, (*node).dropLimits} {
		for _, n := range reachable(root) {
			loosen(n)
		}
		if reduced, fits := write(root); fits {
			return reduced, nil
		}
	}
	return "", refuse(document, "the schema", "makes a grammar of over %d KiB; use fewer properties and enum values, "+
		"or shorter names", grammarBytesPerByte*limits.TemplateBytes>>10)
}
