#!/usr/bin/env bash
# Tries what is shipped as a user would, outside the checkout and without installing anything: the archive, the .deb,
# `go install` from a clone of HEAD, and a package example in another module. For linux/amd64; it needs jq and dpkg-deb.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
# Go's build cache knows packages by their path, so the clone has the same one each time.
work=${XDG_CACHE_HOME:-$HOME/.cache}/minerd-check-dist/$(cksum <<<"$checkout" | cut -d' ' -f1)
rm -rf "$work" && mkdir -p "$work"
devnet=
trap '[[ -z $devnet ]] || { kill "$devnet" && wait "$devnet"; } || true; rm -rf "$work"' EXIT

step() { printf -- '-- %s (%ss)\n' "$1" "$SECONDS"; }
fail() { echo "check-dist: $1" >&2 && exit 1; }

# demo BINARY runs it with nothing of the checkout or the user's settings in reach.
demo() {
  (cd "$work/home" && env -i HOME="$work/home" "$1" demo --json --tasks 2 --cheat swap) |
    jq -e '(.tasks | length) == 2 and all(.tasks[]; .verdict == "pass") and any(.tasks[].miners[]; .verdict == "fail")' >/dev/null ||
    fail "the demo of $1 did not pass its tasks and convict its cheat"
}

mkdir "$work/home"
step "make dist"
# Without -trimpath, the build cache serves every package.
make --no-print-directory dist PLATFORMS=linux/amd64 BUILDFLAGS= VERSION=1.2.3-rc.1 DIST="$work/dist" >/dev/null
cd "$work"
(cd dist && sha256sum --check --quiet SHA256SUMS)

step "The archive"
tar -xzf dist/minerd_1.2.3-rc.1_linux_amd64.tar.gz
minerd=$work/minerd_1.2.3-rc.1_linux_amd64/minerd
"$minerd" version --json | jq -e '.version == "v1.2.3-rc.1" and .nvml' >/dev/null || fail "the archive has another version, or no NVML"
demo "$minerd"

step "The .deb"
[[ $(dpkg-deb --field dist/*.deb Version) == 1.2.3~rc.1 ]] || fail "a release candidate must sort before its release"
dpkg-deb --extract dist/*.deb root
demo "$work/root/usr/bin/minerd"
bash -c 'source root/usr/share/bash-completion/completions/minerd && complete -p minerd' >/dev/null || fail "the completions do not load"
if hash systemd-analyze 2>/dev/null; then
  sed "s|^ExecStart=|&$work/root|" root/usr/lib/systemd/system/minerd.service >minerd.service
  complaints=$(systemd-analyze verify --man=no --recursive-errors=no ./minerd.service 2>&1) || fail "$complaints"
  [[ $complaints != *minerd.service* ]] || fail "$complaints"
  systemd-analyze security --offline=true --threshold=25 ./minerd.service | tail -1
else
  echo "The unit is unchecked: there is no systemd-analyze."
fi

step "go install from a clone"
git clone --quiet --depth 1 "file://$checkout" clone
(cd clone && GOBIN=$work/bin go install ./cmd/minerd)
demo "$work/bin/minerd"

step "An example in another module"
mkdir outside
cd outside
sed 's/^package .*/package main/; s/^func Example_fromReceipt/func main/' ../clone/evidence/example_api_test.go >main.go
go mod init example.com/outside 2>/dev/null
go mod edit -require github.com/minerd/minerd@v0.0.0 -replace github.com/minerd/minerd=../clone
cp ../clone/go.sum .
go build -mod=mod -o client . 2>build.log || fail "$(cat build.log)"
mkfifo ready
"$minerd" devnet --json --dir "$work/devnet" --api 127.0.0.1:0 --miners 1 >ready 2>devnet.log &
devnet=$!
read -r -t 120 info <ready || fail "the devnet did not start: $(cat devnet.log)"
MINERD_API=$(jq -r .api <<<"$info") MINERD_API_KEY=$(jq -r .api_key <<<"$info")
export MINERD_API MINERD_API_KEY
cp "$(jq -r .trust_file <<<"$info")" trust.json
"$minerd" submit --json "Why is the sky blue?" >result.json
answer=$(./client)
[[ -n $answer && $answer == "$(jq -r .output result.json)" ]] || fail "the evidence does not hold the answer"
echo '{"keys": []}' >trust.json
! ./client 2>/dev/null || fail "a receipt passed without its keys"
step "Done"
