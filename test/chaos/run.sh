#!/usr/bin/env bash
# Runs real minerd processes under faults; see docs/faults.md. It needs Linux, root or sudo, iproute2, nftables and
# Node.js 20.19 or later. All happens in namespaces that have no route out and end with it.
set -euo pipefail
cd "$(dirname "$0")/../.."

seed=1 only=. flags=()
while (($#)); do
  case $1 in
    --seed) seed=$2 && shift ;;
    --run) only=$2 && shift ;;
    --logs) flags+=(-logs "$(realpath "$2")") && shift ;;
    --short) only='Kills|Partitions|BehindNAT' flags+=(-test.short) ;;
    *) echo "usage: $0 [--short] [--seed N] [--run PATTERN] [--logs DIR]" >&2 && exit 2 ;;
  esac
  shift
done

# Only the scenarios run as root. The builds do not, so that Go's cache stays the user's.
as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

PATH+=:/usr/sbin # where Debian keeps ip and nft
if ! hash ip nft unshare || ! as_root unshare --net --mount --pid --fork true; then
  echo "$0 needs ip, nft and unshare, and the right to make namespaces" >&2
  exit 2
fi

work=$(mktemp -d)
trap 'as_root rm -rf "$work"' EXIT
export CGO_CFLAGS=${CGO_CFLAGS:--O2 -g -Wno-deprecated-declarations}
lazy='-s -w -extldflags=-Wl,-z,lazy'
go build -ldflags "$lazy" -o "$work/minerd" ./cmd/minerd
go test -c -tags chaos -ldflags "$lazy" -o "$work/chaos" ./test/chaos

if [[ TestClocksApart =~ $only ]]; then
  echo 'package main; import _ "github.com/minerd/minerd/test/chaos/skew"' >"$work/skew.go"
  printf '{"Replace": {"cmd/minerd/skew.go": "%s"}}' "$work/skew.go" >"$work/overlay.json"
  go build -tags chaos -overlay "$work/overlay.json" -ldflags "$lazy -checklinkname=0" -o "$work/minerd-skewed" ./cmd/minerd
fi
if [[ TestOllamaRestartsAndHangs =~ $only ]]; then
  MINERD_TEST_OLLAMA=${MINERD_TEST_OLLAMA:-$(scripts/ollama.sh)}
fi
if [[ TestHeliaReadsOnlyPublicEvidence =~ $only || ${flags[*]} == *-test.short* ]]; then # the short run only lints it
  cp -R test/chaos/helia test/clients/{tsconfig.json,eslint.config.js} "$work"
  mv "$work"/{tsconfig.json,eslint.config.js} "$work/helia"
  (
    cd "$work/helia"
    npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier
    node_modules/.bin/tsc
    node_modules/.bin/eslint --max-warnings 0 src
  )
fi

# The namespaces' names and the small disks are mounts, which nobody outside sees.
echo "seed $seed"
as_root env PATH="$PATH" TMPDIR="$work" MINERD_TEST_OLLAMA="${MINERD_TEST_OLLAMA:-}" \
  unshare --net --mount --pid --fork --kill-child --mount-proc \
  sh -c 'mount -t tmpfs chaos /run && ip link set lo up && exec "$@"' - \
  "$work/chaos" -test.v -test.parallel 5 -test.timeout 30m -test.run "$only" -tools "$work" -seed "$seed" "${flags[@]}"
