package api

import (
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"github.com/minerd/minerd/attest"
)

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
	// The stock documentation page loads scripts from the internet, and the hook adds a field to every response.
	spec.DocsPath = ""
	spec.SchemasPath = ""
	spec.CreateHooks = nil
	spec.Transformers = []huma.Transformer{condense}
	spec.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"key": {Type: "http", Scheme: "bearer"}}
	spec.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[huma.ErrorModel](), reflect.TypeFor[problem]())
	spec.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[attest.Trust](), reflect.TypeFor[trustFile]())
	return spec
}

// content describes a body of type T for the OpenAPI document.
func content[T any](s *server, mediaTypes ...string) map[string]*huma.MediaType {
	described := map[string]*huma.MediaType{}
	for _, name := range mediaTypes {
		described[name] = &huma.MediaType{Schema: s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")}
	}
	return described
}

// openResponses lets every type that no request holds have further members, so that a client
// generated from the document keeps working when a later release adds one.
func openResponses(document *huma.OpenAPI) {
	registry := document.Components.Schemas
	requested := map[*huma.Schema]bool{}
	var visit func(*huma.Schema)
	visit = func(s *huma.Schema) {
		if s == nil || requested[s] {
			return
		}
		requested[s] = true
		values, _ := s.AdditionalProperties.(*huma.Schema)
		for _, inner := range []*huma.Schema{registry.SchemaFromRef(s.Ref), s.Items, values} {
			visit(inner)
		}
		for _, property := range s.Properties {
			visit(property)
		}
	}
	for _, path := range document.Paths {
		if path.Post != nil && path.Post.RequestBody != nil {
			for _, media := range path.Post.RequestBody.Content {
				visit(media.Schema)
			}
		}
	}
	for _, s := range registry.Map() {
		if !requested[s] {
			s.AdditionalProperties = nil
		}
	}
}
