package protocol

import (
	"time"

	"github.com/minerd/minerd/task"
)

// Self is who a node is, and in which network.
type Self struct {
	*task.Key
	Network string
}

// Sign signs a message about a task, good for MessageLife.
func Sign[M task.Message](self Self, now time.Time, body M) (task.Signed, error) {
	v, err := task.Sign(self.Key, self.Network, now.Add(MessageLife), body)
	if err != nil {
		return nil, err
	}
	return v.Raw, nil
}

// OpenFresh opens a message that is to be acted on now.
func OpenFresh[M task.Message](raw task.Signed, network string, now time.Time) (*task.Verified[M], error) {
	v, err := task.Open[M](raw, network)
	if err != nil {
		return nil, err
	}
	return v, v.Fresh(now)
}
