package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/base/gguf/spm"
)

var letters = regexp.MustCompile(`[A-Za-z]+`)

func distinctWords(text string) []string {
	words := letters.FindAllString(text, -1)
	slices.Sort(words)
	return slices.Compact(words)
}

// buildPieces runs byte-pair encoding until every word of the grammar, with the space before it, is
// one piece. Answers then consist of whole words, so any prefix of one splits into the same tokens.
func buildPieces(topics []topic) []string {
	patterns := []string{apology, system, opening, "User System"}
	for _, t := range topics {
		patterns = slices.Concat(patterns, []string{t.subject}, t.questions, slices.Concat(t.sentences...))
	}

	// These two follow a newline, with no space.
	words := [][]string{strings.Split("User", ""), strings.Split("Assistant", "")}
	for _, word := range distinctWords(strings.Join(patterns, " ")) {
		words = append(words, strings.Split(spm.Space+word, ""))
	}

	var pieces []string
	for piece := commonestPair(words); piece != ""; piece = commonestPair(words) {
		if !slices.Contains(pieces, piece) {
			pieces = append(pieces, piece)
		}
		for w, word := range words {
			for i := 0; i+1 < len(word); i++ {
				if word[i]+word[i+1] == piece {
					word = slices.Replace(word, i, i+2, piece)
				}
			}
			words[w] = word
		}
	}

	// Other ASCII characters are served just as well by their byte tokens.
	return append(pieces, spm.Space)
}

// commonestPair returns the joined neighbours that occur most often, or "" if every word is whole.
func commonestPair(words [][]string) string {
	counts := map[string]int{}
	best := ""
	for _, word := range words {
		for i := 1; i < len(word); i++ {
			piece := word[i-1] + word[i]
			counts[piece]++
			if counts[piece] > counts[best] {
				best = piece
			}
		}
	}
	return best
}
