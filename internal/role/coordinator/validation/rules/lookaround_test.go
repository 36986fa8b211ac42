package rules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func TestAResponseFormatMayLookAround(t *testing.T) {
	const email = `^(?!\.)(?!.*\.\.)[a-z.]+@[a-z]+$`
	for _, c := range []struct {
		schema, pattern, text string
		want                  bool
	}{
		{`{"pattern":%q}`, email, "a.b@c", true},
		{`{"pattern":%q}`, email, "a..b@c", false},
		{`{"pattern":%q}`, email, ".a@c", false},
		{`{"pattern":%q}`, email, "a@c\n", false},
		{`{"pattern":%q}`, `(?<=a)\d$`, "a1", true},
		{`{"pattern":%q}`, `(?<=a)\d$`, "a٣", false},
		{`{"pattern":%q}`, `^[\u00e0-\u00ff]$`, "é", true},
		{`{"pattern":%q}`, `^(?!a)\p{L}+$`, "é", true},
		{`{"pattern":%q}`, `^[(?=]+$`, "(?=", true},
		{`{"not":{"pattern":%q}}`, email, "a..b@c", true},
		// A match that is given up proves nothing either way.
		{`{"not":{"pattern":%q}}`, `^(?=a)(a|aa)+$`, strings.Repeat("a", 100) + "!", false},
	} {
		checker := must.Get(CompileResponseFormat(fmt.Sprintf(c.schema, c.pattern)))
		candidate := must.Get(ParseCandidate(fmt.Appendf(nil, "%q", c.text)))
		if got := checker.Check(candidate).Passed; got != c.want {
			t.Errorf("%s with %s on %q: got %v", c.schema, c.pattern, c.text, got)
		}
	}
}

func TestAPatternThatCannotBeCheckedIsRefusedByName(t *testing.T) {
	for _, pattern := range []string{`(?=a)(a)\1`, `(?=a)a{5000}`, `(?=a`, `\p{Emoji}`} {
		_, err := CompileResponseFormat(fmt.Sprintf(`{"properties":{"a":{"pattern":%q}}}`, pattern))
		if err == nil || !strings.Contains(err.Error(), "/properties/a/pattern") {
			t.Errorf("%s: got %v", pattern, err)
		}
	}
}
