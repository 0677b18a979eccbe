#!/usr/bin/env bash
# Runs a command in a network namespace with no way out, so that nothing a browser or a test
# sends can leave the machine. Without root the command runs as it is, on loopback.
set -euo pipefail
[ "$(id -u)" = 0 ] || exec "$@"

# Browsers offer no WebRTC candidates without a default route, so there is one: to a dead end.
exec unshare --net bash -euc '
  ip link set lo up
  ip link add name lan0 type veth peer name lan1
  ip addr add 198.18.0.1/24 dev lan0
  ip link set lan0 up
  ip link set lan1 up
  ip route add default dev lan0
  exec "$@"' isolate "$@"
