package schema

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/base/must"
)

// clientSchemas are what Zod and Pydantic write.
func clientSchemas() map[string]string {
	var raw map[string]json.RawMessage
	must.Do(json.Unmarshal(must.Get(os.ReadFile("testdata/clients.json")), &raw))
	schemas := map[string]string{}
	for name, source := range raw {
		schemas[name] = string(source)
	}
	return schemas
}

// series joins count copies of a text, in which each "@" becomes the copy's number and each "@+1" the next number.
func series(count int, text, separator string) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = strings.NewReplacer("@+1", fmt.Sprint(i+1), "@", fmt.Sprint(i)).Replace(text)
	}
	return strings.Join(parts, separator)
}

func withPattern(pattern string) string {
	return `{"type":"string","pattern":` + encodeScalar(pattern) + "}"
}

func listOf(items string) string { return `{"type":"array","minItems":50,"items":` + items + "}" }

// chain makes definitions that each use the next through "@+1", and ends them with a string.
func chain(length int, link string) string {
	links := series(length, `"@":`+link, ",")
	return fmt.Sprintf(`{"$ref":"#/$defs/0","$defs":{%s,"%d":{"type":"string"}}}`, links, length)
}

const next = `{"$ref":"#/$defs/@+1"}`

// costlySchemas are each as near to one of the limits as Reduce allows, or would stall an engine if not rewritten.
func costlySchemas() map[string]string {
	longName := strings.Repeat("é", maxNameBytes/2-2)
	return map[string]string{
		"largest enum":  listOf(`{"enum":[` + series(maxChoices, `"@"`, ",") + "]}"),
		"most optional": listOf(`{"properties":{` + series(maxOptional, `"p@":{"type":"null"}`, ",") + "}}"),
		"widest union":  listOf(`{"anyOf":[` + series(maxChoices/4, `{"type":"string"}`, ",") + "]}"),
		"most lengths":  listOf(`{"anyOf":[` + series(60, `{"type":"string","maxLength":@}`, ",") + "]}"),
		"deepest ambiguity": chain(7, `{"anyOf":[{"items":`+next+`,"minItems":1},`+
			`{"items":`+next+`,"minItems":2}]}`),
		"reference bomb":  chain(45, `{"required":["a","b"],"properties":{"a":`+next+`,"b":`+next+"}}"),
		"longest names":   `{"properties":{` + series(80, `"`+longName+`@":{"type":"string"}`, ",") + "}}",
		"most properties": `{"required":[` + series(550, `"@"`, ",") + "]}",
		"most repeats":    `{"prefixItems":[` + series(10, `{"type":"string","maxLength":2000}`, ",") + "]}",
		"longest array":   `{"type":"array","items":{"type":"integer"},"minItems":499,"maxItems":500}`,
		"widest integers": `{"prefixItems":[` +
			series(24, `{"type":"integer","minimum":-888888888888888,"maximum":777777777777777}`, ",") + "]}",
		"nested repeats":     withPattern(`^((.+)+)+!$`),
		"same branches":      withPattern(`^(.|.|[a-z]|..){1,20}!$`),
		"empty loop":         withPattern(`^(a*|b?)*$`),
		"many empty ways":    withPattern(`^` + strings.Repeat(`(a?|b?)`, 60) + `$`),
		"overlapping counts": withPattern(`^.{0,400}.{0,400}!$`),
		"overlapping loops":  withPattern(`^.*.*[a-z]$`),
		"longest count":      withPattern(`^([a-z]{1,128}[.]){0,7}$`),
	}
}

func sortedValues(schemas map[string]string) []string {
	var values []string
	for _, name := range slices.Sorted(maps.Keys(schemas)) {
		values = append(values, schemas[name])
	}
	return values
}

// generator makes schemas at random. Their parts are ordinary and hostile alike.
type generator struct{ *rand.Rand }

func generate(seed uint64) string {
	g := generator{rand.New(rand.NewPCG(seed, 0))}
	definitions := fmt.Sprintf(`"$defs":{"a":%s,"b/c":%s}`, g.schema(2), g.schema(2))
	return fmt.Sprintf(`{"allOf":[%s],%s}`, g.schema(3), definitions)
}

func (g generator) pick(options ...string) string { return options[g.IntN(len(options))] }

// some joins from one to most results of a function.
func (g generator) some(most int, separator string, one func() string) string {
	parts := make([]string, 1+g.IntN(most))
	for i := range parts {
		parts[i] = one()
	}
	return strings.Join(parts, separator)
}

func (g generator) schema(depth int) string {
	if depth == 0 {
		return g.leaf()
	}
	inner := func() string { return g.schema(g.IntN(depth)) }

	switch g.IntN(12) {
	case 0, 1, 2, 3:
		return g.object(inner)
	case 4:
		return `{"type":"array","items":` + inner() + g.counts("minItems", "maxItems") + "}"
	case 5:
		return `{"prefixItems":[` + g.some(3, ",", inner) + `],"items":` + g.pick("false", "true", inner()) + "}"
	case 6, 7:
		return `{"` + g.pick("anyOf", "oneOf") + `":[` + g.some(4, ",", inner) + "]}"
	case 8:
		return `{"allOf":[` + g.object(inner) + "," + g.pick(inner(), g.object(inner)) + "]}"
	case 9:
		return `{"type":["object","null"],"additionalProperties":` + inner() + "}"
	}
	return g.leaf()
}

var names = []string{
	"a", "b", "name", "kind", "", " ", "*", `"`, `\`, "\x00", "\n", "]", "-", "^", "é", "이름", "🦊",
	"a-kv", "a-rest", "a b",
	"root", "space", "string", "char", "value", "item", "dot", "integral part", "decimal_part", "date_time", "ref",
	"ref-defs-d00000", "alternative-0", "additional", "properties", "$defs", "<s>", "#", strings.Repeat("long", 60),
}

func (g generator) object(inner func() string) string {
	var properties, required []string
	for _, i := range g.Perm(len(names))[:1+g.IntN(4)] {
		name := encodeScalar(names[i])
		properties = append(properties, name+":"+inner())
		if g.IntN(3) > 0 {
			required = append(required, name)
		}
	}
	others := g.pick("", "", `,"additionalProperties":false`, `,"additionalProperties":true`, `,"minProperties":2`,
		`,"patternProperties":{"^x":{}}`, `,"description":"<b>"`, `,"unknown":{"$ref":5}`)
	return fmt.Sprintf(`{"type":"object","properties":{%s},"required":[%s]%s}`,
		strings.Join(properties, ","), strings.Join(required, ","), others)
}

func (g generator) counts(minKeyword, maxKeyword string) string {
	low := `,"` + minKeyword + `":` + g.pick("0", "1", "1", "2", "2.0", "3", "2001", "1e30")
	high := `,"` + maxKeyword + `":` + g.pick("0", "1", "3", "3", "5", "500", "2000", "2001", "4294967297")
	return g.pick("", low) + g.pick("", high, high)
}

func (g generator) leaf() string {
	switch g.IntN(12) {
	case 0, 1, 2:
		return withPattern(g.pick("^", "^", "^", "") + g.pattern(2) + g.pick("$", "$", "$", ""))
	case 3:
		known := slices.Sorted(maps.Keys(formats))
		return `{"type":"string","format":"` + g.pick(append(known, "ipv6", "regex", "other")...) + `"}`
	case 4:
		return `{"type":"string"` + g.counts("minLength", "maxLength") + "}"
	case 5, 6:
		return `{"type":"` + g.pick("integer", "integer", "number") + `"` +
			g.pick("", `,"`+g.pick("minimum", "exclusiveMinimum")+`":`+g.number()) +
			g.pick("", `,"`+g.pick("maximum", "exclusiveMaximum")+`":`+g.number()) + "}"
	case 7, 8:
		return g.pick(`{"const":`+g.literal()+"}", `{"enum":[`+g.some(5, ",", g.literal)+"]}")
	case 9:
		return `{"$ref":"` + g.pick("#", "#/$defs/a", "#/$defs/a", "#/$defs/b~1c", "#/allOf/0") + `"}`
	}
	return g.pick("true", "false", "{}", `{"not":{}}`, `{"type":"boolean"}`, `{"type":"null"}`, `{"type":"array"}`,
		`{"type":"object"}`, `{"type":["string","null"]}`, `{"type":["integer","number","boolean"]}`)
}

func (g generator) number() string {
	return g.pick("", "", "-") + g.pick("0", "1", "2.5", "9", "10", "105", "1000", "1e3", "9007199254740991", "1e30",
		fmt.Sprint(g.IntN(300)), fmt.Sprint(g.Int64N(1e15)))
}

func (g generator) literal() string {
	text := encodeScalar(g.pick(names...))
	return g.pick(text, text, text, g.number(), "null", "true", `"\ud800"`, "[]", "["+text+"]", "{"+text+":1}")
}

func (g generator) pattern(depth int) string {
	return g.some(3, "", func() string {
		atom := g.pick("a", "b", "ab", "0", `\d`, `\d`, `\w`, `\s`, `\S`, `\W`, ".", `\.`, "[a-z]", "[^a]",
			`[\]\-^]`, "[Kk]", "[(-+]", "[|{]", "[:.]", "[^b-e]",
			"é", "[가-힣]", "🦊", `\u00e9`, " ", "-", "/", `"`, `\\`, `\n`, `\p{Greek}`, `(\b)`, `\$`, `\{`)
		if depth > 0 && g.IntN(3) == 0 {
			opening := g.pick("(", "(", "(?:", "(?:", "(?i:", "(?<n>", "(?=", "(?!", "(|")
			atom = opening + g.some(3, "|", func() string { return g.pattern(depth - 1) }) + ")"
		}
		return atom + g.pick("", "", "", "", "", "", "?", "*", "+", "+?", "{2}", "{0}", "{1,3}", "{2,}", "{0,300}")
	})
}
