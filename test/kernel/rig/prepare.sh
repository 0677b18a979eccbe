#!/usr/bin/env bash
# Fills .cache/kernel with Debian's current kernel, our modules and an initramfs. Does only what is stale.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
rig=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$rig/../../../.cache/kernel"
cd "$rig/../../../.cache/kernel"
exec 9>lock
flock 9

download() {
  local image headers
  image=$(apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: linux-image-//p')
  [ -n "$image" ] || return 1
  headers=$(apt-cache depends "linux-headers-$image" | grep -oE 'linux-(headers-.*-common|kbuild-.*)')
  # shellcheck disable=SC2086
  (cd debs && apt-get download -qq -o APT::Sandbox::User=root \
    "linux-image-$image" "linux-headers-$image" $headers busybox-static)
}

if [ ! -e version ]; then
  rm -rf debs tree built
  mkdir debs tree
  # The package lists may be missing, or name a kernel that has left the archive.
  download || { apt-get update -qq && download; }
  printf '%s\0' debs/*.deb | xargs -0 -P2 -I{} dpkg -x {} tree
  rm -r debs
  version=$(basename tree/boot/vmlinuz-* | cut -d- -f2-)
  # As shipped it points at /usr/src.
  echo "include \$(dir \$(lastword \$(MAKEFILE_LIST)))../linux-headers-${version%-*}-common/Makefile" \
    >"tree/usr/src/linux-headers-$version/Makefile"
  # Unpacked here once, since the emulated CPU takes seconds over it at each boot.
  offset=$(LC_ALL=C grep -abo -m1 $'\xfd7zXZ' "tree/boot/vmlinuz-$version" | cut -d: -f1 | sed -n 1p)
  xz -dc --single-stream <(tail -c "+$((offset + 1))" "tree/boot/vmlinuz-$version") >vmlinux
  echo "$version" >version
fi
version=$(cat version)

sources=$(cat "$rig"/{*.c,Makefile,init,prepare.sh} | sha256sum)
[ "$sources" != "$(cat built 2>/dev/null)" ] || exit 0

rm -rf modules initramfs
mkdir -p modules initramfs/{bin,early} "tree/lib/modules/$version/extra"
cp "$rig"/{*sim.c,Makefile} modules
make -s -j2 -C "tree/usr/src/linux-headers-$version" M="$PWD/modules" modules
cp modules/*.ko "tree/lib/modules/$version/extra"
depmod -b tree "$version"

# Only what it takes to reach the host's files. The other modules are loaded from there.
modprobe -d tree -S "$version" --show-depends -a virtio_pci virtio_console 9pnet_virtio 9p overlay |
  awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r module; do
  cp "$module" initramfs/early
  basename "$module" >>initramfs/early/order
done
cp tree/bin/busybox initramfs/bin
install "$rig/init" initramfs
gcc -static -O2 -Wall -Wextra -o initramfs/bin/relay "$rig/relay.c"
(cd initramfs && find . | cpio --quiet -o -H newc -R 0:0) >initrd.new
mv initrd.new initrd.cpio
echo "$sources" >built
