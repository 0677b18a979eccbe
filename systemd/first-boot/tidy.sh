#!/bin/sh
# Takes off the boot partition what stage.sh has copied to the root. Any PC and any user can read FAT.
set -eu
folder=/boot/firmware/flybridge-install
cmdline=/boot/firmware/cmdline.txt

if grep -qs "systemd.run=$folder/" $cmdline; then
  sed -E "s# systemd\.(run=$folder/stage\.sh|run_(success|failure)_action=none|unit=graphical\.target|wants=kernel-command-line\.service)##g" \
    $cmdline >$cmdline.new
  sync $cmdline.new
  mv $cmdline.new $cmdline
  sync
fi

[ -d $folder ] || exit 0
# Deleting alone would leave the tokens in the free space.
find $folder -type f -path '*/var/lib/flybridge/*' -exec shred --iterations=1 {} +
rm -rf $folder
sync
