package testenv

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/minerd/minerd/internal/base/localengine"
)

// Ollama starts the binary named by $MINERD_TEST_OLLAMA, with no models, and stops it when the test ends.
// Settings such as "OLLAMA_NUM_PARALLEL=2" go into its environment.
func Ollama(tb testing.TB, settings ...string) *localengine.Ollama {
	tb.Helper()
	return startOllama(tb, pathFrom(tb, "MINERD_TEST_OLLAMA", "scripts/ollama.sh native"), settings)
}

// OtherOllama is like Ollama for $MINERD_TEST_OLLAMA_OTHER, a second build that rounds differently.
func OtherOllama(tb testing.TB) *localengine.Ollama {
	tb.Helper()
	return startOllama(tb, pathFrom(tb, "MINERD_TEST_OLLAMA_OTHER", "scripts/ollama.sh generic"), nil)
}

// CurrentOllama is like Ollama for $MINERD_TEST_OLLAMA_CURRENT, a release that runs its models on llama-server.
func CurrentOllama(tb testing.TB, settings ...string) *localengine.Ollama {
	tb.Helper()
	return startOllama(tb, pathFrom(tb, "MINERD_TEST_OLLAMA_CURRENT", "scripts/ollama.sh current"), settings)
}

func startOllama(tb testing.TB, binary string, settings []string) *localengine.Ollama {
	tb.Helper()
	server, err := localengine.StartOllama(tb.Context(), binary, tb.TempDir(), settings...)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(server.Stop)
	return server
}

// LlamaServer starts the binary named by $MINERD_TEST_LLAMA_SERVER on a GGUF file, and stops it when the test ends.
func LlamaServer(tb testing.TB, model string, arguments ...string) *localengine.Server {
	tb.Helper()
	binary := pathFrom(tb, "MINERD_TEST_LLAMA_SERVER", "scripts/llama-server.sh")
	server, err := localengine.StartLlamaServer(tb.Context(), binary, tb.TempDir(), model, arguments...)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(server.Stop)
	return server
}

// VLLM starts the binary named by $MINERD_TEST_VLLM on a folder of weights, and stops it when the test ends.
// vLLM takes gigabytes to install and minutes to start, so even CI may skip it.
func VLLM(tb testing.TB, model string, arguments ...string) *localengine.Server {
	tb.Helper()
	binary := os.Getenv("MINERD_TEST_VLLM")
	if binary == "" {
		tb.Skip("this test needs: export MINERD_TEST_VLLM=$(scripts/vllm.sh)")
	}
	server, err := localengine.StartVLLM(tb.Context(), binary, tb.TempDir(), model, arguments...)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(server.Stop)
	return server
}

// Model returns the path of a pretrained model, such as "gpt2-q8_0.gguf", in the folder $MINERD_TEST_MODELS.
func Model(tb testing.TB, name string) string {
	tb.Helper()
	return filepath.Join(pathFrom(tb, "MINERD_TEST_MODELS", "scripts/models.sh"), name)
}

// LlamaLibrary returns $MINERD_TEST_LLAMA, the folder of llama.cpp's libraries.
func LlamaLibrary(tb testing.TB) string {
	tb.Helper()
	return pathFrom(tb, "MINERD_TEST_LLAMA", "scripts/llama.sh")
}

// pathFrom reads a variable whose value a script prints.
func pathFrom(tb testing.TB, variable, script string) string {
	tb.Helper()
	path := os.Getenv(variable)
	if path == "" {
		Missing(tb, "this test needs: export "+variable+"=$("+script+")")
	}
	return path
}
