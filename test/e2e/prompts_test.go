package e2e_test

import "strings"

// textKind is a kind of text that a real tokenizer treats in a way of its own.
type textKind struct {
	name string
	// openings are the beginnings of texts for a model to continue. X, Y and Z stand for subjects.
	openings []string
	subjects []string
}

var things = []string{
	"river", "engine", "garden", "library", "window", "market", "planet", "letter", "bridge", "forest", "island",
}

var textKinds = []textKind{
	{"prose", []string{
		"Nobody in the village remembered who had built the X, but",
		"Scientists who study the X say that the Y matters more than",
		"“I have never seen such a X,” she said, and the",
	}, things},
	{"code", []string{
		"def count_X(Y):\n    total = 0\n    for Z in Y:\n",
		"function findX(Y, Z) {\n  if (Y.length < 2) {\n",
		"#include <stdio.h>\n\nint X(int Y) {\n    if (Y <",
	}, things},
	{"nested lists", []string{
		"Plan:\n1. The X\n    1. Find it\n    2. Measure it\n2. The Y\n",
		"- X\n  - north side\n    - 12 steps\n  - south side\n- Y\n  -",
		"Contents\n\n1. X\n   1.1 History\n   1.2 Uses\n2. Y\n   2.1",
	}, things},
	{"JSON", []string{
		"{\n  \"name\": \"X\",\n  \"tags\": [\n    \"Y\",\n",
		`[{"id": 1, "kind": "X", "size": 12.5}, {"id": 2, "kind": "Y",`,
		"{\n    \"X\": [\n        1,\n        2\n    ],\n    \"Y\":",
	}, things},
	{"HTML", []string{
		"<ul>\n<li><a href=\"/X\">X</a></li>\n<li><a href=\"/Y\">",
		"<!DOCTYPE html>\n<html>\n<head>\n<title>The X and the Y</title>\n",
		"<table>\n<tr><td>X</td><td>4</td></tr>\n<tr><td>Y</td>",
	}, things},
	{"emoji", []string{
		"Best day ever X Loved it Y Thank you all Z See you",
		"Monday: X\nTuesday: Y\nWednesday: Z\nThursday:",
		"Happy birthday!! X Y Z I hope",
	}, []string{"😊", "🎉", "❤️", "😂", "🔥", "👍", "🌲", "🦊", "😭", "✨", "🙏"}},
	{"Korean", []string{
		"오늘은 X에 갔습니다. 내일은 Y에",
		"English: Hello.\nKorean: 안녕하세요.\nThe words X and Y mean",
		"X, Y, Z 중에서 가장 좋은 곳은",
	}, []string{"학교", "시장", "바다", "공원", "도서관", "병원", "식당", "은행", "공항", "극장", "서울"}},
}

// prompt returns the prompt with a number. The kinds take turns, and the first 231 prompts all differ.
func prompt(number int) (kind, text string) {
	k := textKinds[number%len(textKinds)]
	round := number / len(textKinds)
	subject := func(step int) string { return k.subjects[(round+step)%len(k.subjects)] }

	// The Y of DOCTYPE is no subject.
	fill := strings.NewReplacer("DOCTYPE", "DOCTYPE", "X", subject(0), "Y", subject(3), "Z", subject(7))
	return k.name, fill.Replace(k.openings[round%len(k.openings)])
}
