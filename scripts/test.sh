#!/usr/bin/env bash
# Usage: test.sh SUITE... [VITEST ARGUMENTS]. Installs what the suites need, then runs them.
set -euo pipefail
cd "$(dirname "$0")/.."

suites=()
while [[ "${1:-}" =~ ^(main|host|root|kernel|package|images)$ ]]; do suites+=("$1"); shift; done
# A file filter may well match in one suite only.
[ $# = 0 ] || [ ${#suites[@]} = 1 ] || set -- --passWithNoTests "$@"

# These tests mostly wait. Each half has a network namespace of its own, so their ports and locks never meet.
in_halves() {
  local second failed=0
  second=$(mktemp)
  "$@" --shard=2/2 >"$second" 2>&1 &
  "$@" --shard=1/2 || failed=1
  wait $! || failed=1
  cat "$second"
  rm "$second"
  return $failed
}

bash scripts/setup.sh
bash scripts/test-helpers.sh
for suite in "${suites[@]}"; do
  folder=test/$suite
  if [ "$suite" = main ]; then
    folder=test
    apart=(-not -path 'test/host/*' -not -path 'test/root/*' -not -path 'test/kernel/*' -not -path 'test/package/*' -not -path 'test/images/*')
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
  vitest=("${runner[@]}" node_modules/.bin/vitest run --project "$suite" "$@")
  if [ "$suite" = main ] && [ $# = 0 ] && [ "$(id -u)" = 0 ]; then in_halves "${vitest[@]}"; else "${vitest[@]}"; fi
done
