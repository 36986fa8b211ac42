package verify

import (
	"errors"
	"slices"

	"github.com/minerd/minerd/task"
)

// reviewChains bounds how much of a long answer a panel reads token by token. The sample covers the rest.
const reviewChains = 16

// reviewV1 is [Case.Review] under version 1 of the rules.
func reviewV1(c *Case, miner string, replay func(task.ReplayRequest) ([]task.Probe, error)) (task.Verdict, error) {
	own := *c
	own.replays = map[Silence]*task.Replay{}
	j := &judging{Case: &own}
	for _, r := range c.replicas {
		j.admit(r)
	}
	r := c.Replica(miner)
	if r == nil || r.subject == nil || len(r.subject.sites) == 0 {
		return "", errors.New("the case holds no answer of that miner's to replay")
	}
	focus := j.focus(j.rulings[slices.Index(c.replicas, r)])
	op := own.question(r.subject, "", focus, true)
	for ; op.stance == pending; op = own.question(r.subject, "", focus, true) {
		probes, err := replay(op.request)
		if err != nil {
			return "", err
		}
		own.replays[Silence{Request: op.request.Hash()}] = &task.Replay{Probes: probes}
	}
	if op.stance == absent {
		return "", errors.New("the engine gave nothing to compare")
	}
	if op.stance != refutes && len(r.subject.sites) > deepProbes {
		if err := op.readThrough(r.subject, replay); err != nil {
			return "", err
		}
	}
	switch {
	case op.stance == refutes:
		return task.Fail, nil
	case op.stance == confirms && len(r.subject.blockers) == 0:
		return task.Pass, nil
	}
	return task.Inconclusive, nil
}

// readThrough replays a long answer in overlapping chains, for as long as they have the miner's context.
func (op *opinion) readThrough(s *subject, replay func(task.ReplayRequest) ([]task.Probe, error)) error {
	const stride = deepProbes - 2*window
	for first := 0; first+2*window < len(s.sites) && first < reviewChains*stride; first += stride {
		chain, err := s.measure(s.chain(first, deepProbes), replay)
		if err != nil {
			return err
		}
		if new(opinion).convict(s, chain) {
			op.stance = refutes
			return nil
		}
		if len(s.excesses(where(chain, observation.certain))) > 0 {
			op.stance = doubts
		}
		if !chain[len(chain)-1].exact {
			break
		}
	}
	return nil
}
