package testenv

import (
	"os"
	"testing"

	"github.com/minerd/minerd/internal/base/ollamad"
)

// Ollama starts the binary named by $MINERD_TEST_OLLAMA, with no models, and stops it when the test ends.
func Ollama(tb testing.TB) *ollamad.Server {
	tb.Helper()
	return startOllama(tb, "MINERD_TEST_OLLAMA", "native")
}

// OtherOllama is like Ollama for $MINERD_TEST_OLLAMA_OTHER, a second build that rounds differently.
func OtherOllama(tb testing.TB) *ollamad.Server {
	tb.Helper()
	return startOllama(tb, "MINERD_TEST_OLLAMA_OTHER", "generic")
}

func startOllama(tb testing.TB, variable, flavour string) *ollamad.Server {
	tb.Helper()
	binary := os.Getenv(variable)
	if binary == "" {
		Missing(tb, "this test needs Ollama: export "+variable+"=$(scripts/ollama.sh "+flavour+")")
	}
	server, err := ollamad.Start(tb.Context(), binary, tb.TempDir())
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(server.Stop)
	return server
}
