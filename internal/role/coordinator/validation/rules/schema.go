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

// noLoader takes the place of the library's, which reads local files.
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
		return nil, errors.New(text.Line(strings.ReplaceAll(err.Error(), schemaURL, ""), 400))
	}
	return schema, nil
}

// meter charges for each visit to a subschema. It rides on "format", the one hook that runs before a subschema's children.
func (b *budget) meter(ctx *jsonschema.CompilerContext, _ map[string]any) (jsonschema.SchemaExt, error) {
	b.spend(0)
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

// schemaViolations names the keywords that a value breaks by their place in the schema, which holds none of the value.
func schemaViolations(schema *jsonschema.Schema, value any) []string {
	var failure *jsonschema.ValidationError
	if !errors.As(schema.Validate(value), &failure) {
		return nil
	}
	found := map[string]bool{}
	for open := []*jsonschema.ValidationError{failure}; len(open) > 0; {
		e := open[len(open)-1]
		open = append(open[:len(open)-1], e.Causes...)
		if len(e.Causes) == 0 {
			_, place, _ := strings.Cut(e.SchemaURL, "#")
			found[fmt.Sprintf("schema: %.200s", strings.Join(append([]string{"#" + place}, e.ErrorKind.KeywordPath()...), "/"))] = true
		}
	}
	return slices.Sorted(maps.Keys(found))
}
