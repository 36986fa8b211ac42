# go-nvml's header is noisy, and its symbols must be bound lazily or a machine without the driver cannot start minerd.
export CGO_CFLAGS ?= -O2 -g -Wno-deprecated-declarations
ifeq ($(shell go env GOOS),linux)
LDFLAGS := -extldflags=-Wl,-z,lazy
endif

# For make dist, which also takes VERSION and DIST; see scripts/dist.sh.
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
BUILDFLAGS ?= -trimpath

.PHONY: build dist check-dist demo test compat test-race lint chaos fuzz
.PHONY: bench bench-detect bench-embed bench-engines economics contracts clean

build:
	go build -ldflags '$(LDFLAGS)' -o bin/minerd ./cmd/minerd

demo: build
	@bin/minerd demo --cheat swap

dist:
	PLATFORMS='$(PLATFORMS)' BUILDFLAGS='$(BUILDFLAGS)' scripts/dist.sh

check-dist:
	scripts/check-dist.sh

# This is `go test ./...`, followed by a list of the tests that were skipped and what they need.
test:
	go run ./tools/testreport ./...

compat:
	folders=$$(scripts/releases.sh) && MINERD_TEST_RELEASES=$$folders go test -count=1 ./test/compat

test-race:
	go test -race -short ./...

lint:
	go vet ./...
	golangci-lint run

chaos:
	test/chaos/run.sh $(ARGS)

fuzz:
	scripts/fuzz.sh $(ARGS)

bench: build
	bin/minerd bench --full

bench-detect:
	go run ./tools/benchdetect -ollama "$$(scripts/ollama.sh native),$$(scripts/ollama.sh generic)" $(ARGS)

bench-engines:
	MINERD_TEST_OLLAMA=$$(scripts/ollama.sh native) MINERD_TEST_OLLAMA_OTHER=$$(scripts/ollama.sh generic) \
	MINERD_TEST_OLLAMA_CURRENT=$$(scripts/ollama.sh current) MINERD_TEST_LLAMA_SERVER=$$(scripts/llama-server.sh) \
	MINERD_TEST_VLLM=$$(scripts/vllm.sh) MINERD_TEST_MODELS=$$(scripts/models.sh) \
		go test ./test/e2e -run 'GPT2|NoiseBetweenEngines' -long -v -timeout 3h

bench-embed:
	go run ./tools/benchembed -ollama "$$(scripts/ollama.sh native),$$(scripts/ollama.sh current)" \
		-model "$$(scripts/models.sh)/all-minilm.gguf"

economics:
	go run ./tools/economics $(ARGS)

contracts:
	contracts/build.sh

clean:
	rm -rf bin dist
