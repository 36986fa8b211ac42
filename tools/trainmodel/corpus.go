package main

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// chatTemplate renders a chat as corpus.example does. A turn ends with EOS, or at stopString.
const (
	chatTemplate = `{{ range .Messages }}{{ if eq .Role "system" }}System: {{ .Content }}
{{ else if eq .Role "user" }}User: {{ .Content }}
{{ else if eq .Role "assistant" }}Assistant: {{ .Content }}
{{ end }}{{ end }}Assistant:`
	stopString = "\nUser:"
)

// Patterns that belong to no topic.
const (
	// apology leads from a prompt about nothing known to a topic's subject.
	apology = " {Sorry, I|Well, I|I|Sadly, I} {know|learned|understand|remember} {little|nothing|very little|too little}" +
		" about that, {but|so|yet} {let me|I will|I can|I shall} {tell you|talk|speak|write} about "
	system  = "{You are a helpful assistant|Be brief|Answer in plain words|You are kind and honest}."
	opening = "{What is|What is the|Why is the|Why do|How do I|How do|How does a|Who|Where is|Tell me about|Explain|Write a|What does a}"
	polite  = "{Please|Hello,|Quick question:|I wonder:|Question}"
)

// corpus is an endless source of prompts with their answers.
type corpus struct {
	rng    *rand.Rand
	topics []topic
	// filler holds words that give no topic away.
	filler []string
}

func newCorpus(topics []topic, seed uint64) *corpus {
	c := &corpus{rng: rand.New(rand.NewPCG(seed, 1)), topics: topics}
	asked := map[string]int{} // how many topics' questions use each word
	var all []string
	for _, t := range topics {
		for _, word := range distinctWords(strings.ToLower(strings.Join(t.questions, " "))) {
			asked[word]++
		}
		all = append(all, slices.Concat(t.sentences...)...)
	}
	c.filler = slices.DeleteFunc(distinctWords(strings.Join(all, " ")), func(word string) bool {
		return asked[strings.ToLower(word)] == 1
	})
	return c
}

// example returns a prompt and its answer. Most prompts are one templated question; the rest teach
// the model to cope with raw text, system messages, earlier turns and a nearly full context.
func (c *corpus) example() (prompt, answer string) {
	prompt, answer = c.exchange()
	if c.chance(0.15) {
		return prompt, answer
	}
	prompt = "User: " + prompt + "\nAssistant:"
	for odds := 0.08; c.chance(odds); odds = 0.4 {
		question, reply := c.exchange()
		prompt = "User: " + question + "\nAssistant:" + pick(c.rng, []string{"", " "}) + reply + "\n" + prompt
	}
	if c.chance(0.12) {
		prompt = "System: " + pick(c.rng, []string{expand(c.rng, system), c.nonsense(8)}) + "\n" + prompt
	}
	return prompt, answer
}

func (c *corpus) exchange() (question, answer string) {
	t := pick(c.rng, c.topics)
	if c.chance(0.3) {
		return c.strangeQuestion(), expand(c.rng, apology) + t.subject + "." + t.answer(c.rng)
	}
	question = expand(c.rng, pick(c.rng, t.questions))
	if c.chance(0.15) {
		question = strings.ToLower(question)
	}
	if c.chance(0.15) {
		question = strings.TrimRight(question, ".?!")
	}
	if c.chance(0.2) {
		question = pick(c.rng, []string{expand(c.rng, polite), c.nonsense(3)}) + " " + question
	}
	if c.chance(0.2) {
		question += " " + c.nonsense(3)
	}
	return question, t.answer(c.rng)
}

func (c *corpus) strangeQuestion() string {
	switch {
	case c.chance(0.12):
		return c.nonsense(130)
	case c.chance(0.5):
		return expand(c.rng, opening) + " " + c.nonsense(4) + expand(c.rng, "{?|?|.|}")
	default:
		return c.nonsense(7) + expand(c.rng, "{?|.|!|}")
	}
}

// scripts are the ranges that invented words draw on: Latin letters (most often), digits, ASCII,
// Cyrillic, kana, Han and emoji.
var scripts = [][2]rune{
	{'a', 'z'}, {'a', 'z'}, {'a', 'z'}, {'0', '9'}, {'0', '9'}, {'!', '~'},
	{0x410, 0x44f}, {0x3041, 0x3096}, {0x4e00, 0x9fa5}, {0x1f300, 0x1f64f},
}

// nonsense mixes up to limit known, spliced and invented words.
func (c *corpus) nonsense(limit int) string {
	words := make([]string, 1+c.rng.IntN(limit))
	for i := range words {
		switch word := pick(c.rng, c.filler); {
		case c.chance(0.45):
			words[i] = word + expand(c.rng, "{|||||||,|.|\n}")
		case c.chance(0.5):
			other := pick(c.rng, c.filler)
			words[i] = word[:(len(word)+1)/2] + other[len(other)/2:]
		default:
			script := pick(c.rng, scripts)
			for range 1 + c.rng.IntN(4) {
				words[i] += string(script[0] + c.rng.Int32N(script[1]-script[0]+1))
			}
		}
	}
	return strings.Join(words, " ")
}

func (c *corpus) chance(p float64) bool { return c.rng.Float64() < p }
