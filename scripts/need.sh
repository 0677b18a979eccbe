#!/usr/bin/env bash
# Installs the Debian packages named in the given packages.txt files, where they are missing.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
for name in $(sed 's/#.*//' "$@" /dev/null | sort -u); do
  if [ "$name" = chromium ]; then
    if [ -n "${CHROMIUM:-}" ] || command -v chromium chromium-browser >/dev/null; then continue; fi
    if [ "$(id -u)" != 0 ]; then npx playwright-core install chromium; continue; fi
  fi
  dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null | grep -qx installed || missing+=("$name")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "The tests need these Debian packages: ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq -o DPkg::Lock::Timeout=600 --no-install-recommends "${missing[@]}" >/dev/null
