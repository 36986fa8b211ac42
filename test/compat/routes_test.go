package compat_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"
)

func TestRoutesKeepTheirFields(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) {
		before := readAPI(t, released)
		after := readAPI(t, today)
		requireKept(t, before.offers, after.offers, "POST /v1/tasks request application/json.prompt may be string")

		for field, parent := range after.demands {
			_, demandedBefore := before.demands[field]
			// No released client sends an object that is new, so such an object may require what it likes.
			if !demandedBefore && before.offers[parent+" exists"] {
				t.Errorf("newly required: %s", field)
			}
		}
	})
}

// The types below are the parts of an OpenAPI document that a client depends on.
type (
	document struct {
		Paths      map[string]map[string]operation
		Components struct{ Schemas map[string]*schema }
	}
	operation struct {
		OperationID string
		Security    []map[string][]string
		Parameters  []struct {
			Name, In string
			Required bool
			Schema   *schema
		}
		RequestBody struct{ Content content }
		Responses   map[string]struct{ Content content }
	}
	content map[string]struct{ Schema *schema }
	schema  struct {
		Ref        string `json:"$ref"`
		Type       any    // a name, or a list of names
		Enum       []any
		Required   []string
		Properties map[string]*schema
		Items      *schema
		// AdditionalProperties describes the values of a map.
		AdditionalProperties *schema
		AnyOf, OneOf, AllOf  []*schema
	}
)

// UnmarshalJSON takes true and false, which JSON Schema allows in place of a schema, as a schema with no fields.
func (s *schema) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return nil
	}
	type plain schema
	return json.Unmarshal(data, (*plain)(s))
}

// api is what a coordinator says of its routes and MCP tools.
type api struct {
	offers facts
	// demands has each field that a request must have, with the object that the field belongs to.
	demands map[string]string
	schemas map[string]*schema
}

type direction int

const (
	toServer direction = iota
	toClient
)

func readAPI(t *testing.T, v version) *api {
	coordinator := newCoordinator(t, v)
	doc := decode[document](t, coordinator.request(http.MethodGet, "/openapi.json", ""))
	a := &api{offers: facts{}, demands: map[string]string{}, schemas: doc.Components.Schemas}

	// Generated clients name their types after the schemas.
	for name := range a.schemas {
		a.offers.add("the schema %s exists", name)
	}
	for route, methods := range doc.Paths {
		for method, op := range methods {
			a.addOperation(strings.ToUpper(method)+" "+route, op)
		}
	}
	a.addTools(t, coordinator)

	// The document leaves out the routes for operators.
	coordinator.addMiner(v) // a coordinator without one is not ready
	for _, route := range []string{"/healthz", "/readyz", "/dashboard/"} {
		coordinator.request(http.MethodGet, route, "")
	}
	return a
}

func (a *api) addOperation(route string, op operation) {
	a.offers.add("%s exists", route)
	a.offers.add("%s has the ID %s", route, op.OperationID)
	if len(op.Security) == 0 {
		a.offers.add("%s needs no key", route)
	}
	for _, way := range op.Security {
		a.offers.add("%s admits %v", route, way)
	}

	for _, parameter := range op.Parameters {
		where := fmt.Sprintf("%s %s %s", route, parameter.In, parameter.Name)
		a.addSchema(where, parameter.Schema, toServer, nil)
		if parameter.Required {
			a.demands[where] = route
		}
	}
	for mediaType, body := range op.RequestBody.Content {
		a.addSchema(route+" request "+mediaType, body.Schema, toServer, nil)
	}
	for status, response := range op.Responses {
		for mediaType, body := range response.Content {
			a.addSchema(route+" "+status+" "+mediaType, body.Schema, toClient, nil)
		}
	}
}

func (a *api) addTools(t *testing.T, coordinator *node) {
	type tool struct {
		Name                      string
		InputSchema, OutputSchema *schema
	}
	answer := coordinator.request(http.MethodPost, "/mcp", `{"jsonrpc": "2.0", "id": 1, "method": "tools/list"}`)
	tools := decode[struct{ Result struct{ Tools []tool } }](t, answer).Result.Tools
	if len(tools) == 0 {
		t.Fatalf("no MCP tools in %s", answer)
	}

	for _, tool := range tools {
		a.addSchema("the tool "+tool.Name+" input", tool.InputSchema, toServer, nil)
		a.addSchema("the tool "+tool.Name+" output", tool.OutputSchema, toClient, nil)
	}
}

// addSchema adds the facts of a value and of everything in it. within has the references that led here, so that a
// schema that contains itself is followed only once.
func (a *api) addSchema(where string, s *schema, way direction, within []string) {
	if s == nil || slices.Contains(within, s.Ref) {
		return
	}
	if s.Ref != "" {
		a.addSchema(where, a.schemas[path.Base(s.Ref)], way, append(within, s.Ref))
		return
	}

	a.offers.add("%s exists", where)
	a.addTypes(where, s, way)
	for _, name := range s.Required {
		if way == toServer {
			a.demands[where+"."+name] = where
		} else {
			a.offers.add("%s.%s is always there", where, name)
		}
	}

	for name, field := range s.Properties {
		a.addSchema(where+"."+name, field, way, within)
	}
	a.addSchema(where+"[]", s.Items, way, within)
	if values := s.AdditionalProperties; values != nil && (values.Type != nil || values.Ref != "") {
		a.addSchema(where+".*", values, way, within)
	}
	for _, alternative := range slices.Concat(s.AnyOf, s.OneOf, s.AllOf) {
		a.addSchema(where, alternative, way, within)
	}
}

// addTypes lets a request's field gain types. A response's field may not, since a client could not decode them.
func (a *api) addTypes(where string, s *schema, way direction) {
	for _, value := range s.Enum {
		a.offers.add("%s may be %q", where, value)
	}
	if s.Type == nil {
		return
	}
	if way == toClient {
		a.offers.add("%s is %v", where, s.Type)
		return
	}

	names, several := s.Type.([]any)
	if !several {
		names = []any{s.Type}
	}
	for _, name := range names {
		a.offers.add("%s may be %v", where, name)
	}
}
