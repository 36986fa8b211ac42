package attest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"slices"
)

// The first byte of the hashed data keeps one kind of hash from passing for another.
const (
	leafPrefix    = 0
	nodePrefix    = 1
	sessionPrefix = 2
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
		return leaves[0].hash()
	}

	// The left subtree takes the largest power of two that is below the number of leaves.
	split := 1 << (bits.Len(uint(len(leaves)-1)) - 1)
	left := subtreeRoot(leaves[:split])
	right := subtreeRoot(leaves[split:])
	return sha256.Sum256(slices.Concat([]byte{nodePrefix}, left[:], right[:]))
}

func (l TaskLeaf) hash() [32]byte {
	data := []byte{leafPrefix}
	for _, field := range []string{l.TaskID, l.Node, l.Model, l.InputHash, l.OutputHash, l.Meta} {
		data = binary.BigEndian.AppendUint32(data, uint32(len(field)))
		data = append(data, field...)
	}
	return sha256.Sum256(data)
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

	data := slices.Concat([]byte{sessionPrefix}, before[:], root[:])
	return formatHash(sha256.Sum256(data)), nil
}

func formatHash(h [32]byte) string { return "0x" + hex.EncodeToString(h[:]) }
