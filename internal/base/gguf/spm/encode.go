package spm

import (
	"container/heap"
	"strings"
)

// Encode turns a prompt into tokens, with BOS in front if the vocabulary asks for it. The text of a
// special token becomes that token. Each invalid byte is read as U+FFFD, as it is once JSON has
// carried it to Ollama. The time taken is O(n log n).
func (v *Vocabulary) Encode(text string) []int {
	var out []int
	if v.addBOS {
		out = append(out, v.bos)
	}
	valid := string([]rune(text))
	out = v.partition(out, valid, v.specials)
	if v.addEOS {
		out = append(out, v.EOS)
	}
	return out
}

// partition cuts the text at each special token in turn and encodes the stretches between them.
func (v *Vocabulary) partition(out []int, text string, specials []int) []int {
	for i, id := range specials {
		for {
			before, after, found := strings.Cut(text, v.texts[id])
			if !found {
				break
			}
			out = v.partition(out, before, specials[i+1:])
			out = append(out, id)
			text = after
		}
	}

	if text == "" {
		return out
	}
	if v.addSpace {
		text = " " + text
	}
	return v.merge(out, strings.ReplaceAll(text, " ", Space))
}

// symbol is a stretch of text in a linked list. It is empty once its left neighbour has absorbed it.
type symbol struct{ start, end, prev, next int }

// pair proposes joining the symbol at left with the next one, which would then reach end.
type pair struct {
	left, end int
	score     float32
}

// merge starts from single characters and keeps joining the neighbours that form the best piece.
func (v *Vocabulary) merge(out []int, text string) []int {
	var symbols []symbol
	for start, r := range text {
		i := len(symbols)
		symbols = append(symbols, symbol{start: start, end: start + len(string(r)), prev: i - 1, next: i + 1})
	}

	var queue pairs
	propose := func(left int) {
		if left < 0 || symbols[left].next == len(symbols) {
			return
		}
		end := symbols[symbols[left].next].end
		joined := text[symbols[left].start:end]
		if id, ok := v.ids[joined]; ok {
			heap.Push(&queue, pair{left: left, end: end, score: v.scores[id]})
		}
	}
	for i := range symbols {
		propose(i)
	}

	for len(queue) > 0 {
		p := heap.Pop(&queue).(pair)
		left := &symbols[p.left]
		absorbed := left.start == left.end
		if absorbed || left.next == len(symbols) || symbols[left.next].end != p.end {
			continue // One of the two symbols has changed since the proposal.
		}

		right := &symbols[left.next]
		left.end = right.end
		left.next = right.next
		right.end = right.start
		if left.next < len(symbols) {
			symbols[left.next].prev = p.left
		}

		propose(left.prev)
		propose(p.left)
	}

	for _, s := range symbols {
		out = v.appendPiece(out, text[s.start:s.end])
	}
	return out
}

// appendPiece appends the token of a piece. If the vocabulary lacks the piece, it appends a token for each byte.
func (v *Vocabulary) appendPiece(out []int, piece string) []int {
	if id, ok := v.ids[piece]; ok {
		return append(out, id)
	}
	for i := range len(piece) {
		out = append(out, v.bytes[piece[i]])
	}
	return out
}

// pairs is a heap with the best score on top, and the leftmost among equals.
type pairs []pair

func (q pairs) Len() int      { return len(q) }
func (q pairs) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *pairs) Push(p any)   { *q = append(*q, p.(pair)) }

func (q pairs) Less(i, j int) bool {
	if q[i].score != q[j].score {
		return q[i].score > q[j].score
	}
	return q[i].left < q[j].left
}

func (q *pairs) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
