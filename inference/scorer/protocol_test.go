package scorer

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
)

func encode(tb testing.TB, message any) []byte {
	tb.Helper()
	var wire bytes.Buffer
	check(tb, writeMessage(&wire, message))
	return wire.Bytes()
}

var (
	sampleShape   = llama.Shape{Tokens: 10}
	sampleRequest = request{
		Protocol: protocolVersion, Operation: opRead,
		Tokens: []inference.TokenID{1}, Chosen: []inference.TokenID{2}, Alternatives: 1,
	}
)

func sampleReply() reply {
	score := inference.Score{Logprob: math.Inf(-1), Top: []inference.Candidate{{ID: 9, Logprob: -0.25}}}
	return reply{Protocol: protocolVersion, Scores: []inference.Score{score}}
}

func TestRepliesAreChecked(t *testing.T) {
	var decoded reply
	check(t, readMessage(bytes.NewReader(encode(t, sampleReply())), &decoded))
	check(t, decoded.check(sampleRequest, sampleShape))
	if !reflect.DeepEqual(decoded, sampleReply()) {
		t.Errorf("got %+v", decoded)
	}

	for _, spoil := range []func(*reply){
		func(r *reply) { r.Protocol++ },
		func(r *reply) { r.Scores = nil },
		func(r *reply) { r.Scores[0].Logprob = math.NaN() },
		func(r *reply) { r.Scores[0].Top = nil },
		func(r *reply) { r.Scores[0].Top[0].ID = 10 },
		func(r *reply) { r.Tokens = []inference.TokenID{-1} },
	} {
		spoiled := sampleReply()
		spoil(&spoiled)
		wantError(t, spoiled.check(sampleRequest, sampleShape), errProtocol)
	}
	wantError(t, readMessage(bytes.NewReader([]byte("text where a length belongs")), &decoded), errProtocol)
}

func TestBatchesReadEveryTokenOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tokens := make([]inference.TokenID, rapid.IntRange(2, 2000).Draw(t, "tokens"))
		for i := range tokens {
			tokens[i] = inference.TokenID(i)
		}
		cut := rapid.IntRange(1, len(tokens)-1).Draw(t, "prompt")

		var read, chosen []inference.TokenID
		for _, batch := range batches(inference.ScoreRequest{Prompt: tokens[:cut], Answer: tokens[cut:]}) {
			if len(batch.Tokens) == 0 || len(batch.Tokens) > llama.MaxBatch || len(batch.Chosen) > llama.MaxOutputs {
				t.Fatalf("a batch of %d tokens and %d outputs", len(batch.Tokens), len(batch.Chosen))
			}
			for i, next := range batch.Chosen {
				if next != batch.Tokens[i]+1 {
					t.Fatalf("token %d is scored after token %d", next, batch.Tokens[i])
				}
			}
			read = append(read, batch.Tokens...)
			chosen = append(chosen, batch.Chosen...)
		}
		if !slices.Equal(read, tokens[:len(tokens)-1]) || !slices.Equal(chosen, tokens[cut:]) {
			t.Fatalf("read %v and scored %v", read, chosen)
		}
	})
}

func FuzzMessages(f *testing.F) {
	f.Add(encode(f, sampleRequest))
	f.Add(encode(f, sampleReply()))
	f.Add(encode(f, reply{Protocol: protocolVersion, Failure: newFailure(ErrWeights)}))

	f.Fuzz(func(t *testing.T, wire []byte) {
		// Without a library, a child can do nothing but open one.
		var asked request
		if readMessage(bytes.NewReader(wire), &asked) == nil && asked.Operation != opOpen && asked.Operation != opEnd {
			_, err := new(server).handle(asked)
			wantError(t, err, errProtocol)
		}

		var answer reply
		if readMessage(bytes.NewReader(wire), &answer) != nil || answer.check(sampleRequest, sampleShape) != nil {
			return
		}
		if answer.Failure != nil {
			if !slices.Contains(failureKinds, answer.Failure.Unwrap()) {
				t.Errorf("a failure of no known kind: %+v", answer.Failure)
			}
			return
		}
		if best := answer.Scores[0].Top[0]; best.ID < 0 || best.ID >= 10 || math.IsNaN(best.Logprob) {
			t.Errorf("accepted %+v", answer)
		}
	})
}
