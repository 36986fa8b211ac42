// Package zk makes and verifies the zero-knowledge proofs of receipts: Groth16 on BN254, as snarkjs encodes it.
//
// A [Registry] lists the circuits that a verifier accepts; its Check is what attest.Options.CheckProof takes.
// A [Prover] adds a proof to a receipt before it is signed. The proof shows knowledge of the four values behind
// the receipt's hash, and nothing about the work.
//
// Importing the package turns off gnark's log, which would go to standard output.
package zk

import "github.com/consensys/gnark/logger"

func init() { logger.Disable() }
