package verify

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// ErrRepeat means that the transcript holds an entry's content already. Senders retry, so it is no fault.
var ErrRepeat = errors.New("the case has this entry already")

// Apply checks an entry against the protocol and adds it. After an error the case is unchanged.
func (c *Case) Apply(e Entry, trees Trees) error {
	var err error
	switch {
	case (e.Opening != nil) != (c.header == nil):
		err = errors.New("a case has one opening, and it comes first")
	case c.standings != nil:
		err = errors.New("the case is closed")
	case e.Opening != nil:
		err = c.open(*e.Opening, trees)
	case e.Message != nil:
		err = c.message(e.Message)
	case e.Receipt != nil:
		err = c.receipt(e.Receipt, trees)
	case e.Drop != nil:
		err = c.drop(*e.Drop)
	case e.Silence != nil:
		err = c.addReplay(*e.Silence, nil)
	case e.Standings != nil && c.seal != nil:
		c.standings = e.Standings
	default:
		err = errors.New("the entry is empty or out of order")
	}

	if err == nil {
		c.entries = append(c.entries, e)
	}
	return err
}

func (c *Case) open(o Opening, trees Trees) error {
	rules, err := rulesOf(o)
	if err != nil {
		return err
	}
	header, err := task.OpenFrom[task.Header](o.Header, c.network, c.coordinator)
	if err != nil {
		return err
	}
	policy, err := task.OpenFrom[task.Policy](o.Policy, c.network, c.coordinator)
	if err != nil {
		return err
	}
	if err := errors.Join(o.Input.Validate(), o.Roster.Validate()); err != nil {
		return err
	}

	h := header.Body
	model, known := policy.Body.Model(h.Model)
	ranking := o.Roster.Rank(h.Beacon)
	committed := h.Policy == policy.Hash && h.Input == o.Input.Commitment() &&
		h.Roster == o.Roster.Hash() && h.Secret == o.Secret.Commitment()
	switch {
	case !committed:
		return errors.New("the opening is not what the header commits to")
	case !known || model.Context != h.Context:
		return errors.New("the header's model is not in the policy")
	case h.Number == 1 && policy.Body.FirstBeacon != task.BeaconCommitment(h.Beacon):
		return errors.New("the first beacon is not the one that the policy commits to")
	case h.Attempt != 1 || len(ranking) < h.K || !slices.Equal(h.Assignees, ranking[:h.K]):
		return errors.New("the assignees are not those that the beacon draws from the roster")
	}

	if canary := o.Secret.Canary; canary != nil && canary.Reference != "" {
		if c.canary, err = trees(canary.Reference); err != nil {
			return err
		}
	}

	c.opening = o
	c.rules = rules
	c.model = model
	c.ranking = ranking
	c.assign(header)
	return nil
}

func (c *Case) assign(header *task.Verified[task.Header]) {
	c.header = header
	for _, id := range header.Body.Assignees[len(c.replicas):] {
		c.replicas = append(c.replicas, &Replica{ID: id})
	}
}

func (c *Case) message(raw task.Signed) error {
	unverified, err := raw.Peek()
	if err != nil {
		return err
	}
	switch unverified.Kind {
	case task.Header{}.Kind():
		return c.reassign(raw)
	case task.Commit{}.Kind():
		return c.commit(raw)
	case task.Seal{}.Kind():
		return c.applySeal(raw)
	case task.Replay{}.Kind():
		return c.replayMessage(raw)
	case task.Check{}.Kind():
		return c.check(raw)
	}
	return fmt.Errorf("a %.32q has no place in a case", unverified.Kind)
}

func (c *Case) reassign(raw task.Signed) error {
	header, err := task.OpenFrom[task.Header](raw, c.network, c.coordinator)
	if err != nil {
		return err
	}

	// A later header repeats the one before, but for its attempt, its times and its longer list of assignees.
	h := header.Body
	want := c.header.Body
	want.Attempt++
	want.IssuedAt = h.IssuedAt
	want.CommitBy = h.CommitBy
	want.Assignees = c.ranking[:min(len(h.Assignees), len(c.ranking))]

	added := len(h.Assignees) - len(c.replicas)
	if c.seal != nil || !reflect.DeepEqual(h, want) || added < 1 || c.count((*Replica).Active)+added > h.K {
		return errors.New("a later header may only fill vacancies, with the next miners in the ranking")
	}
	c.assign(header)
	return nil
}

func (c *Case) count(match func(*Replica) bool) (n int) {
	for _, r := range c.replicas {
		if match(r) {
			n++
		}
	}
	return n
}

func (c *Case) ref() task.Ref { return task.Ref{Coordinator: c.coordinator, Task: c.header.Body.Task} }

// active returns the assignee that a message about ref is from, if it is still on this task.
func (c *Case) active(id string, ref task.Ref) (*Replica, error) {
	r := c.Replica(id)
	if ref != c.ref() || r == nil || !r.Active() {
		return nil, fmt.Errorf("%s is not on task %s", id, c.header.Body.Task)
	}
	return r, nil
}

func (c *Case) drop(d Drop) error {
	r, err := c.active(d.Miner, c.ref())
	if err != nil {
		return err
	}

	allowed := []string{ReasonDeclined, ReasonUnreachable, ReasonWentSilent, ReasonTimeout, ReasonCancelled}
	if r.Commit != nil || !slices.Contains(allowed, d.Reason) {
		return fmt.Errorf("%s cannot be dropped as %.32q", d.Miner, d.Reason)
	}
	r.Dropped = d.Reason
	return nil
}

func (c *Case) commit(raw task.Signed) error {
	commit, err := task.Open[task.Commit](raw, c.network)
	if err != nil {
		return err
	}
	r, err := c.active(commit.From, commit.Body.Ref)
	switch {
	case err != nil:
		return err
	case r.Commit == nil:
		r.Commit = commit
	case r.Commit.Body == commit.Body || slices.Contains(r.faults, ReasonTwoAnswers):
		return ErrRepeat
	default:
		// A second, different commitment is accepted so that the transcript holds the proof of it.
		r.faults = append(r.faults, ReasonTwoAnswers)
	}
	return nil
}

// Sealable returns the seal that the transcript calls for, once every active assignee has committed.
func (c *Case) Sealable() (task.Seal, bool) {
	seal := task.Seal{Task: c.header.Body.Task}
	for _, r := range c.replicas {
		if r.Active() {
			if r.Commit == nil {
				return task.Seal{}, false
			}
			seal.Answers = append(seal.Answers, task.Sealed{Miner: r.ID, Commitment: r.Commit.Body.Commitment})
		}
	}
	return seal, true
}

func (c *Case) applySeal(raw task.Signed) error {
	seal, err := task.OpenFrom[task.Seal](raw, c.network, c.coordinator)
	if err != nil {
		return err
	}

	want, ready := c.Sealable()
	if c.seal != nil || !ready || seal.Body.Task != want.Task || !slices.Equal(seal.Body.Answers, want.Answers) {
		return errors.New("the seal does not list the commitments that were made")
	}
	c.seal = seal
	return nil
}

func (c *Case) replayMessage(raw task.Signed) error {
	if err := limits.Check("replay bytes", len(raw), limits.ReplayBytes); err != nil {
		return err
	}
	replay, err := task.Open[task.Replay](raw, c.network)
	if err != nil {
		return err
	}
	if replay.Body.Ref != c.ref() {
		return errors.New("the replay is of another task")
	}
	return c.addReplay(Silence{replay.From, replay.Body.Request}, &replay.Body)
}

func (c *Case) addReplay(key Silence, replay *task.Replay) error {
	if c.seal == nil {
		return errors.New("replays are drawn after the seal")
	}
	if _, ok := c.replays[key]; ok {
		return ErrRepeat
	}
	c.replays[key] = replay
	return nil
}

func (c *Case) check(raw task.Signed) error {
	check, err := task.Open[task.Check](raw, c.network)
	if err != nil {
		return err
	}
	r, err := c.active(check.From, check.Body.Ref)
	switch {
	case err != nil:
		return err
	case r.Tree == nil:
		return errors.New("a miner cross-checks after it has revealed")
	case r.Check != nil:
		return ErrRepeat
	}
	r.Check = &check.Body
	return nil
}
