#!/usr/bin/env bash
# Brings a checkout up to date: dependencies, addon, bundles. Each step runs only when it is stale.
# It talks on stderr, because stdout belongs to the program that runs next.
set -euo pipefail
cd "$(dirname "$0")/.."
exec >&2

stale() { [ ! -e "$1" ] || [ -n "$(find "${@:2}" -newer "$1" -print -quit)" ]; }

if stale node_modules/.package-lock.json package-lock.json; then npm ci --include=dev; fi
if stale build/Release/flybridge.node native binding.gyp; then
  # npm puts its own node-gyp on the PATH of scripts only.
  npm exec --call 'node-gyp rebuild --loglevel=error --jobs max'
fi
if stale dist/flybridge.cjs src web scripts/build*.ts package.json; then npm run --silent build; fi
