package datadir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/task"
)

const membershipVersion = 1

// Membership is what a node knows of its network. An invite is the same thing in one string.
type Membership struct {
	Version int    `json:"version"`
	Network string `json:"network"`
	// Secret admits its holder. An open network has none.
	Secret       []byte   `json:"secret,omitempty"`
	Coordinators []string `json:"coordinators"`
	Bootstrap    []string `json:"bootstrap"`
	// Tickets admit an auditor to the evidence of the coordinators that issued them.
	Tickets map[string][]byte `json:"tickets,omitempty"`
}

// NewNetwork returns the membership of a network's first node.
func NewNetwork(open bool) Membership {
	m := Membership{Version: membershipVersion, Network: task.NewID(), Coordinators: []string{}, Bootstrap: []string{}}
	if !open {
		secret := task.Random()
		m.Secret = secret[:]
	}
	return m
}

func (m Membership) validate() error {
	if m.Version > membershipVersion {
		return fmt.Errorf("it has version %d; upgrade minerd", m.Version)
	}

	errs := []error{task.CheckID(m.Network), gossip.CheckPeers(m.Bootstrap)}
	for _, id := range m.Coordinators {
		_, err := task.PublicKey(id)
		errs = append(errs, err)
	}
	shortSecret := m.Secret != nil && len(m.Secret) < 16
	if m.Version < 1 || shortSecret {
		errs = append(errs, errors.New("its version or its secret is damaged"))
	}
	return errors.Join(errs...)
}

// ReadMembership reads a data folder's membership. It works even if the folder's key is missing or damaged.
func ReadMembership(dir string) (m Membership, _ error) {
	path := filepath.Join(dir, MembershipFile)
	data, err := text.ReadFile(path)
	if err != nil {
		return m, fmt.Errorf("%w; restore it from a backup", err)
	}

	decodeErr := json.Unmarshal(data, &m)
	if err := errors.Join(decodeErr, m.validate()); err != nil {
		return m, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Role returns the role that an invite is for.
func (m Membership) Role() string {
	if len(m.Tickets) > 0 {
		return "auditor"
	}
	return "miner"
}

func (f *Folder) saveMembership() error { return WriteJSON(f.Path(MembershipFile), f.Membership) }

// Join adds the coordinators, addresses and tickets of a further invite to the same network.
func (f *Folder) Join(invite Membership) error {
	m := &f.Membership
	if invite.Network != m.Network {
		return fmt.Errorf(
			"the invite is to network %s, but %s belongs to %s; give each network its own folder with --dir",
			invite.Network, f.Dir, m.Network)
	}
	if !bytes.Equal(invite.Secret, m.Secret) {
		return errors.New("the invite names this network but has another secret; ask for a new invite")
	}

	// A node's new addresses replace its old ones. Every address ends with its node's ID.
	replaced := func(old string) bool {
		id := old[strings.LastIndex(old, "/"):]
		return slices.ContainsFunc(invite.Bootstrap, func(address string) bool {
			return strings.HasSuffix(address, id)
		})
	}
	kept := slices.DeleteFunc(m.Bootstrap, replaced)
	m.Bootstrap = Union(invite.Bootstrap, kept)
	m.Coordinators = Union(m.Coordinators, invite.Coordinators)

	if m.Tickets == nil {
		m.Tickets = map[string][]byte{}
	}
	maps.Copy(m.Tickets, invite.Tickets)
	return f.saveMembership()
}

// Coordinators returns the coordinators that the node trusts. The node comes first if itself is set. The coordinators
// of its invites follow, and then those in more.
func (f *Folder) Coordinators(itself bool, more []string) []string {
	var self []string
	if itself {
		self = []string{f.Key.ID()}
	}
	return Union(self, f.Membership.Coordinators, more)
}

// Union joins lists, keeping the first of each value.
func Union(lists ...[]string) []string {
	all := []string{}
	for _, v := range slices.Concat(lists...) {
		if !slices.Contains(all, v) {
			all = append(all, v)
		}
	}
	return all
}
