package evidence_test

import (
	"fmt"
	"log"
	"net/http"
	"os"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
)

// A client verifies a receipt, then fetches the evidence that it names from a coordinator.
// Since the CID is signed and the blocks are checked against it, the server need not be trusted.
func Example_fromReceipt() {
	// The files are what `minerd trust` and `minerd submit --json` print.
	trust := orExit(attest.ParseTrust(orExit(os.ReadFile("trust.json"))))
	receipts := orExit(attest.SplitReceipts(orExit(os.ReadFile("result.json"))))
	receipt := orExit(attest.ParseReceipt(receipts[0]))
	if report := receipt.Verify(trust, attest.Options{}); !report.Valid {
		log.Fatal("the receipt is not valid: ", report.Problems)
	}
	proofs := orExit(receipt.Execution()).StorageProofs
	if len(proofs) == 0 {
		log.Fatal("the receipt names no evidence")
	}
	root := orExit(evidence.ParseCID(proofs[0].ContentCID))

	request := orExit(http.NewRequest(http.MethodGet, os.Getenv("MINERD_API")+"/v1/evidence/"+root.String(), nil))
	request.Header.Set("Authorization", "Bearer "+os.Getenv("MINERD_API_KEY"))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		log.Fatal(err)
	}
	if response.StatusCode != http.StatusOK {
		log.Fatal(response.Status)
	}
	tree := orExit(evidence.ReadTree(response.Body))
	response.Body.Close()
	if tree.Root() != root {
		log.Fatal("the server sent other evidence")
	}
	fmt.Println(orExit(tree.Bundle()).Output)
}

func orExit[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
