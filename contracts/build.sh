#!/usr/bin/env bash
# Lints and compiles the contracts, and writes their Go bindings.
set -euo pipefail
cd "$(dirname "$0")"
modules=$(./install.sh)/node_modules
"$modules/.bin/solhint" --disc --noPoster --max-warnings 0 'src/*.sol'
go run ../tools/bindings -modules "$modules" -out ../internal/chain/evm/bindings src/*.sol
