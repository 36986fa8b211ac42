package schema

import "strings"

const (
	// datePattern has only real days, where the engines' own rule allows 31 February.
	datePattern = `(\d{4}-((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)` +
		`|(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)`
	timePattern = `([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)`

	// The counts keep a host name and an address within the lengths that their standards allow.
	labelPattern  = `[A-Za-z0-9]{1,20}(-[A-Za-z0-9]{1,13}){0,2}`
	emailPattern  = `[A-Za-z0-9_+-]{1,30}(\.[A-Za-z0-9_+-]{1,15}){0,2}@(` + labelPattern + `\.){1,3}[A-Za-z]{2,12}`
	uriCharacter  = `([A-Za-z0-9._~!$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2})`
	uriPattern    = `[a-z][a-z0-9+.-]{0,15}:(//` + uriAuthority + uriPath + `|[A-Za-z0-9+]` + uriCharacter + `*)`
	uriPath       = `([/?]` + uriCharacter + `*)?`
	uriAuthority  = `[A-Za-z0-9][A-Za-z0-9.-]*(:\d{1,4})?`
	octetPattern  = `(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`
	hexPattern    = `[0-9a-fA-F]`
	clockDuration = `T(\d+H(\d+M(\d+S)?)?|\d+M(\d+S)?|\d+S)`
)

// formats has a pattern for each format that is enforced while the answer is written. Every match is valid in the
// format, but rare valid forms, such as a quoted e-mail address, do not match.
var formats = map[string]string{
	"date":      `^` + datePattern + `$`,
	"time":      `^` + timePattern + `$`,
	"date-time": `^` + datePattern + `T` + timePattern + `$`,
	"duration":  `^P(\d+W|(\d+Y(\d+M(\d+D)?)?|\d+M(\d+D)?|\d+D)(` + clockDuration + `)?|` + clockDuration + `)$`,
	"email":     `^` + emailPattern + `$`,
	"hostname":  `^` + labelPattern + `(\.` + labelPattern + `){0,3}$`,
	"ipv4":      `^` + octetPattern + `(\.` + octetPattern + `){3}$`,
	"uri":       `^` + uriPattern + `(#` + uriCharacter + `*)?$`,
	"uuid":      uuidPattern(hexPattern, hexPattern),
	// Pydantic names the version.
	"uuid1": uuidPattern("1", "[89abAB]"),
	"uuid3": uuidPattern("3", "[89abAB]"),
	"uuid4": uuidPattern("4", "[89abAB]"),
	"uuid5": uuidPattern("5", "[89abAB]"),
	"uuid7": uuidPattern("7", "[89abAB]"),
}

// boundSeconds ends the fraction of a second in Zod's times at nanoseconds. A weak model would add zeros for ever.
var boundSeconds = strings.NewReplacer(`:[0-5]\d(?:\.\d+)?`, `:[0-5]\d(?:\.\d{1,9})?`)

func uuidPattern(version, variant string) string {
	const x = hexPattern
	return `^` + x + `{8}-` + x + `{4}-` + version + x + `{3}-` + variant + x + `{3}-` + x + `{12}$`
}
