#!/usr/bin/env bash
# Usage: perf.sh BENCHMARK [PART...]. Installs what the benchmarks need, then runs one.
set -euo pipefail
cd "$(dirname "$0")/.."

bash scripts/setup.sh
bash scripts/test-helpers.sh
bash scripts/need.sh perf/packages.txt
# Extra certificates slow every Node start alike, which would flatter the start-up ratio.
unset NODE_EXTRA_CA_CERTS
exec bash scripts/isolate.sh node_modules/.bin/tsx "perf/$1.ts" "${@:2}"
