package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
)

// The halves have the same number of questions of each kind, and share no text.
const (
	settingHalf = "setting"
	heldOutHalf = "held-out"
)

//go:embed questions
var questionFiles embed.FS

// question has a reference answer, which stands for the miners' answer, and candidates. All are model-labelled.
type question struct {
	Kind      string `json:"kind"`
	Question  string `json:"question"`
	Reference string `json:"reference"`
	// Paraphrase is right, in other words or another form.
	Paraphrase string `json:"paraphrase"`
	// Wrong is fluent and on the topic.
	Wrong string `json:"wrong"`
	// OffTopic is the reference answer to another question of the same kind, in the same half.
	OffTopic string `json:"off_topic"`
	Junk     string `json:"junk"`
}

func readQuestions(half string) ([]question, error) {
	data, err := questionFiles.ReadFile("questions/" + half + ".jsonl")
	if err != nil {
		return nil, err
	}

	var questions []question
	for line := range bytes.Lines(data) {
		var q question
		if err := json.Unmarshal(line, &q); err != nil {
			return nil, fmt.Errorf("%s.jsonl, line %d: %w", half, len(questions)+1, err)
		}
		questions = append(questions, q)
	}
	return questions, nil
}
