#!/usr/bin/env bash
# Drives a devnet of the given minerd with npm's openai, jose, ethers, snarkjs, x402 and MCP clients.
# It works in a temporary folder, and needs Node.js 20.19 or later.
set -euo pipefail

if [[ $# -ne 1 || ! -x $1 ]]; then
  echo "usage: $0 PATH/TO/minerd" >&2
  exit 2
fi
binary=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
work=$(mktemp -d)
devnet=

finish() {
  if [[ -n $devnet ]]; then
    kill "$devnet" 2>/dev/null || true
    wait "$devnet" || true
  fi
  rm -rf "$work"
}
trap finish EXIT

cd "$(dirname "$0")"
DOCS=$PWD/../../docs
ANVIL=$(../../contracts/install.sh anvil)
export DOCS ANVIL
cp -R package.json package-lock.json tsconfig.json eslint.config.js src "$work"
cd "$work"
npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier
node_modules/.bin/tsc
node_modules/.bin/eslint --max-warnings 0 src

mkfifo ready
"$binary" devnet --dir data --api 127.0.0.1:0 --json >ready &
devnet=$!
if ! read -r -t 120 info <ready; then
  echo "the devnet did not start" >&2
  exit 1
fi
MINERD=$binary DEVNET=$info DEVNET_DIR=$work/data node --test --test-concurrency=1 --test-reporter=spec dist/*.test.js
