package canary

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

var (
	people = strings.Fields("teacher farmer nurse pilot student baker neighbour gardener driver painter child " +
		"sailor engineer cook librarian shopkeeper")
	things = strings.Fields("bridge garden river engine letter market forest kitchen library harbour bicycle " +
		"orchard clock window ladder lantern map boat fence well")
	traits = strings.Fields("old small busy quiet broken new crowded distant narrow bright damp heavy empty " +
		"famous tidy")
	topics = []string{
		"the tides", "baking bread", "bird migration", "saving money", "the seasons", "learning a language",
		"volcanoes", "good sleep", "rainbows", "composting", "magnets", "making tea", "the moon", "bees",
		"train timetables", "growing tomatoes", "thunder", "chess openings", "glaciers", "keeping a diary",
	}
	requests = []string{
		"Explain {topic} to a {person}.", "Why does a {person} need to know about {topic}?",
		"Tell me a story about a {person} and the {trait} {thing}.", "How would you repair the {trait} {thing}?",
		"List some mistakes that people make about {topic}.", "Describe the {trait} {thing} as a {person} would see it.",
		"What do {topic} and the {thing} have in common?", "Write a short note from a {person} about the {trait} {thing}.",
		"Give me advice on {topic}.", "Summarise what is known about {topic}.",
	}
	asides = []string{
		"I have {number} days to prepare.", "A {person} asked me about this {number} days ago.",
		"Our {thing} is {trait} and about {number} years old.", "We spent {number} hours reading about {topic}.",
		"There are {number} of us, and one is a {person}.", "The {trait} {thing} is {number} steps from my door.",
	}
)

// longestFresh bounds a fresh prompt, whose padding costs the network real work.
const longestFresh = 16 << 10

// Fresh makes up a question that is about length bytes long. Only the reference engine can give its known answer.
func Fresh(random *rand.Rand, length int) Question {
	pick := func(words []string) string { return words[random.IntN(len(words))] }
	fill := func(patterns []string) string {
		return strings.NewReplacer(
			"{person}", pick(people), "{thing}", pick(things), "{trait}", pick(traits), "{topic}", pick(topics),
			"{number}", fmt.Sprint(2+random.IntN(998)),
		).Replace(pick(patterns))
	}

	request := fill(requests)
	// There is always one aside, whose number makes a repeat rare.
	var b strings.Builder
	for b.Len() == 0 || b.Len()+len(request) < min(length, longestFresh)-20 {
		b.WriteString(fill(asides) + " ")
	}
	return Question{Prompt: b.String() + request}
}
