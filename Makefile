# go-nvml's header is noisy, and its symbols must be bound lazily or a machine without the driver cannot start minerd.
export CGO_CFLAGS ?= -O2 -g -Wno-deprecated-declarations
ifeq ($(shell go env GOOS),linux)
LDFLAGS := -extldflags=-Wl,-z,lazy
endif

.PHONY: build demo test test-race lint bench-detect economics contracts clean

build:
	go build -ldflags '$(LDFLAGS)' -o bin/minerd ./cmd/minerd

demo: build
	@bin/minerd demo --cheat swap

# Tests against a real Ollama run when MINERD_TEST_OLLAMA names its binary; see docs/architecture.md.
test:
	go test ./...

test-race:
	go test -race -short ./...

lint:
	go vet ./...
	golangci-lint run

bench-detect:
	go run ./tools/benchdetect -ollama "$$(scripts/ollama.sh native),$$(scripts/ollama.sh generic)" $(ARGS)

economics:
	go run ./tools/economics $(ARGS)

contracts:
	contracts/build.sh

clean:
	rm -rf bin dist
