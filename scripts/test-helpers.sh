#!/usr/bin/env bash
# Builds the native code that only tests and benchmarks use, against the headers that the addon was built with.
set -euo pipefail
cd "$(dirname "$0")/.."

source=test/support/seqpacket-client.c
built=.cache/seqpacket-client.node
[ "$built" -nt "$source" ] && exit
mkdir -p .cache
headers=$(sed -n 's/.*"nodedir": "\(.*\)".*/\1/p' build/config.gypi)/include/node
cc -shared -fPIC -Wall -I "$headers" -o "$built" "$source"
