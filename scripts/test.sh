#!/usr/bin/env bash
# Usage: test.sh SUITE... [VITEST ARGUMENTS]. Installs what the suites need, then runs them.
set -euo pipefail
cd "$(dirname "$0")/.."

suites=()
while [[ "${1:-}" =~ ^(main|host|root|kernel|package)$ ]]; do suites+=("$1"); shift; done
# A file filter may well match in one suite only.
[ $# = 0 ] || [ ${#suites[@]} = 1 ] || set -- --passWithNoTests "$@"

bash scripts/setup.sh
bash scripts/test-helpers.sh
for suite in "${suites[@]}"; do
  folder=test/$suite
  if [ "$suite" = main ]; then
    folder=test
    apart=(-not -path 'test/host/*' -not -path 'test/root/*' -not -path 'test/kernel/*' -not -path 'test/package/*')
  else
    apart=()
  fi
  mapfile -t lists < <(find "$folder" -name packages.txt "${apart[@]}")
  bash scripts/need.sh "${lists[@]}"

  # The kernel's connector exists in the first network namespace only, and the rigs download packages.
  case $suite in
    main | root) runner=(bash scripts/isolate.sh) ;;
    *) runner=() ;;
  esac
  "${runner[@]}" node_modules/.bin/vitest run --project "$suite" "$@"
done
