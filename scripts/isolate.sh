#!/usr/bin/env bash
# Runs a command in a network namespace with no way out, so that nothing a browser or a test
# sends can leave the machine. Without root the command runs as it is, on loopback.
set -euo pipefail
[ "$(id -u)" = 0 ] || exec "$@"

# Browsers offer no WebRTC candidates without a default route, so there is one: to a dead end.
exec unshare --net sh -euc '
  ip link set lo up
  # An IPv6 address would settle a second later, and Chromium drops its requests at any such change.
  echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6
  ip link add name lan0 type veth peer name lan1
  ip addr add 198.18.0.1/24 dev lan0
  ip link set lan0 up
  ip link set lan1 up
  ip route add default dev lan0
  exec "$@"' isolate "$@"
