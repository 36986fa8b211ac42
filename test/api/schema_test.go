package api

import (
	"encoding/json"
	"net/mail"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/devnet"
)

func chatWithSchema(schema string) string {
	return `{"messages":[{"role":"user","content":"Lily saw a"}],"max_tokens":300,` +
		`"response_format":{"type":"json_schema","json_schema":{"name":"n","strict":true,"schema":` + schema + `}}}`
}

func TestAnUnsafeSchemaIsRefusedByName(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})

	const ambiguous = `{"oneOf":[{"items":{"$ref":"#"}},{"items":{"$ref":"#"},"maxItems":3}]}`
	refusal := n.expect(400, chatRoute, chatWithSchema(ambiguous))
	refusal.has("error.param", "response_format.json_schema.schema").says("oneOf")
	n.expect(400, chatRoute, chatWithSchema(`{"pattern":"(a)\\1"}`)).says("/pattern")
}

func TestWhatZodWritesIsAnsweredThroughOllama(t *testing.T) {
	t.Parallel()
	weights := testenv.Shared(t, "models", "stories-f16.gguf")
	server := testenv.Ollama(t)
	must.Do(server.Import(t.Context(), "stories", must.Get(os.ReadFile(weights)), ""))
	// Without a reference no task is replayed. A replay may not confirm text that a grammar forced on this model.
	n := start(t, devnet.Options{
		Engines: []string{server.URL}, Model: "stories", NoReference: true, Overrides: []string{"engine.threads=1"},
	})

	var samples map[string]json.RawMessage
	path := filepath.Join(testenv.Root(t), "internal", "base", "schema", "testdata", "clients.json")
	must.Do(json.Unmarshal(must.Get(os.ReadFile(path)), &samples))

	said := n.expect(200, chatRoute, chatWithSchema(string(samples["zod4 contact"]))).at("choices.0.message.content")
	var contact struct {
		Email string
		At    time.Time
	}
	if err := json.Unmarshal([]byte(said), &contact); err != nil {
		t.Fatalf("%q: %v", said, err)
	}
	if _, err := mail.ParseAddress(contact.Email); err != nil {
		t.Errorf("%q: %v", said, err)
	}

	// No engine enforces "not", so only the check against the client's own schema can catch this.
	mismatch := n.expect(502, chatRoute, chatWithSchema(`{"const":3,"not":{"type":"integer"}}`))
	mismatch.has("error.code", "schema_mismatch")
}
