#!/usr/bin/env bash
# Installs npm's solc, solhint, OpenZeppelin and anvil into a cache, and prints its folder.
# With the argument "anvil" it prints the path of that binary.
set -euo pipefail
cd "$(dirname "$0")"
tools=${XDG_CACHE_HOME:-$HOME/.cache}/minerd-contracts/$(cksum <package-lock.json | cut -d' ' -f1)
if [[ ! -e $tools/installed ]]; then
  mkdir -p "$tools"
  cp package.json package-lock.json "$tools"
  (cd "$tools" && npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier >&2 && touch installed)
fi
if [[ ${1:-} == anvil ]]; then
  ls "$tools"/node_modules/@foundry-rs/anvil-*/bin/anvil
else
  echo "$tools"
fi
