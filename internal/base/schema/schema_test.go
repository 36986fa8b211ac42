package schema

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

func validate(schema, text string) error {
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	must.Do(compiler.AddResource("test:///schema", must.Get(jsonschema.UnmarshalJSON(strings.NewReader(schema)))))
	compiled, err := compiler.Compile("test:///schema")
	if err != nil {
		return err
	}
	instance, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		return err
	}
	return compiled.Validate(instance)
}

func closed(properties, required string) string {
	return `{"type":"object","properties":{` + properties + `},"required":[` + required +
		`],"additionalProperties":false}`
}

const scorecard = `{"type":"array","items":{"type":"integer","minimum":0,"maximum":10},"minItems":3,"maxItems":3}`

var rewrites = []struct{ source, want string }{
	{"", ""},
	{scorecard, scorecard},
	{`true`, anyValue},
	{`{"title":"t","x-other":{"$ref":"other.json"}}`, anyValue},
	{`{"type":"object"}`, `{"type":"object","additionalProperties":true}`},
	{`{"type":["null","string"],"maxLength":3}`, `{"anyOf":[{"type":"string","maxLength":3},{"type":"null"}]}`},
	{`{"type":"string","minLength":1e9,"maxLength":1e10}`, `{"type":"string","minLength":2000}`},
	{
		`{"anyOf":[` + series(2, `{"maxLength":199@}`, ",") + `,{"maxLength":9}]}`,
		`{"anyOf":[{"type":"string"},{"type":"string"},{"type":"string","maxLength":9}]}`,
	},
	{`{"type":"string","enum":["a",1,"a","b"],"allOf":[{"enum":["b","c"]}]}`, `{"enum":["b"]}`},
	{`{"const":12345678901234567890}`, `{"enum":[12345678901234567890]}`},
	{`{"type":"integer","exclusiveMinimum":0.5,"maximum":9007199254740991}`, `{"type":"integer","minimum":1}`},
	{`{"type":"integer","minimum":105}`, `{"type":"integer","minimum":105,"maximum":999999999999999}`},
	{`{"type":"number","minimum":1,"multipleOf":2}`, `{"type":"number"}`},
	{`{"type":"array","items":false}`, `{"enum":[[]]}`},
	{`{"items":[{"const":1},false]}`, `{"type":"array","prefixItems":[{"enum":[1]}],"minItems":1,"maxItems":1}`},
	{`{"anyOf":[{"not":{}},{"type":"null"}]}`, `{"type":"null"}`},
	{
		`{"properties":{"z":{"type":"null"},"never":false,"a":{"const":1}},"required":["m"]}`,
		closed(`"z":{"type":"null"},"a":{"enum":[1]},"m":`+anyValue, `"m"`),
	},
	{
		`{"allOf":[{"properties":{"a":{"type":"number"}}},{"properties":{"a":{"type":"integer"}},"required":["a"]}]}`,
		closed(`"a":{"type":"integer"}`, `"a"`),
	},
	{`{"required":["a"],"dependentRequired":{"a":["b"]}}`, closed(`"a":`+anyValue+`,"b":`+anyValue, `"a"`)},
	{`{"required":["a"],"minProperties":2}`, `{"type":"object","additionalProperties":true}`},
	{`{"required":[""]}`, `{"anyOf":[` + closed(`"":`+anyValue, `""`) + "]}"},
	{
		`{"items":{"$ref":"#"}}`,
		`{"anyOf":[{"$ref":"#/$defs/d00000"}],"$defs":{"d00000":{"type":"array","items":{"$ref":"#/$defs/d00000"}}}}`,
	},
	{withPattern(`^(?:ab)+?\d$`), withPattern(`^(ab)+[0-9]$`)},
	{withPattern(`^(?!0)\s\u00e9{2}$`), withPattern(`^[ ][é]{2}$`)},
	{withPattern(`^a$|^bc$|^$`), withPattern(`^(a|bc){0,1}$`)},
	{withPattern(`^[-\d\]]$`), withPattern(`^[\x2D\x30-9\x5D]$`)},
	{withPattern(`^([a-c]+x?)*$`), withPattern(`^[a-cx]*$`)},
	{withPattern(`^a{2,200}$`), withPattern(`^a{2,}$`)},
	{withPattern(`^"a"$`), `{"type":"string"}`},
	{withPattern(`(`), `{"type":"string"}`},
}

func TestRewrites(t *testing.T) {
	for _, c := range rewrites {
		if got, err := Reduce(c.source); got != c.want || err != nil {
			t.Errorf("%s\n got %s, %v\nwant %s", c.source, got, err, c.want)
		}
	}
}

// operation is a branch of an expression tree, which the constant "op" tells from the others.
func operation(required string) string {
	return `{"properties":{"op":{"const":"@"},"left":{"$ref":"#"}},"required":[` + required + `]}`
}

var refusals = []struct{ source, keyword, pointer string }{
	{`false`, "false", ""},
	{`{"items":5}`, "the value", "/items"},
	{`{"type":"text"}`, "type", ""},
	{`{"type":"null","type":"null"}`, `"type"`, ""},
	{`{"properties":{"a/b":{"$ref":"other.json#/a"}}}`, "$ref", "/properties/a~1b"},
	{`{"$ref":"#"}`, "$ref", ""},
	{`{"anyOf":[{"$ref":"#"},{"type":"null"}]}`, "$ref", "/anyOf"},
	{`{"properties":{"a":{"$ref":"#"}},"required":["a"]}`, "$ref", ""},
	{`{"anyOf":[]}`, "anyOf", ""},
	{`{"enum":[]}`, "enum", ""},
	{`{"const":1e999}`, "const", ""},
	{`{"const":[{"$ref":"other.json"}]}`, "const", ""},
	{`{"required":["$ref"]}`, "properties", ""},
	{`{"required":["` + strings.Repeat("a", maxNameBytes+1) + `"]}`, "properties", ""},
	{`{"properties":{` + series(maxOptional+1, `"@":{}`, ",") + `}}`, "properties", ""},
	{`{"items":{"enum":[` + series(maxChoices+1, "@", ",") + `]}}`, "enum", "/items"},
	{`{"type":"string","minLength":2,"maxLength":1}`, "minLength", ""},
	{`{"type":"integer","minimum":1e20}`, "minimum", ""},
	{`{"prefixItems":[{}],"minItems":1e9}`, "prefixItems", ""},
	{`{"oneOf":[{"items":{"$ref":"#"}},{"items":{"$ref":"#"},"maxItems":3}]}`, "oneOf", ""},
	{`{"anyOf":[` + series(2, `{"properties":{"left":{"$ref":"#"},"op":{"const":"@"}}}`, ",") + `]}`, "anyOf", ""},
	{chain(12, `{"anyOf":[{"items":`+next+`},{"items":`+next+`}]}`), "anyOf", "/$defs/7"},
	{chain(200, `{"items":`+next+`}`), "the schema", "/$defs/100"},
	{`{"required":[` + series(5000, `"@"`, ",") + `]}`, "the schema", ""},
}

func TestRefusalsNameTheKeywordAndItsPlace(t *testing.T) {
	for _, c := range refusals {
		_, err := Reduce(c.source)
		if err == nil || !strings.HasPrefix(err.Error(), c.keyword+` at "#`+c.pointer+`" `) {
			t.Errorf("%.200s: want %s at %q, got %v", c.source, c.keyword, c.pointer, err)
		}
	}
}

func TestCombinationsAreGivenUp(t *testing.T) {
	_, err := Reduce(`{"allOf":[` + series(40, `{"anyOf":[{"required":["a@"]},{"required":["b@"]}]}`, ",") + "]}")
	if err == nil || !strings.Contains(err.Error(), "too complex") {
		t.Errorf("got %v", err)
	}
}

func TestARecursiveUnionPassesIfItsBranchesBeginDifferently(t *testing.T) {
	source := `{"anyOf":[{"type":"number"},` + series(20, operation(`"op","left"`), ",") + "]}"
	if err := validate(must.Get(Reduce(source)), `{"op":"3","left":{"op":"19","left":1}}`); err != nil {
		t.Error(err)
	}
}

func TestWhatClientsWriteIsEnforced(t *testing.T) {
	const good = `{"email":"a.b@example.org","day":"2024-02-29","at":"2024-01-31T10:00:00Z",` +
		`"id":"123e4567-e89b-42d3-a456-426614174000"}`
	for _, name := range []string{"zod3 contact", "zod4 contact"} {
		reduced := must.Get(Reduce(clientSchemas()[name]))
		if err := validate(reduced, good); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		for right, wrong := range map[string]string{"a.b": "a..b", "2024-02": "2023-02", "T10": "T25", "e89b": "x89b"} {
			if validate(reduced, strings.Replace(good, right, wrong, 1)) == nil {
				t.Errorf("%s allows %s", name, wrong)
			}
		}
	}
}

// example returns a random match of a pattern.
func example(random *rand.Rand, tree *syntax.Regexp) string {
	var text strings.Builder
	for _, class := range characterClasses(tree) {
		pair := class[2*random.IntN(len(class)/2):]
		text.WriteRune(pair[0] + random.Int32N(pair[1]-pair[0]+1))
	}

	subs := tree.Sub
	switch tree.Op {
	case syntax.OpAlternate:
		subs = []*syntax.Regexp{subs[random.IntN(len(subs))]}
	case syntax.OpQuest, syntax.OpStar:
		subs = slices.Repeat(subs, random.IntN(2))
	case syntax.OpRepeat:
		subs = slices.Repeat(subs, max(tree.Min, tree.Max*random.IntN(2)))
	default:
	}
	for _, sub := range subs {
		text.WriteString(example(random, sub))
	}
	return text.String()
}

func TestEveryMatchOfAFormatsPatternIsValid(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for name, source := range formats {
		pattern := rewritePattern(source)
		if pattern.text == "" || pattern.loosened {
			t.Fatalf("%s is not enforced", name)
		}
		tree := must.Get(syntax.Parse(pattern.text, syntax.Perl))
		examples := make([]string, 300)
		for i := range examples {
			examples[i] = encodeScalar(example(random, tree))
		}
		if err := validate(`{"items":{"format":"`+name+`"}}`, "["+strings.Join(examples, ",")+"]"); err != nil {
			t.Errorf("%s: %.600v", name, err)
		}
	}
}

func TestARewrittenPatternKeepsItsMeaning(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(2, 0))}
	for range 1500 {
		source := g.pick("^", "") + g.pattern(2) + g.pick("$", "")
		pattern := rewritePattern(source)
		outline := Outline(source)
		if pattern.text == "" || strings.Contains(outline, lookaround) {
			continue
		}
		original := regexp.MustCompile(outline)
		rewritten := regexp.MustCompile(pattern.text)

		text := example(g.Rand, must.Get(syntax.Parse(pattern.text, syntax.Perl)))
		if !pattern.loosened && !original.MatchString(text) {
			t.Errorf("%s became %s, which also allows %q", source, pattern.text, text)
		}
		text = example(g.Rand, must.Get(syntax.Parse(outline, syntax.Perl)))
		plain := !strings.ContainsFunc(text, func(r rune) bool { return printClass([]rune{r, r}) == emptyClass })
		if plain && original.MatchString(text) && !rewritten.MatchString(text) {
			t.Errorf("%s became %s, which does not allow %q", source, pattern.text, text)
		}
	}
}

var allowedKeywords = []string{
	"type", "enum", "anyOf", "$ref", "$defs", "$comment", "properties", "required", "additionalProperties", "items",
	"prefixItems", "minItems", "maxItems", "pattern", "minLength", "maxLength", "minimum", "maximum",
}

func checkKeywords(schema *value) error {
	for _, member := range schema.children {
		if !slices.Contains(allowedKeywords, member.name) {
			return fmt.Errorf("%s is passed on", member.pointer())
		}
		var subschemas []*value
		switch member.name {
		case "anyOf", "$defs", "properties", "prefixItems":
			subschemas = member.children
		case "items", "additionalProperties":
			subschemas = []*value{member}
		}
		for _, subschema := range subschemas {
			if err := checkKeywords(subschema); err != nil {
				return err
			}
		}
	}
	return nil
}

func FuzzReduce(f *testing.F) {
	for _, c := range rewrites {
		f.Add(c.source)
	}
	for _, source := range slices.Concat(sortedValues(clientSchemas()), sortedValues(costlySchemas())) {
		f.Add(source)
	}
	for seed := range uint64(300) {
		f.Add(generate(seed))
	}

	f.Fuzz(func(t *testing.T, source string) {
		reduced, err := Reduce(source)
		if err != nil && strings.Contains(err.Error(), "no stable") {
			t.Fatal(err)
		}
		if reduced == "" {
			return
		}
		if again, err := Reduce(reduced); again != reduced || len(reduced) > limits.TemplateBytes {
			t.Fatalf("%s became %s, %v", reduced, again, err)
		}
		if err := checkKeywords(must.Get(parse(reduced))); err != nil {
			t.Fatal(err)
		}
	})
}

func TestSchemasAtTheLimitsPass(t *testing.T) {
	for name, source := range costlySchemas() {
		if _, err := Reduce(source); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func BenchmarkReduce(b *testing.B) {
	combinations := `"allOf":[` + series(30, `{"anyOf":[{"required":["a@"]},{"required":["b@"]}]}`, ",") + "]"
	for name, source := range map[string]string{
		"zod":          clientSchemas()["zod4 contact"],
		"combinations": `{"required":[` + series(14000, `"a"`, ",") + "]," + combinations + "}",
		"patterns":     `{"prefixItems":[` + series(500, withPattern(`^(\p{Greek}?){40}@$`), ",") + "]}",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _ = Reduce(source)
			}
		})
	}
}
