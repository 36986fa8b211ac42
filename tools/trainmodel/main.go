// Trainmodel trains the model that inference/builtin embeds, on text that it generates from
// grammar.txt. Run it from the top of the module:
//
//	go run ./tools/trainmodel
//
// The same flags give the same file on the same kind of processor.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"

	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/gguf/spm"
)

const (
	examplesPerStep = 4
	reportSteps     = 100
)

func main() {
	out := flag.String("out", "inference/builtin/tiny.gguf", "the `file` to write")
	steps := flag.Int("steps", 2000, "optimizer steps")
	seed := flag.Uint64("seed", 1, "seed of the first weights and of the training text")
	flag.Parse()
	if flag.NArg() > 0 || *steps < 1 {
		flag.Usage()
		os.Exit(2)
	}

	file, err := train(*steps, *seed, log.Printf)
	if err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(*out, file, 0o644); err != nil {
		log.Fatal(err)
	}
	log.Printf("wrote %d bytes to %s", len(file), *out)
}

// train returns the GGUF file of a newly trained model.
func train(steps int, seed uint64, logf func(string, ...any)) ([]byte, error) {
	topics, err := parseGrammar(grammarText)
	if err != nil {
		return nil, err
	}

	pieces := buildPieces(topics)
	// The matrix product needs a multiple of four tokens; the special and byte tokens number 259.
	for i := 0; len(pieces)%4 != 1; i++ {
		pieces = append(pieces, fmt.Sprint(spm.Space, i))
	}
	tokenizer := spm.Metadata(pieces)
	vocabulary, err := spm.Load(&gguf.File{Metadata: tokenizer})
	if err != nil {
		return nil, err
	}

	size := shape{vocabulary: vocabulary.Len(), width: 64, layers: 3, heads: 4, sharedHeads: 2, feedForward: 128}
	net := newNetwork(size, seed)
	text := newCorpus(topics, seed)
	optimizer := newAdam(net.parameters, steps)
	logf("%d topics, %d tokens in the vocabulary", len(topics), vocabulary.Len())

	loss := 0.0
	scored := 0
	for step := 1; step <= steps; step++ {
		batch := 0
		for range examplesPerStep {
			s := text.sequence(vocabulary)
			var t tape
			loss += net.loss(&t, s)
			t.backward()
			batch += len(s.tokens) - s.from
		}
		optimizer.update(batch)

		scored += batch
		if step%reportSteps == 0 || step == steps {
			logf("step %d of %d: loss %.3f nats per token", step, steps, loss/float64(scored))
			loss = 0
			scored = 0
		}
	}

	net.addOutliers()
	return net.marshal(tokenizer)
}
