package localengine_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/testenv"
)

func TestImportKeepsTheDigestAndStopEndsTheServer(t *testing.T) {
	file, err := os.ReadFile(testenv.Shared(t, "models", "stories-q4_0.gguf"))
	if err != nil {
		t.Fatal(err)
	}
	server := testenv.Ollama(t)
	const template = "{{ .Prompt }}!"
	if err := server.Import(t.Context(), "stories", file, template); err != nil {
		t.Fatal(err)
	}
	if err := server.Import(t.Context(), "junk", []byte("not a model"), ""); err == nil {
		t.Error("imported a file that is not GGUF")
	}
	base, err := url.Parse(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	client := api.NewClient(base, http.DefaultClient)
	shown, err := client.Show(t.Context(), &api.ShowRequest{Model: "stories"})
	if err != nil {
		t.Fatal(err)
	}
	if blob := fmt.Sprintf("sha256-%x", sha256.Sum256(file)); !strings.Contains(shown.Modelfile, blob) ||
		shown.Template != template {
		t.Errorf("want %s and the template in:\n%s", blob, shown.Modelfile)
	}
	server.Stop()
	if client.Heartbeat(t.Context()) == nil {
		t.Error("the server still answers")
	}
}

func TestStartNamesTheFixForAMissingBinary(t *testing.T) {
	_, err := localengine.StartOllama(t.Context(), filepath.Join(t.TempDir(), "absent"), t.TempDir())
	if err == nil || !strings.Contains(err.Error(), "scripts/ollama.sh") {
		t.Errorf("got %v", err)
	}
}
