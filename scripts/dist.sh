#!/usr/bin/env bash
# Builds an archive for each platform, a .deb for each Linux one, and SHA256SUMS. `make dist` calls it.
#
#   PLATFORMS   GOOS/GOARCH pairs
#   VERSION     such as 1.2.0; by default from the latest tag
#   DIST        the output folder
#   BUILDFLAGS  for go build
set -euo pipefail
cd "$(dirname "$0")/.."

nfpm=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
platforms=${PLATFORMS:?name the platforms, such as PLATFORMS=linux/amd64}
read -ra build_flags <<<"${BUILDFLAGS-}"
version=${VERSION:-$(git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || echo "0.0.0-dev.g$(git rev-parse --short HEAD 2>/dev/null || echo 0)")}
version=${version#v}
if [[ ! $version =~ ^[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]]; then
  echo "dist: VERSION must be like 1.2.0 or 1.2.0-rc.1, not '$version'" >&2
  exit 2
fi
mkdir -p "${DIST:=dist}"
dist=$(cd "$DIST" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022
host=$(go env GOHOSTOS)/$(go env GOHOSTARCH)
made=()

# compiler prints the C compiler for a platform on which NVML can be had, or nothing.
compiler() {
  case $1 in
  "$host") [[ $1 != linux/* ]] || command -v "$(go env CC)" ;;
  linux/amd64) command -v x86_64-linux-gnu-gcc ;;
  linux/arm64) command -v aarch64-linux-gnu-gcc ;;
  esac || true
}

# build PLATFORM FILE
build() {
  local cc flags="-s -w -X github.com/minerd/minerd/node.release=v$version"
  local settings=("GOOS=${1%/*}" "GOARCH=${1#*/}" CGO_ENABLED=0)
  cc=$(compiler "$1")
  if [[ -n $cc ]]; then
    # Bound at once, NVML's symbols would keep minerd from starting on a machine without the driver.
    flags+=" -extldflags=-Wl,-z,lazy"
    settings+=(CGO_ENABLED=1)
    [[ $1 == "$host" ]] || settings+=("CC=$cc")
  elif [[ $1 == linux/* ]]; then
    echo "dist: there is no C compiler for $1, so that build has no NVML" >&2
  fi
  env "${settings[@]}" go build ${build_flags[@]+"${build_flags[@]}"} -ldflags "$flags" -o "$2" ./cmd/minerd
}

# deb ARCH FOLDER
deb() {
  local glibc
  glibc=$({ grep -aoE 'GLIBC_2\.[0-9]+' "$2/minerd" || true; } | sort -V | tail -1)
  glibc=${glibc:-GLIBC_2.17}
  cp -R packaging "$2/"
  (cd "$2" && ARCH=$1 VERSION=$version GLIBC=${glibc#GLIBC_} go run "$nfpm" package --config packaging/nfpm.yaml --target "$dist/minerd_${version}_$1.deb" >/dev/null)
  made+=("minerd_${version}_$1.deb")
}

build "$host" "$work/minerd"
mkdir "$work/completions"
for shell in bash zsh fish powershell; do
  "$work/minerd" completion "$shell" >"$work/completions/minerd.${shell/powershell/ps1}"
done

for platform in $platforms; do
  os=${platform%/*} arch=${platform#*/}
  name=minerd_${version}_${os}_$arch
  echo "dist: $name" >&2
  mkdir "$work/$name"
  cp -R README.md LICENSE docs configs "$work/completions" "$work/$name/"
  if [[ $platform == "$host" ]]; then
    cp "$work/minerd" "$work/$name/minerd$(go env GOEXE)"
  else
    build "$platform" "$work/$name/minerd$(GOOS=$os go env GOEXE)"
  fi
  [[ $os != linux ]] || cp packaging/minerd.service "$work/$name/"
  if [[ $os == windows ]]; then
    (cd "$work" && zip -qr - "$name") >"$dist/$name.zip"
    made+=("$name.zip")
  else
    tar -C "$work" --owner=0 --group=0 --numeric-owner -czf "$dist/$name.tar.gz" "$name"
    made+=("$name.tar.gz")
  fi
  [[ $os != linux ]] || deb "$arch" "$work/$name"
done

cd "$dist"
if hash sha256sum 2>/dev/null; then sha256sum "${made[@]}"; else shasum -a 256 "${made[@]}"; fi | tee SHA256SUMS
