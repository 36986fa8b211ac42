//go:build ruleguard

// Package lintrules holds the project's own rules for golangci-lint, which runs them through gocritic's ruleguard.
package lintrules

import "github.com/quasilyte/go-ruleguard/dsl"

// hiddenStatement reports a statement that a reader would miss because it stands inside an if or a switch.
// Two kinds belong there: a declaration, and a call whose err or ok the condition then tests.
func hiddenStatement(m dsl.Matcher) {
	m.Match(`if $first; $condition { $*_ }`,
		`if $first; $condition { $*_ } else { $*_ }`,
		`if $first; $condition { $*_ } else if $*_ { $*_ }`,
		`if $first; $condition { $*_ } else if $*_ { $*_ } else { $*_ }`,
		`if $first; $condition { $*_ } else if $*_ { $*_ } else if $*_ { $*_ }`,
		`if $first; $condition { $*_ } else if $*_ { $*_ } else if $*_ { $*_ } else { $*_ }`).
		Where(!m["first"].Text.Matches(`^[\w, ]+ := `) &&
			!(m["first"].Text.Matches(`^[^=]*\berr = `) && m["condition"].Text.Matches(`\berr\b`)) &&
			!(m["first"].Text.Matches(`^[^=]*\bok = `) && m["condition"].Text.Matches(`\bok\b`))).
		Report(`a statement hides in this if; give it a line of its own`)

	m.Match(`switch $first; { $*_ }`, `switch $first; $_ { $*_ }`).
		Where(!m["first"].Text.Matches(`^[\w, ]+ := `)).
		Report(`a statement hides in this switch; give it a line of its own`)
}
