package evidence_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
)

// An answer becomes a bundle, leaves as a CAR file, and is checked against its hashes as it is read.
func Example() {
	bundle, err := evidence.NewBundle(evidence.Run{}, &inference.Result{
		Text: "Yes", Finish: inference.FinishStop,
		Tokens: []inference.Token{{Length: 3, Logprob: -0.5, Top: []inference.Alternative{{Text: "Yes", Logprob: -0.5}}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	tree, err := bundle.Encode()
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := tree.WriteCAR(&file); err != nil {
		log.Fatal(err)
	}

	received, err := evidence.ReadTree(&file)
	if err != nil {
		log.Fatal(err)
	}
	if bundle, err = received.Bundle(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(received.Root() == tree.Root(), bundle.Output, bundle.Trace[0].Cost.Logprob())
	// Output: true Yes -0.5
}
