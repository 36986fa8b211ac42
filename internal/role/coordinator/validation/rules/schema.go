package rules

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gowebpki/jcs"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/text"
)

const schemaURL = "minerd:///schema"

// decode reads JSON through its canonical form, in which no number is longer than a float's.
func decode(data []byte) (any, error) {
	if err := limits.CheckDepth(data); err != nil {
		return nil, err
	}
	canonical, err := jcs.Transform(data)
	if err != nil {
		return nil, err
	}
	return jsonschema.UnmarshalJSON(bytes.NewReader(canonical))
}

// noLoader takes the place of the library's loader, which reads local files.
type noLoader struct{}

func (noLoader) Load(string) (any, error) {
	return nil, errors.New("a schema cannot refer to other documents; copy what it needs into $defs")
}

func (b *budget) compileSchema(source []byte) (*jsonschema.Schema, error) {
	document, err := decode(source)
	if err != nil {
		return nil, err
	}

	c := jsonschema.NewCompiler()
	c.UseLoader(noLoader{})
	c.AssertFormat()
	c.AssertVocabs()
	c.RegisterVocabulary(&jsonschema.Vocabulary{URL: "minerd:///meter", Compile: b.meter})
	c.UseRegexpEngine(b.compileSchemaPattern)

	if err := c.AddResource(schemaURL, document); err != nil {
		return nil, err
	}
	schema, err := c.Compile(schemaURL)
	if err != nil {
		message := strings.ReplaceAll(err.Error(), schemaURL, "")
		return nil, errors.New(text.Line(message, 400))
	}
	return schema, nil
}

// meter charges for each visit to a subschema. The check of "format" is the only hook that runs before a subschema's
// children, so meter wraps that check.
func (b *budget) meter(ctx *jsonschema.CompilerContext, _ map[string]any) (jsonschema.SchemaExt, error) {
	b.checkTime()

	self := ctx.Enqueue(nil)
	format := jsonschema.Format{Validate: func(any) error { return nil }}
	if self.Format != nil {
		format = *self.Format
	}

	self.Format = &jsonschema.Format{Name: format.Name, Validate: func(v any) error {
		b.spend(1)
		return format.Validate(v)
	}}
	return nil, nil
}

// schemaViolations lists the keywords that a value breaks. Each is named by its place in the schema, so the list
// holds nothing of the value.
func schemaViolations(schema *jsonschema.Schema, value any) []string {
	var failure *jsonschema.ValidationError
	if !errors.As(schema.Validate(value), &failure) {
		return nil
	}

	// The errors form a tree, whose leaves are the broken keywords.
	found := map[string]bool{}
	stack := []*jsonschema.ValidationError{failure}
	for len(stack) > 0 {
		e := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if len(e.Causes) > 0 {
			stack = append(stack, e.Causes...)
			continue
		}

		_, place, _ := strings.Cut(e.SchemaURL, "#")
		path := append([]string{"#" + place}, e.ErrorKind.KeywordPath()...)
		found[fmt.Sprintf("schema: %.200s", strings.Join(path, "/"))] = true
	}
	return slices.Sorted(maps.Keys(found))
}
