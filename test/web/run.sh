#!/usr/bin/env bash
# Type-checks and lints the dashboard's scripts. It works in a temporary folder, and needs Node.js 20.19 or later.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$(dirname "$0")"
cp -R package.json package-lock.json tsconfig.json eslint.config.js ../../internal/web/dashboard/web "$work"
cd "$work"
npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier
node_modules/.bin/tsc
node_modules/.bin/eslint --max-warnings 0 web
