#!/bin/sh
# Starts the board's own Wi-Fi when it finds no known network. It changes nothing while the vehicle is armed.
# A shell, because it runs for as long as the board does, and another Node would take 40 MB.
set -u
export LC_ALL=C

NAME=flybridge-hotspot
TICK_S=5
WAIT_S=45
# One radio cannot look for networks while it is a hotspot, so an unused hotspot makes way for WAIT_S.
UNUSED_S=300

root=${FLYBRIDGE_SYSROOT:-}
stored=$root/var/lib/flybridge/hotspot.nmconnection
# Under /run, so that no trace of it outlasts flybridge.
loaded=$root/run/NetworkManager/system-connections/$NAME.nmconnection
# What that was made from. NetworkManager may rewrite its own copy.
origin=$root/run/$NAME.origin

# By the time since boot, because a busy board's rounds are long and its date jumps.
tick() {
  before_s=$now_s
  IFS=. read -r now_s _ <"$root/proc/uptime"
  passed_s=$((now_s - before_s))
}

# Every guard holds such a socket. One that is not the service cannot be asked, and counts as armed.
disarmed() {
  guards=$(grep -c ' @flybridge-' "$root/proc/net/unix")
  [ "$guards" != 0 ] || return 0
  service=$(systemctl show flybridge.service --property=ActiveState --property=StatusText)
  echo "$service" | grep -qx ActiveState=active && echo "$service" | grep -q '^StatusText=disarmed'
}

has() {
  echo "$devices" | grep -Eq "$1"
}

unload() {
  [ ! -e "$loaded" ] || nmcli connection delete id $NAME
  rm -f "$loaded" "$origin"
}

start() {
  # Raspberry Pi OS keeps the radio off until it has a country. The profile's channel needs none.
  if has '^wifi:unavailable' && [ "$(nmcli radio wifi)" = disabled ]; then
    nmcli radio wifi on
    return
  fi
  cmp -s "$stored" "$origin" || unload
  for copy in "$loaded" "$origin"; do install -D -m 600 "$stored" "$copy"; done
  nmcli connection load "$loaded"
  disarmed || return
  echo 'There is no known network. Starting the hotspot.'
  nmcli --wait 30 connection up id $NAME
  alone_s=0
}

# While the hotspot is up.
watch() {
  alone_s=0
  interface=$(echo "$devices" | grep ":$NAME\$" | cut -d: -f3)
  before=$packets
  packets=$(cat "$root/sys/class/net/$interface/statistics/rx_packets")
  if [ "$packets" = "$before" ]; then unused_s=$((unused_s + passed_s)); else unused_s=0; fi
  if ! cmp -s "$stored" "$origin"; then
    echo 'The hotspot has a new profile.'
    disarmed && unload
  elif [ $unused_s -ge $UNUSED_S ]; then
    unused_s=0
    nmcli --terse --fields TYPE,AUTOCONNECT connection show | grep -qx 802-11-wireless:yes || return
    echo 'Nobody is using the hotspot. Looking for a known network.'
    disarmed && nmcli connection down id $NAME
  fi
}

alone_s=0
unused_s=0
packets=
now_s=0
tick
while sleep $TICK_S; do
  tick
  if ! disarmed; then
    alone_s=0
    unused_s=0
    continue
  fi
  if [ ! -e "$stored" ]; then
    unload
    exit 0
  fi
  devices=$(nmcli --terse --fields TYPE,STATE,DEVICE,CONNECTION device) || continue
  if has "^wifi:.*:$NAME\$"; then
    watch
  elif has '^(wifi|ethernet):connected' || ! has '^wifi:'; then
    alone_s=0
  else
    alone_s=$((alone_s + passed_s))
    # A network that is being joined gets as long again.
    if has '^wifi:connecting'; then limit_s=$((2 * WAIT_S)); else limit_s=$WAIT_S; fi
    [ $alone_s -lt $limit_s ] || start
  fi
done
