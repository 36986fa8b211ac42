package api

import (
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/attest"
)

// The OpenAPI document names each schema after its Go type, so renaming a type of a body changes the API.

// trustFile describes attest.Trust, which writes its own JSON.
type trustFile struct {
	Keys []trustedKey `json:"keys"`
}

type trustedKey struct {
	KeyID     string `json:"key_id"`
	SignerID  string `json:"signer_id"`
	Role      string `json:"signer_role" enum:"miner,coordinator,auditor"`
	PublicKey string `json:"public_key" doc:"Ed25519, in base64url."`
}

func newSpec(version string) huma.Config {
	spec := huma.DefaultConfig("minerd", version)

	// huma's documentation page loads scripts from the internet, and its hook adds a field to every response.
	spec.DocsPath = ""
	spec.SchemasPath = ""
	spec.CreateHooks = nil

	spec.Transformers = []huma.Transformer{condenseHumaError}
	spec.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"key": {Type: "http", Scheme: "bearer"}}
	spec.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[huma.ErrorModel](), reflect.TypeFor[problem]())
	spec.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[attest.Trust](), reflect.TypeFor[trustFile]())
	return spec
}

// mediaTypes describes a body in the OpenAPI document, by the name of each media type that it may have.
type mediaTypes = map[string]*huma.MediaType

// content describes a body of type T under each of the named media types.
func content[T any](s *server, names ...string) mediaTypes {
	registry := s.api.OpenAPI().Components.Schemas
	described := mediaTypes{}
	for _, name := range names {
		described[name] = &huma.MediaType{Schema: registry.Schema(reflect.TypeFor[T](), true, "")}
	}
	return described
}

// pathParameter describes a string in the path of a raw route.
func pathParameter(name string) *huma.Param {
	return &huma.Param{Name: name, In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}}
}

// allowNewResponseFields opens to further fields every schema that appears in no request. A client that was
// generated from the document then keeps working when a later release adds a field to a response.
func allowNewResponseFields(document *huma.OpenAPI) {
	inRequests := requestSchemas(document)
	for _, s := range document.Components.Schemas.Map() {
		if !inRequests[s] {
			s.AdditionalProperties = nil
		}
	}
}

// requestSchemas returns every schema that the body of a request can hold, at any depth.
func requestSchemas(document *huma.OpenAPI) map[*huma.Schema]bool {
	found := map[*huma.Schema]bool{}
	var visit func(*huma.Schema)
	visit = func(s *huma.Schema) {
		if s == nil || found[s] {
			return
		}
		found[s] = true

		visit(document.Components.Schemas.SchemaFromRef(s.Ref))
		visit(s.Items)
		if mapValues, ok := s.AdditionalProperties.(*huma.Schema); ok {
			visit(mapValues)
		}
		for _, property := range s.Properties {
			visit(property)
		}
	}

	for _, item := range document.Paths {
		if item.Post == nil || item.Post.RequestBody == nil {
			continue
		}
		for _, media := range item.Post.RequestBody.Content {
			visit(media.Schema)
		}
	}
	return found
}
