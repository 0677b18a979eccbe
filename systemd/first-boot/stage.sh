#!/bin/sh
# Copies what "flybridge card" left on the boot partition to the root, and has it installed from there.
# It runs at every boot until tidy.sh has unhooked it, so a power cut only delays it.
set -eu
cd "$(dirname "$0")"

if ! sha256sum --check --quiet files.sha256; then
  echo 'flybridge was not installed: these files are damaged. Run "flybridge card" again, and eject the card before you pull it out.' |
    tee PROBLEM.txt >&2
  sync
  exit 1
fi

install -d -m 700 /var/lib/flybridge
while read -r _ file; do
  path=${file#root}
  case $path in
    /var/lib/flybridge/*) mode=600 ;;
    *) mode=644 ;;
  esac
  install -D -m $mode "$file" "$path.new"
  sync "$path.new"
  mv "$path.new" "$path"
done <files.sha256

systemctl enable flybridge-first-boot.service
sync
[ "${1:-}" != --copy-only ] || exit 0

# They may have started before their settings were there.
systemctl --no-block try-reload-or-restart NetworkManager.service systemd-modules-load.service || true
systemctl --no-block start flybridge-first-boot.service
