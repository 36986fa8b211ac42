// Package task defines the messages of minerd's protocol, how they are signed, and when they are valid.
//
// A message that others may later need as proof travels as a [Signed] envelope. [Open] checks an
// envelope and is the only way to get a [Verified] message. Times are Unix milliseconds, and
// nodes are named by their libp2p peer IDs, which contain their Ed25519 keys.
package task
