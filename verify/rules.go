package verify

import (
	"cmp"
	"fmt"

	"github.com/minerd/minerd/task"
)

// Rules is the latest version of the verdict rules. Any change to an outcome needs a new version.
const Rules = 1

// ruleSet is one version of the verdict rules. Its functions are as the methods of [Case] describe them.
type ruleSet struct {
	judge  func(c *Case, standings map[string]task.Standing) (task.Outcome, []Ask)
	review func(c *Case, miner string, replay func(task.ReplayRequest) ([]task.Probe, error)) (task.Verdict, error)
	series func(c *Case, miner string) []Series
}

// rulesOf returns the rules that a case's opening names.
//
// A released version never changes, because auditors recompute old records with it. To add one:
//   - Write its three functions beside the old ones. They may call any helper whose behaviour stays the same.
//   - Have its judge function put the new number in its outcomes, as judgeV1 does.
//   - Add a case here, and raise [Rules].
//   - Set Rules in the Opening that internal/core/lifecycle/machine.go makes. An opening without it is of version 1.
func rulesOf(o Opening) (ruleSet, error) {
	switch version := cmp.Or(o.Rules, 1); version {
	case 1:
		return ruleSet{judge: judgeV1, review: reviewV1, series: seriesV1}, nil
	default:
		return ruleSet{}, fmt.Errorf("verdict rules %d: %w", version, task.ErrVersion)
	}
}

// Judge applies the verdict rules to a sealed case, given the assignees' standings before it.
// If it returns any asks, the outcome is empty and the case cannot be decided yet.
func (c *Case) Judge(standings map[string]task.Standing) (task.Outcome, []Ask) {
	return c.rules.judge(c, standings)
}

// Review is a second opinion on one answer in a finished case, as a member of a panel gives it.
// It replays the answer closely on the reviewer's own engine, to which replay puts each request,
// and ignores what the case's verifiers said.
func (c *Case) Review(miner string, replay func(task.ReplayRequest) ([]task.Probe, error)) (task.Verdict, error) {
	return c.rules.review(c, miner, replay)
}

// Series returns the token-by-token distances for one miner's answer in a finished case: first to each other
// replica, up to where their texts part, and then to each verifier's last replay.
func (c *Case) Series(miner string) []Series {
	return c.rules.series(c, miner)
}
