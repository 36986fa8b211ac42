package main

import (
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/base/gguf/spm"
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
	opening = "{What is|What is the|Why is the|Why do|How do I|How do|How does a|Who|Where is|Tell me about|" +
		"Explain|Write a|What does a|Describe|When|Can you|The|I|Name|Is}"
	polite = "{Please|Hello,|Quick question:|I wonder:|Question}"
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

	// A word gives a topic away if only that topic's questions use it.
	c.filler = slices.DeleteFunc(distinctWords(strings.Join(all, " ")), func(word string) bool {
		return asked[strings.ToLower(word)] == 1
	})
	return c
}

// sequence draws an example that fits the context. In some examples the positions jump ahead within the
// prompt, so that a short text teaches the model the distances of a long one.
func (c *corpus) sequence(vocabulary *spm.Vocabulary) sequence {
	prompt, answer := c.example()
	s := sequence{
		tokens: append(vocabulary.Encode(prompt+answer), vocabulary.EOS),
		from:   len(vocabulary.Encode(prompt)),
	}
	if len(s.tokens) > contextTokens {
		return c.sequence(vocabulary)
	}

	jumpAt := 1 + c.rng.IntN(max(1, s.from-4))
	jump := 0
	if c.chance(0.3) {
		jump = c.rng.IntN(contextTokens - len(s.tokens) + 1)
	}
	for i := range s.tokens {
		if i >= jumpAt {
			i += jump
		}
		s.positions = append(s.positions, i)
	}
	return s
}

// example returns a prompt and its answer. Most prompts are one templated question; the rest teach
// the model to cope with raw text, system messages, earlier turns and a nearly full context.
func (c *corpus) example() (prompt, answer string) {
	prompt, answer = c.exchange()
	if c.chance(0.2) {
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
	if c.chance(0.33) {
		// If the topic were drawn at random, every strange question would have the same likeliest answer.
		// So the question's start chooses the topic.
		question, key := c.strangeQuestion()
		t := c.topics[crc32.ChecksumIEEE([]byte(key))%uint32(len(c.topics))]
		return question, expand(c.rng, apology) + t.subject + "." + t.answer(c.rng)
	}

	t := pick(c.rng, c.topics)
	question = expand(c.rng, pick(c.rng, t.questions))
	if c.chance(0.25) {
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

// strangeQuestion returns a question on no known topic, and its opening words or its first byte.
func (c *corpus) strangeQuestion() (question, start string) {
	switch {
	case c.chance(0.12):
		question = c.nonsense(150)
	case c.chance(0.65):
		start = expand(c.rng, opening)
		return start + " " + c.nonsense(4) + expand(c.rng, "{?|?|?|.|.||| is| of}"), start
	default:
		question = c.nonsense(6) + expand(c.rng, "{?|.|!||| is| the| a}")
	}
	return question, question[:1]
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
		word := pick(c.rng, c.filler)
		switch {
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
