package datadir

import (
	"bytes"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

var first, second = task.NewKey(task.Hash{1}).ID(), task.NewKey(task.Hash{2}).ID()

func address(port, id string) string { return "/ip4/192.0.2.1/tcp/" + port + "/p2p/" + id }

func sampleMembership() Membership {
	return Membership{
		Version: 1, Network: strings.Repeat("0f", 16), Secret: bytes.Repeat([]byte{7}, 32),
		Coordinators: []string{first}, Bootstrap: []string{address("1", first)}, Tickets: map[string][]byte{first: {1}},
	}
}

func TestInviteSurvivesTheWayItIsPassedOn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := sampleMembership()
		want.Secret = rapid.SliceOfN(rapid.Byte(), 16, 40).Draw(t, "secret")
		invite := want.Invite()
		wrap := func(between string) string { return regexp.MustCompile(".{60}").ReplaceAllString(invite, "$0"+between) }
		for _, form := range []string{
			invite, "\ufeff“" + invite + "”\r\n", wrap("\r\n"), "> " + wrap("\n> "), wrap(" \\\n  "), wrap("\u200b"),
			"```\n" + invite + "\n```",
			`{"invite": "` + invite + `"}`, "minerd run --join " + invite + " --name rig", "MINERD_JOIN=" + invite,
			"It begins with minerd1_:\n\n" + invite + "\n\nBest wishes\n", invite + "x", invite + ".", invite + "\n" + invite,
			must.Get(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(invite + "\r\n")),
		} {
			if got, err := ParseInvite([]byte(form)); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%q: %+v, %v", form, got, err)
			}
		}
	})
}

func TestDamagedInviteIsNeverMisread(t *testing.T) {
	invite := sampleMembership().Invite()
	for i := range len(invite) - 1 { // the last character has bits to spare
		typo := []byte(invite)
		typo[i] = map[bool]byte{true: 'B', false: 'A'}[typo[i] == 'A']
		for _, form := range []string{invite[:i+1], invite[:i] + invite[i+1:], string(typo)} {
			if _, err := ParseInvite([]byte(form)); err == nil || strings.Contains(err.Error(), invite[20:40]) {
				t.Fatalf("%s: %v", form, err)
			}
		}
	}
	later, lost := sampleMembership(), sampleMembership()
	later.Version, lost.Bootstrap = 2, []string{"nowhere"}
	for want, form := range map[string]string{
		"begins with": "", "upgrade": later.Invite(), "peer's address": lost.Invite(),
		"several": invite + "\n" + NewNetwork(true).Invite(),
	} {
		if _, err := ParseInvite([]byte(form)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestInviteFormatIsUnchanged(t *testing.T) {
	const want = "minerd1_pmZzZWNyZXRYIAcHBwcHBwcHBwcHBwcHBwcHBwcHBwcHBwcHBwcHBwcHZ25ldHdvcmt4IDBmMGYwZjBmMGYwZjBmMGYw" +
		"ZjBmMGYwZjBmMGYwZjBmZ3RpY2tldHOheDQxMkQzS29vV1BqY2VRclN3ZFdYUHlMTGVBQlJYbXVxdDY5Umczc0JZYlUxTmZ0OUh5" +
		"UTZYQQFndmVyc2lvbgFpYm9vdHN0cmFwgXhNL2lwNC8xOTIuMC4yLjEvdGNwLzEvcDJwLzEyRDNLb29XUGpjZVFyU3dkV1hQeUxM" +
		"ZUFCUlhtdXF0NjlSZzNzQlliVTFOZnQ5SHlRNlhsY29vcmRpbmF0b3JzgXg0MTJEM0tvb1dQamNlUXJTd2RXWFB5TExlQUJSWG11" +
		"cXQ2OVJnM3NCWWJVMU5mdDlIeVE2WEr3lkI"
	if got := sampleMembership().Invite(); got != want {
		t.Errorf("got %s", got)
	}
}

func TestFurtherInvites(t *testing.T) {
	f, invite := newFolder(t), sampleMembership()
	invite.Coordinators, invite.Bootstrap, invite.Tickets = []string{second}, []string{address("2", second)},
		map[string][]byte{second: {2}}
	must.Do(f.Join(invite))
	invite.Bootstrap = []string{address("3", second)}
	must.Do(f.Join(invite))
	m := must.Get(Open(f.Dir)).Membership
	if !slices.Equal(m.Coordinators, []string{first, second}) ||
		!slices.Equal(m.Bootstrap, []string{address("3", second), address("1", first)}) || len(m.Tickets) != 2 {
		t.Errorf("got %+v", m)
	}
	invite.Secret = nil
	if f.Join(invite) == nil || f.Join(NewNetwork(false)) == nil {
		t.Error("an invite with another secret, or to another network, was taken")
	}
}

func FuzzParseInvite(f *testing.F) {
	f.Add([]byte(sampleMembership().Invite()))
	f.Add([]byte("> minerd1_oA minerd1_"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := ParseInvite(data); err == nil && must.Get(ParseInvite([]byte(m.Invite()))).Invite() != m.Invite() {
			t.Errorf("%+v does not survive another invite", m)
		}
	})
}
