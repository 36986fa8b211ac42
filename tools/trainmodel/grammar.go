package main

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

//go:embed grammar.txt
var grammarText string

// topic is one subject that the model knows. Its strings are patterns for expand.
type topic struct {
	subject   string
	questions []string
	// sentences lists the alternatives for each sentence of an answer, in order.
	sentences [][]string
}

func parseGrammar(text string) ([]topic, error) {
	var topics []topic
	for i, line := range strings.Split(text, "\n") {
		mark, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		last := len(topics) - 1
		switch {
		case mark == "" || mark == "#":
		case strings.ContainsAny(choice.ReplaceAllString(rest, ""), "{|}"):
			return nil, fmt.Errorf("grammar line %d: write each choice as {a|b}, without nesting", i+1)
		case mark == "=":
			topics = append(topics, topic{subject: rest})
		case mark == "?" && last >= 0:
			topics[last].questions = append(topics[last].questions, rest)
		case mark == "-" && last >= 0:
			topics[last].sentences = append(topics[last].sentences, []string{rest})
		case mark == "|" && last >= 0 && len(topics[last].sentences) > 0:
			s := topics[last].sentences
			s[len(s)-1] = append(s[len(s)-1], rest)
		default:
			return nil, fmt.Errorf("grammar line %d: %q cannot start a line here; see the top of grammar.txt", i+1, mark)
		}
	}

	for _, t := range topics {
		if len(t.questions) == 0 || len(t.sentences) == 0 {
			return nil, fmt.Errorf("grammar topic %q needs a question and a sentence", t.subject)
		}
	}
	return topics, nil
}

var choice = regexp.MustCompile(`\{[^{}]*\}`)

// expand replaces every {a|b} in a pattern with one of its options.
func expand(rng *rand.Rand, pattern string) string {
	return choice.ReplaceAllStringFunc(pattern, func(options string) string {
		return pick(rng, strings.Split(options[1:len(options)-1], "|"))
	})
}

func pick[T any](rng *rand.Rand, options []T) T {
	return options[rng.IntN(len(options))]
}

// answer writes the topic's sentences, each after a space.
func (t topic) answer(rng *rand.Rand) string {
	var text strings.Builder
	for _, alternatives := range t.sentences {
		text.WriteString(" " + expand(rng, pick(rng, alternatives)))
	}
	return text.String()
}
