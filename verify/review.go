package verify

import (
	"errors"

	"github.com/minerd/minerd/task"
)

// Review is a second opinion on one answer in a finished case, as a member of a panel gives it.
// It replays the answer closely on the reviewer's own engine, to which replay puts each request,
// and ignores what the case's verifiers said.
func (c *Case) Review(miner string, replay func(task.ReplayRequest) ([]task.Probe, error)) (task.Verdict, error) {
	r := c.Replica(miner)
	if r == nil || r.subject == nil || len(r.subject.sites) == 0 {
		return "", errors.New("the case holds no answer of that miner's to replay")
	}
	own := *c
	own.replays = map[Silence]*task.Replay{}
	for {
		switch op := own.question(r.subject, "", nil, true); op.stance {
		case pending:
			probes, err := replay(op.request)
			if err != nil {
				return "", err
			}
			own.replays[Silence{Request: op.request.Hash()}] = &task.Replay{Probes: probes}
		case absent:
			return "", errors.New("the engine gave nothing to compare")
		case refutes:
			return task.Fail, nil
		default:
			if op.stance == confirms && len(r.subject.blockers) == 0 {
				return task.Pass, nil
			}
			return task.Inconclusive, nil
		}
	}
}
