#!/usr/bin/env bash
# Prints the path of an Ollama binary for tests and benchmarks.
#
#   scripts/ollama.sh           the ollama on PATH, or else the native build
#   scripts/ollama.sh native    a CPU-only build that uses this processor's vector instructions
#   scripts/ollama.sh generic   a CPU-only build that does not, and so disagrees in the last digits
#   scripts/ollama.sh current   a current release, with the llama-server of llama-server.sh to run its models
#
# A build needs Go, a C++ compiler, and the nlohmann-json and stb headers. It is made once and cached.
set -euo pipefail

# The old release runs models itself. The current one hands them to a llama-server.
release=v0.17.4
if [[ ${1:-} == current ]]; then
	release=v0.40.4
fi
readonly release
readonly cache="${XDG_CACHE_HOME:-$HOME/.cache}/minerd-ollama/$release"

usage() {
	echo "usage: $0 [native|generic|current]" >&2
	exit 2
}

have_headers() {
	printf '#include <%s>\n' nlohmann/json.hpp stb/stb_image.h | "$(go env CXX)" -E -x c++ - >/dev/null 2>&1
}

# Ollama's module lacks the third-party headers that its copy of llama.cpp includes.
require_headers() {
	have_headers && return
	if [[ $EUID -eq 0 ]] && command -v apt-get >/dev/null; then
		apt-get update
		apt-get install --yes g++ libstb-dev nlohmann-json3-dev
		have_headers && return
	fi
	echo "$0: cannot compile against nlohmann/json.hpp and stb/stb_image.h." >&2
	echo "On Debian or Ubuntu: sudo apt-get install g++ libstb-dev nlohmann-json3-dev" >&2
	exit 1
}

# The remaining header serves audio input only, so a decoder that refuses everything will do.
write_audio_header() {
	local header="$cache/include/miniaudio/miniaudio.h"
	[[ -f $header ]] && return
	mkdir -p "${header%/*}"
	cat >"$header" <<-'EOF'
		#pragma once
		using ma_result = int;
		using ma_uint64 = unsigned long long;
		struct ma_decoder {};
		struct ma_decoder_config {};
		constexpr int MA_SUCCESS = 0, MA_REFUSED = 1, ma_format_f32 = 0;
		#define ma_decoder_config_init(...) ma_decoder_config{}
		#define ma_decoder_init_memory(...) MA_REFUSED
		#define ma_decoder_get_length_in_pcm_frames(...) MA_REFUSED
		#define ma_decoder_read_pcm_frames(...) MA_REFUSED
		#define ma_decoder_uninit(...)
	EOF
}

build() {
	local flavour=$1 optimise=-O2
	if [[ $flavour == native ]]; then
		optimise+=" -march=native"
	fi
	echo "Building Ollama $release ($flavour). This takes several minutes."
	require_headers
	write_audio_header
	cd "$cache"
	export GOBIN="$cache/$flavour" CGO_ENABLED=1
	export CGO_CFLAGS="$optimise" CGO_CXXFLAGS="$optimise" CGO_CPPFLAGS="-w -I$cache/include"
	go install "github.com/ollama/ollama@$release"
}

build_current() {
	echo "Building Ollama $release. This takes a few minutes."
	local server
	server=$("$(dirname "$0")/llama-server.sh")
	mkdir -p "$cache/lib/ollama"
	ln -sf "$server" "$cache/lib/ollama/llama-server"
	cd "$cache"
	GOBIN="$cache/current" CGO_ENABLED=1 \
		go install -ldflags "-X github.com/ollama/ollama/version.Version=${release#v}" "github.com/ollama/ollama@$release"
}

[[ $# -le 1 ]] || usage
if [[ $# -eq 0 ]] && command -v ollama; then
	exit 0
fi
wanted=${1:-native}
if [[ ! -x $cache/$wanted/ollama ]]; then
	case $wanted in
	native | generic) (build "$wanted") >&2 ;;
	current) (build_current) >&2 ;;
	*) usage ;;
	esac
fi
echo "$cache/$wanted/ollama"
