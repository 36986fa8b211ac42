package datadir

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/text"
)

const (
	invitePrefix  = "minerd1_"
	checksumBytes = 4
)

var base64Run = regexp.MustCompile(`^[\w-]*`)

// Invite returns the membership as one word. It holds the network's secret.
func (m Membership) Invite() string {
	data := codec.MustMarshal(m)
	sum := sha256.Sum256(data)
	return invitePrefix + base64.RawURLEncoding.EncodeToString(append(data, sum[:checksumBytes]...))
}

// ParseInvite reads an invite, however a mail or a terminal has wrapped or quoted it, and whatever
// text stands around it.
func ParseInvite(invite []byte) (m Membership, err error) {
	if invite, err = text.Decode(invite); err != nil {
		return m, fmt.Errorf("the invite: %w", err)
	}
	word := strings.Map(dropWrapping, string(invite))
	if !strings.Contains(word, invitePrefix) {
		return m, fmt.Errorf("this is not an invite that this minerd can read: "+
			"one begins with %s, and `minerd invite` prints it", invitePrefix)
	}

	// The text may hold the same invite more than once, but not two different invites.
	var found []byte
	for _, encoded := range strings.Split(word, invitePrefix)[1:] {
		body := inviteBody(encoded)
		if body == nil {
			continue
		}
		if found != nil && !bytes.Equal(body, found) {
			return m, errors.New("there are several invites here; give one at a time")
		}
		found = body
	}

	if err := codec.Unmarshal(found, &m); err != nil {
		return Membership{}, errors.New("the invite is cut short or mistyped; copy all of it again")
	}
	if err := m.validate(); err != nil {
		return Membership{}, fmt.Errorf("the invite: %w", err)
	}
	return m, nil
}

// dropWrapping makes strings.Map remove what a mail or a terminal may add: spaces, invisible characters and quoting.
func dropWrapping(r rune) rune {
	if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune("\"'`“”‘’<>\\", r) {
		return -1
	}
	return r
}

// inviteBody returns the CBOR that encoded begins with, or nil unless the right checksum follows it. Once the spaces
// are gone, the text no longer shows where an invite ends, but the CBOR does.
func inviteBody(encoded string) []byte {
	// The only possible error is a stray last character, and everything before that is still decoded.
	data, _ := base64.RawURLEncoding.DecodeString(base64Run.FindString(encoded))
	rest, err := codec.UnmarshalFirst(data, new(any))
	if err != nil {
		return nil
	}

	body := data[:len(data)-len(rest)]
	sum := sha256.Sum256(body)
	if !bytes.HasPrefix(rest, sum[:checksumBytes]) {
		return nil
	}
	return body
}
