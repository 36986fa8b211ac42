package ledger

import (
	"fmt"

	"github.com/minerd/minerd/task"
)

// Version is the latest version of the ledger's rules. A new log states it in its first entry.
const Version = 1

// applyRules applies an entry by the version of the rules that is in force. That version is the one in the log's
// latest parameters. So an entry that changes the version is itself applied by the old rules.
//
// An old log must always replay to the same state, so a released version never changes. To add version 2:
//
//  1. Write applyRules2 in a file of its own, and give it a case below. Let it handle the actions that change, and
//     pass the others to applyRules1. It should refuse parameters that go back to version 1.
//  2. Raise [Version]. New logs then begin with version 2, and an existing log moves to it with a Params entry.
//  3. Mark every new field of the state omitempty, and leave it empty under version 1. Each Tick in an old log
//     holds the hash of the state's encoding.
//  4. Where a query such as [State.Quote] predicts an action that has changed, make it choose by rulesVersion too.
func (s *State) applyRules(entry *task.Verified[Entry]) error {
	switch version := s.rulesVersion(); version {
	case 1:
		return s.applyRules1(entry)
	default:
		return needsUpgrade(version)
	}
}

// rulesVersion returns the version of the rules that applies the next entry. An empty log has stated no version
// yet, so version 1 applies the first entry, which does nothing but set the parameters.
func (s *State) rulesVersion() int { return max(1, s.Params.Version) }

// needsUpgrade returns the error for rules that are later than this release. The error wraps [task.ErrVersion], so
// that an auditor does not take the entry for the coordinator's fault.
func needsUpgrade(version int) error {
	return fmt.Errorf("ledger rules %d: %w", version, task.ErrVersion)
}
