#!/usr/bin/env bash
# Makes a .deb in FOLDER, a finished build with settings.cmake, and prints its path.
# DEBFULLNAME and DEBEMAIL name its maintainer.
set -euo pipefail
umask 022
here=$(realpath "$(dirname "$0")")
cd "$1"
# dpkg-shlibdeps wants Debian's layout: the tree in debian/hbf, beside a debian/control.
root=debian/hbf
rm -rf debian hbf_*.deb

DESTDIR=$PWD/$root cmake --install . >/dev/null
libraries=("$root"/usr/lib/*/libhbf*.so.*.*)
strip --strip-unneeded --remove-section=.comment "$root"/usr/bin/* "${libraries[@]}"
strip --strip-debug --remove-section=.comment "$root"/usr/lib/*/libhbf*.a
gzip -9n "$root"/usr/share/man/man?/*
install -d "$root/etc/hbf" "$root/DEBIAN"
install -D -m 644 "$here/hbf-monitor.default" "$root/etc/default/hbf-monitor"

version=$(bin/hbf --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
for script in postinst prerm postrm; do
    install "$here/$script.sh" "$root/DEBIAN/$script"
done
echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"
printf "%s ${version%%.*} hbf (>= $version)\n" libhbf libhbfproto >"$root/DEBIAN/shlibs"
(cd "$root" && find etc -type f -printf '/%p\n') >"$root/DEBIAN/conffiles"
(cd "$root" && find usr -type f -print0 | sort -z | xargs -0 md5sum) >"$root/DEBIAN/md5sums"

printf 'Source: hbf\n\nPackage: hbf\nArchitecture: any\n' >debian/control
depends=$(dpkg-shlibdeps -O "$root"/usr/bin/* "${libraries[@]}")
control=$(<"$here/control")
control=${control/@VERSION@/"$version"}
control=${control/@ARCHITECTURE@/"$architecture"}
control=${control/@SIZE@/"$(du -sk --apparent-size "$root" | cut -f 1)"}
control=${control/@LIBRARIES@/"${depends#*=}"}
control=${control/@MAINTAINER@/"${DEBFULLNAME:-Local build} <${DEBEMAIL:-root@localhost}>"}
echo "$control" >"$root/DEBIAN/control"

deb=$PWD/hbf_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$deb" >/dev/null
echo "$deb"
