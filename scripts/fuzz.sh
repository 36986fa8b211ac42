#!/usr/bin/env bash
# Runs every fuzz target for a time, several at once, and prints a line for each. It exits 1 if any fails.
# usage: scripts/fuzz.sh [TIME [AT-ONCE]]
set -euo pipefail
cd "$(dirname "$0")/.."
export time=${1:-5m}

one() {
  local log
  # Go also shrinks each input that only adds coverage. Given seconds for that, a slow target does little else.
  if log=$(go test "./${1%/*}" -run '^$' -fuzz "^$2\$" -fuzztime "$time" -fuzzminimizetime 10x -parallel 1 2>&1); then
    echo "ok   ${1%/*} $2 $(grep -o 'execs: [0-9]*' <<<"$log" | tail -n 1)"
  else
    printf 'FAIL %s %s\n%s\n' "${1%/*}" "$2" "$(tail -n 30 <<<"$log")"
    return 1
  fi
}
export -f one
git grep -oE '^func Fuzz\w+' -- '*_test.go' | sed 's/:func / /' | xargs -n 2 -P "${2:-$(nproc)}" bash -c 'one "$@"' -
