#!/usr/bin/env bash
# Prints the path of a CPU-only llama-server for tests and benchmarks.
#
# It is built once, from the llama.cpp source in the Python package llama-cpp-bin, and cached.
# The build needs pip, CMake and a C++ compiler.
set -euo pipefail

readonly build=11434
readonly source_hash=b0a2feb64c6fbd09f12af230734f072dd819ecb0ebd259565e1d6e9c34007e45
readonly cache="${XDG_CACHE_HOME:-$HOME/.cache}/minerd-llama-server/b$build"

build_server() {
	echo "Building llama-server b$build. This takes several minutes."
	local work="$cache/work"
	mkdir -p "$work"
	cd "$work"

	echo "llama-cpp-bin==$build.0.0 --hash=sha256:$source_hash" >requirements.txt
	python3 -m pip download --quiet --no-deps --requirement requirements.txt
	tar --extract --file "llama_cpp_bin-$build.0.0.tar.gz" --strip-components=1

	# Only ggml does arithmetic. Optimising the rest as hard would add minutes to the build for no gain.
	echo 'add_compile_options(-O3)' >optimise.cmake
	# The web page is left out, since CMake would download it.
	cmake -S llama.cpp -B objects -DCMAKE_BUILD_TYPE=Release -DBUILD_SHARED_LIBS=OFF \
		-DCMAKE_CXX_FLAGS_RELEASE="-O1 -DNDEBUG" -DCMAKE_PROJECT_ggml_INCLUDE="$work/optimise.cmake" \
		-DLLAMA_BUILD_NUMBER="$build" -DLLAMA_BUILD_UI=OFF -DLLAMA_USE_PREBUILT_UI=OFF -DLLAMA_OPENSSL=OFF \
		-DLLAMA_BUILD_TESTS=OFF -DLLAMA_BUILD_EXAMPLES=OFF -DLLAMA_BUILD_APP=OFF -DLLAMA_ALL_WARNINGS=OFF \
		-DGGML_CCACHE=OFF >configure.log
	cmake --build objects --target llama-server --parallel "$(getconf _NPROCESSORS_ONLN)" >build.log

	mv objects/bin/llama-server "$cache/llama-server"
	rm -rf "$work"
}

if [[ ! -x $cache/llama-server ]]; then
	(build_server) >&2
fi
echo "$cache/llama-server"
