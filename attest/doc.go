// Package attest makes, signs and verifies compute receipts of versions 1.0 and 1.1, offline.
//
// A [Receipt] is a JSON document that has the right shape and is not yet believed. [Receipt.Verify] decides
// whether to believe it, given a [Trust] list and a [Profile]. Keys, roles and identities come from the trust
// list alone, never from the receipt.
//
// The package also reads an [Attestation], the signed result of a validation job. [KeySet.Verify] checks one.
package attest
