package attest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"slices"
)

// TaskLeaf is one leaf under an attestation's task root: the job itself, or one miner's part in one of its tasks.
type TaskLeaf struct {
	TaskID     string `json:"task_id"`
	Node       string `json:"node_id"`
	Model      string `json:"model_id"`
	InputHash  string `json:"input_hash"`
	OutputHash string `json:"output_hash"`
	Meta       string `json:"meta"` // the stage and the verdict, such as poi/pass
}

// TaskRoot returns the root of the RFC 6962 tree over leaves. A leaf's data is its fields in order, each
// after its length in four big-endian bytes.
func TaskRoot(leaves []TaskLeaf) string { return formatHash(subtreeRoot(leaves)) }

func subtreeRoot(leaves []TaskLeaf) [32]byte {
	switch len(leaves) {
	case 0:
		return sha256.Sum256(nil)
	case 1:
		l := leaves[0]
		data := []byte{0}
		for _, field := range []string{l.TaskID, l.Node, l.Model, l.InputHash, l.OutputHash, l.Meta} {
			data = append(binary.BigEndian.AppendUint32(data, uint32(len(field))), field...)
		}
		return sha256.Sum256(data)
	}
	split := 1 << (bits.Len(uint(len(leaves)-1)) - 1)
	left := subtreeRoot(leaves[:split])
	right := subtreeRoot(leaves[split:])
	return sha256.Sum256(slices.Concat([]byte{1}, left[:], right[:]))
}

// SessionRoot rolls a session's root forward: the SHA-256 of the byte 2, the previous root and the
// task root. Before a session's first job the root is 32 zero bytes.
func SessionRoot(previous, taskRoot string) (string, error) {
	before, err := parseHash("the previous session root", previous)
	if err != nil {
		return "", err
	}
	root, err := parseHash("the task root", taskRoot)
	if err != nil {
		return "", err
	}
	return formatHash(sha256.Sum256(slices.Concat([]byte{2}, before[:], root[:]))), nil
}

func formatHash(h [32]byte) string { return "0x" + hex.EncodeToString(h[:]) }
