package attest_test

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"log"
	"time"

	"github.com/minerd/minerd/attest"
)

// A miner signs a receipt that needs two signatures. It becomes valid when the coordinator signs too.
func Example() {
	minerPublic, minerKey, err := ed25519.GenerateKey(nil)
	check(err)
	coordinatorPublic, coordinatorKey, err := ed25519.GenerateKey(nil)
	check(err)
	trust, err := attest.NewTrust(
		attest.TrustedKey{SignerID: "alice", Role: attest.RoleMiner, PublicKey: minerPublic},
		attest.TrustedKey{SignerID: "hub", Role: attest.RoleCoordinator, PublicKey: coordinatorPublic},
	)
	check(err)

	now := time.Now()
	receipt, err := attest.NewReceipt(attest.Fields{
		ReceiptID: "r-1", JobID: "j-1", Provider: "alice", Client: "bob", Units: 128, UnitType: "tokens",
		StartedAt: now.Unix() - 2, CompletedAt: now.Unix(), Threshold: 2,
	}, nil)
	check(err)
	receipt, err = receipt.Sign(attest.ProfileSpec, attest.Signer{ID: "alice", Role: attest.RoleMiner, Key: minerKey}, now)
	check(err)
	fmt.Println(receipt.Verify(trust, attest.Options{}).Problems[0].Code)

	receipt, err = receipt.Sign(attest.ProfileSpec,
		attest.Signer{ID: "hub", Role: attest.RoleCoordinator, Key: coordinatorKey}, now)
	check(err)
	data, err := json.Marshal(receipt)
	check(err)

	// Anyone with the JSON and the trust list can check it.
	received, err := attest.ParseReceipt(data)
	check(err)
	report := received.Verify(trust, attest.Options{MaxAge: 24 * time.Hour})
	fmt.Println("valid:", report.Valid)
	for _, signer := range report.Signers {
		fmt.Println(signer.Role, signer.SignerID)
	}
	// Output:
	// quorum_not_met
	// valid: true
	// miner alice
	// coordinator hub
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
