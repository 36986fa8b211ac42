// Package claims issues and checks reward claims in the format of AI Proof of Us (AIPOU), without a chain.
//
// A wallet authorises a task ([Authorize]), its provider may vouch for the usage ([SignUsage]), and a collector signs
// the whole ([Issue]). A [Validator] derives the trust tier and the reward. What it accepts becomes a [Leaf] of a
// tree ([NewTree]), against whose root the claims contract mints.
//
// The format has no version of its own; the EIP-712 domain's version, 1, stands for it.
package claims
