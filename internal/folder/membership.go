package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/task"
)

const (
	membershipVersion = 1
	invitePrefix      = "minerd1_"
	checksumBytes     = 4
)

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
	if secret := task.Random(); !open {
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
	if m.Version < 1 || m.Secret != nil && len(m.Secret) < 16 {
		errs = append(errs, errors.New("its version or its secret is damaged"))
	}
	return errors.Join(errs...)
}

func (f *Folder) saveMembership() error { return WriteJSON(f.Path(MembershipFile), f.Membership) }

// Join adds the coordinators, addresses and tickets of a further invite to the same network.
func (f *Folder) Join(invite Membership) error {
	m := &f.Membership
	if invite.Network != m.Network {
		return fmt.Errorf("the invite is to network %s, but %s belongs to %s; give each network its own folder with --dir", invite.Network, f.Dir, m.Network)
	}
	if !bytes.Equal(invite.Secret, m.Secret) {
		return errors.New("the invite names this network but has another secret; ask for a new invite")
	}
	m.Coordinators = Union(m.Coordinators, invite.Coordinators)
	// A node's new addresses replace its old ones.
	m.Bootstrap = Union(invite.Bootstrap, slices.DeleteFunc(m.Bootstrap, func(old string) bool {
		id := old[strings.LastIndex(old, "/"):]
		return slices.ContainsFunc(invite.Bootstrap, func(address string) bool { return strings.HasSuffix(address, id) })
	}))
	if m.Tickets == nil {
		m.Tickets = map[string][]byte{}
	}
	maps.Copy(m.Tickets, invite.Tickets)
	return f.saveMembership()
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

// Invite returns the membership as one word. It holds the network's secret.
func (m Membership) Invite() string {
	data := codec.MustMarshal(m)
	sum := sha256.Sum256(data)
	return invitePrefix + base64.RawURLEncoding.EncodeToString(append(data, sum[:checksumBytes]...))
}

// ParseInvite reads an invite, however a mail or a terminal has wrapped or quoted it.
func ParseInvite(invite []byte) (m Membership, err error) {
	if invite, err = text.Decode(invite); err != nil {
		return m, fmt.Errorf("the invite: %w", err)
	}
	word := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune("\"'`“”‘’<>\\", r) {
			return -1
		}
		return r
	}, string(invite))
	encoded, ok := strings.CutPrefix(word, invitePrefix)
	if !ok {
		return m, fmt.Errorf("this is not an invite that this minerd can read: one begins with %s, and `minerd invite` prints it", invitePrefix)
	}
	data, _ := base64.RawURLEncoding.DecodeString(encoded)
	body := data[:max(0, len(data)-checksumBytes)]
	if sum := sha256.Sum256(body); !bytes.Equal(sum[:checksumBytes], data[len(body):]) || codec.Unmarshal(body, &m) != nil {
		return m, errors.New("the invite is cut short or mistyped; copy all of it again")
	}
	if err := m.validate(); err != nil {
		return m, fmt.Errorf("the invite: %w", err)
	}
	return m, nil
}
